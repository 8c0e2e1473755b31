//! Format version 1. These types are what releases have written, so they never change: a new
//! format gets new types and a conversion from these.

use serde::{Deserialize, Serialize};

use super::number::Number;
use crate::Stop;

pub(super) const FORMAT: &str = "sptune-run";
pub(super) const VERSION: u64 = 1;

pub(super) const STOPS: [(Stop, &str); 7] = [
    (Stop::Budget, "budget"),
    (Stop::BudgetTooSmall, "budget-too-small"),
    (Stop::Iterations, "iterations"),
    (Stop::LittleChange, "little-change"),
    (Stop::Time, "time"),
    (Stop::Requested, "requested"),
    (Stop::Failures, "failures"),
];

/// The first line, which every version keeps.
#[derive(Serialize, Deserialize)]
pub(super) struct Header {
    pub(super) format: String,
    pub(super) version: u64,
}

/// The second line.
#[derive(Serialize, Deserialize)]
pub(super) struct Snapshot {
    pub(super) plan: Plan,
    pub(super) progress: Progress,
    pub(super) note: serde_json::Value,
    pub(super) method: MethodPart,
}

/// Each further line.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Entry {
    Results {
        batch: u64,
        values: Vec<(usize, Number)>,
    },
    Budget(usize),
    Stop(String),
    Reopen,
    Note(serde_json::Value),
    /// Where the lines before it have led. It lets any revision do without replaying them.
    Progress(Box<Progress>),
}

#[derive(Serialize, Deserialize)]
pub(super) struct Plan {
    pub(super) method: String,
    pub(super) schedule: Option<String>,
    pub(super) settings: Vec<(String, Value)>,
    pub(super) budget: Option<usize>,
    pub(super) seed: u64,
    pub(super) maximize: bool,
    pub(super) compare: bool,
    pub(super) batch: usize,
    pub(super) final_measurements: Option<usize>,
    pub(super) max_iterations: Option<usize>,
    pub(super) little_change: Option<(Number, usize)>,
    pub(super) time_limit: Option<Number>,
    pub(super) projection: bool,
    pub(super) parameters: Parameters,
}

/// Column by column. A column that no parameter needs is empty.
#[derive(Serialize, Deserialize)]
pub(super) struct Parameters {
    pub(super) names: Vec<String>,
    pub(super) start: Vec<Number>,
    pub(super) bounds: Vec<(Number, Number)>,
    pub(super) integers: Vec<usize>,
    pub(super) logs: Vec<usize>,
    pub(super) scales: Vec<Option<Number>>,
    pub(super) c_ends: Vec<Option<Number>>,
    pub(super) r_ends: Vec<Option<Number>>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(untagged)]
pub(super) enum Value {
    Switch(bool),
    Number(Number),
    Text(String),
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Progress {
    pub(super) budget: usize,
    pub(super) nfev: usize,
    pub(super) nit: usize,
    pub(super) failed: usize,
    pub(super) stop: Option<String>,
    pub(super) success: bool,
    pub(super) message: String,
    pub(super) x: Vec<Number>,
    /// The unrounded iterate of a game-engine tuner; otherwise empty.
    pub(super) theta: Vec<Number>,
    pub(super) fun: Number,
    pub(super) fun_se: Number,
    pub(super) start_fun: Number,
    pub(super) start_fun_se: Number,
    pub(super) noise: Number,
    pub(super) settings: Vec<(String, Value)>,
    /// The number of the pending batch, or else of the last.
    pub(super) batch: u64,
    pub(super) pending: Option<Pending>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Pending {
    pub(super) asked: bool,
    /// Row after row.
    pub(super) points: Vec<Number>,
    pub(super) seeds: Vec<u64>,
    /// One entry per measurement.
    pub(super) told: Vec<Option<Number>>,
}

/// What only the same revision of the method can use.
#[derive(Serialize, Deserialize)]
pub(super) struct MethodPart {
    pub(super) revision: u32,
    pub(super) warm_start: Option<WarmStart>,
    /// Whether the outcome in `Progress` is still that of an earlier revision.
    pub(super) inherited: bool,
    /// Base64.
    pub(super) state: String,
}

#[derive(Serialize, Deserialize)]
pub(super) struct WarmStart {
    pub(super) x: Vec<Number>,
    pub(super) budget: usize,
    pub(super) nfev: usize,
    pub(super) nit: usize,
    pub(super) failed: usize,
    pub(super) batch: u64,
}
