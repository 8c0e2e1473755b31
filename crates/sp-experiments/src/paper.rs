use std::fmt;
use std::str::FromStr;

use crate::lab::Lab;
use crate::{Page, alaeddini_klein, ito_dhaene, spall, webster};

/// A paper whose experiments are rebuilt.
///
/// ```
/// use sp_experiments::Paper;
///
/// assert_eq!("ito".parse(), Ok(Paper::ItoDhaene));
/// assert_eq!(Paper::ItoDhaene.name(), "ito-dhaene");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Paper {
    /// Ito and Dhaene (2016): A_SPSA.
    ItoDhaene,
    /// Webster (1988): SPSA against finite differences, and gradient averaging.
    Webster,
    /// Spall (1998): the overview.
    Spall,
    /// Alaeddini and Klein: PSPO.
    AlaeddiniKlein,
}

/// A name that belongs to no [`Paper`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("no paper is called `{0}`; choose from ito-dhaene, webster, spall, alaeddini-klein")]
pub struct UnknownPaper(String);

impl Paper {
    /// All the papers.
    pub const ALL: &'static [Self] =
        &[Self::ItoDhaene, Self::Webster, Self::Spall, Self::AlaeddiniKlein];

    /// The name of its page and of its directory of figures.
    pub fn name(self) -> &'static str {
        match self {
            Self::ItoDhaene => "ito-dhaene",
            Self::Webster => "webster",
            Self::Spall => "spall",
            Self::AlaeddiniKlein => "alaeddini-klein",
        }
    }

    /// Runs the paper's experiments on rayon's threads. This takes some seconds in a release build.
    pub fn reproduce(self) -> Page {
        self.reproduce_with_progress(&|_, _, _| {})
    }

    /// Like [`reproduce`](Self::reproduce), and calls `progress` with an experiment's name, its
    /// finished runs and its total: at its start, and after each run.
    pub fn reproduce_with_progress(self, progress: &(dyn Fn(&str, usize, usize) + Sync)) -> Page {
        let (mut page, lab) = (Page::new(self.name()), Lab::new(progress));
        let (open, experiments) = self.parts();
        open(&mut page);
        experiments.iter().for_each(|experiment| (experiment.build)(&lab, &mut page));
        page
    }

    /// The paper's experiments, in the order of its page.
    pub fn experiments(self) -> &'static [Experiment] {
        self.parts().1
    }

    fn parts(self) -> (fn(&mut Page), &'static [Experiment]) {
        match self {
            Self::ItoDhaene => (ito_dhaene::open, ito_dhaene::EXPERIMENTS),
            Self::Webster => (webster::open, webster::EXPERIMENTS),
            Self::Spall => (spall::open, spall::EXPERIMENTS),
            Self::AlaeddiniKlein => (alaeddini_klein::open, alaeddini_klein::EXPERIMENTS),
        }
    }
}

/// One part of a [`Paper`], which can be run alone.
#[derive(Clone, Copy, Debug)]
pub struct Experiment {
    name: &'static str,
    build: fn(&Lab<'_>, &mut Page),
}

impl Experiment {
    pub(crate) const fn new(name: &'static str, build: fn(&Lab<'_>, &mut Page)) -> Self {
        Self { name, build }
    }

    /// A short name, such as `lorenz`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Runs it, for a page of its own name.
    pub fn run(&self) -> Page {
        let mut page = Page::new(self.name);
        (self.build)(&Lab::new(&|_, _, _| {}), &mut page);
        page
    }
}

impl fmt::Display for Paper {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Paper {
    type Err = UnknownPaper;

    /// Takes a paper's [name](Self::name), any one of its authors, or `pspo`, in any letter case.
    fn from_str(name: &str) -> Result<Self, UnknownPaper> {
        let wanted = name.to_lowercase().replace('_', "-");
        let matches = |paper: &&Self| {
            paper.name() == wanted
                || paper.name().split('-').any(|author| author == wanted)
                || (**paper == Self::AlaeddiniKlein && wanted == "pspo")
        };
        Self::ALL.iter().find(matches).copied().ok_or_else(|| UnknownPaper(name.to_owned()))
    }
}
