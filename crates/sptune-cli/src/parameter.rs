//! A parameter as the user's file describes it, and how its values are written.

use serde::{Deserialize, Serialize};

/// Well above what a command line or a template can usefully hold.
pub(crate) const MOST_PARAMETERS: usize = 100_000;
/// In characters.
pub(crate) const LONGEST_NAME: usize = 200;

/// The kinds of parameter file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Format {
    Table,
    Fishtest,
    #[serde(rename = "openbench")]
    OpenBench,
    WeatherFactory,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Kind {
    Float,
    Int,
    Log,
}

/// One row of a parameter file. An open bound is `None`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Parameter {
    pub(crate) name: String,
    pub(crate) kind: Kind,
    pub(crate) start: f64,
    pub(crate) min: Option<f64>,
    pub(crate) max: Option<f64>,
    /// A typical step: a table's `scale`, or a game tuner's `c_end` or `step`.
    pub(crate) scale: Option<f64>,
    pub(crate) r_end: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ParameterFile {
    pub(crate) format: Format,
    pub(crate) parameters: Vec<Parameter>,
}

impl ParameterFile {
    /// A name for each value of a point.
    pub(crate) fn columns(&self, compare: bool) -> Vec<String> {
        let sides: &[&str] = if compare { &["plus.", "minus."] } else { &[""] };
        let names = |side| self.parameters.iter().map(move |p| format!("{side}{}", p.name));
        sides.iter().flat_map(names).collect()
    }
}

impl Kind {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Float => "float",
            Self::Int => "int",
            Self::Log => "log",
        }
    }
}

impl Parameter {
    pub(crate) fn is_fixed(&self) -> bool {
        self.min.is_some() && self.min == self.max
    }

    /// The value as the command gets it: an integer, or a float at full precision.
    pub(crate) fn write(&self, value: f64) -> String {
        match self.kind {
            // Adding zero turns -0 into 0.
            Kind::Int => format!("{}", value.round() + 0.0),
            Kind::Float | Kind::Log => crate::format::exact(value),
        }
    }

    /// The value as a person reads it.
    pub(crate) fn show(&self, value: f64) -> String {
        match self.kind {
            Kind::Int => self.write(value),
            Kind::Float | Kind::Log => crate::format::rounded(value),
        }
    }

    pub(crate) fn to_json(&self, value: f64) -> serde_json::Value {
        match self.kind {
            Kind::Int => (value.round() as i64).into(),
            Kind::Float | Kind::Log => value.into(),
        }
    }
}

/// One JSON object of names and values.
pub(crate) fn to_json(parameters: &[Parameter], values: &[f64]) -> serde_json::Value {
    parameters.iter().zip(values).map(|(p, &value)| (p.name.clone(), p.to_json(value))).collect()
}
