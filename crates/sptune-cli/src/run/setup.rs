//! What the program keeps in a checkpoint beside the optimizer. Its fields are a stored format:
//! add to them only with a default.

use serde::{Deserialize, Serialize};

use crate::cli::Problem;
use crate::command::Recipe;
use crate::format::shell_line;
use crate::parameter::ParameterFile;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Setup {
    pub(crate) file: ParameterFile,
    pub(crate) maximize: bool,
    pub(crate) compare: bool,
    pub(crate) jobs: usize,
    pub(crate) source: Source,
}

/// Where measurements come from.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Source {
    Command(Recipe),
    Demo { problem: String },
    ByHand,
}

impl Setup {
    pub(crate) fn new(problem: &Problem, file: ParameterFile, source: Source) -> Self {
        let Problem { maximize, compare, jobs, .. } = *problem;
        Self { file, maximize, compare, jobs, source }
    }

    pub(crate) fn of_demo(problem: String, file: ParameterFile) -> Self {
        Self { file, maximize: false, compare: false, jobs: 1, source: Source::Demo { problem } }
    }
}

impl Source {
    /// For the report.
    pub(crate) fn describe(&self) -> Vec<(&'static str, String)> {
        let entries = match self {
            Self::ByHand => vec![("measured", Some("by hand".into()))],
            Self::Demo { problem } => vec![("problem", Some(problem.clone()))],
            Self::Command(recipe) => vec![
                ("command", Some(shell_line(&recipe.words))),
                ("template", recipe.template.clone()),
                ("extract", recipe.extract.clone()),
                ("timeout", recipe.timeout.map(|seconds| format!("{seconds} s"))),
            ],
        };
        entries.into_iter().filter_map(|(key, value)| Some((key, value?))).collect()
    }
}
