//! Spall (1998): the overview of SPSA.

mod baselines;
mod controller;
mod paths;
mod rivals;
mod saving;

use sp_core::{Engine, Gains, Method, StoppingRules};

use crate::lab::Trial;
use crate::{Experiment, Page};

/// The exponents of `Gains::practical`.
const ALPHA: f64 = 0.602;
const GAMMA: f64 = 0.101;

pub(crate) const EXPERIMENTS: &[Experiment] = &[
    Experiment::new("saving", saving::build),
    Experiment::new("paths", paths::build),
    Experiment::new("controller", controller::build),
    Experiment::new("rivals", rivals::build),
];

pub(crate) fn open(page: &mut Page) {
    page.open(
        "Spall (1998): an overview of SPSA",
        "The overview argues that SPSA needs as many iterations as finite differences (FDSA), and \
         so p times fewer measurements. It gives no problem in full, so all the problems here are \
         ours. Its second-order method has [a page of its own](../second-order.md).",
    );
}

/// The two gradient estimates that the paper compares.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Algorithm {
    Spsa,
    Fdsa,
}

impl Algorithm {
    const BOTH: [Self; 2] = [Self::Spsa, Self::Fdsa];

    fn label(self) -> &'static str {
        match self {
            Self::Spsa => "SPSA",
            Self::Fdsa => "FDSA",
        }
    }

    /// An engine that runs this many iterations.
    fn engine(self, start: Vec<f64>, gains: Gains, iterations: usize, trial: Trial) -> Engine {
        let method = match self {
            Self::Spsa => Method::spsa(),
            Self::Fdsa => Method::fdsa(),
        };
        let rules = StoppingRules::new().iterations(iterations);
        trial.engine(start, method.gains(gains), |run| run.stopping(rules))
    }
}

/// Gains whose a_k starts at `first`, with the stability constant A, and whose c_k starts at `c`.
pub(crate) fn gains(first: f64, stability: f64, c: f64) -> Gains {
    let a = first * libm::pow(stability + 1.0, ALPHA);
    Gains::practical().a(a).stability(stability).c(c)
}
