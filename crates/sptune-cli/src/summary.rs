//! Where a run stands: what is printed at its end, and what its report is drawn around.

use sptune::Outcome;

use crate::parameter::ParameterFile;

pub(crate) struct Summary {
    pub(crate) outcome: Outcome,
    pub(crate) file: ParameterFile,
    pub(crate) budget: u64,
    pub(crate) maximize: bool,
    pub(crate) compare: bool,
    /// All that defines the run, given or calibrated, as text.
    pub(crate) settings: Vec<(String, String)>,
}

impl Summary {
    pub(crate) fn is_done(&self) -> bool {
        self.outcome.stop.is_some()
    }

    pub(crate) fn measurements(&self) -> u64 {
        self.outcome.nfev as u64
    }

    pub(crate) fn failures(&self) -> u64 {
        self.outcome.failed as u64
    }

    pub(crate) fn state(&self) -> String {
        match (self.is_done(), self.outcome.success) {
            (false, _) => "Not finished".into(),
            (true, false) => format!("Failed: {}", self.outcome.message),
            (true, true) => format!("Finished: {}", self.outcome.message),
        }
    }

    /// What the measured quantity is called.
    pub(crate) fn quantity(&self) -> &'static str {
        if self.maximize || self.compare { "score" } else { "loss" }
    }
}
