//! The forms of PSPO, and SPSA as their rival.

use sp_core::{Engine, Gains, Method, StoppingRules};
use sp_pspo::{Blocks, Pspo};

use crate::lab::Trial;

/// h and R of the corrected step, for starts within ±5.
const CURVATURE_DISTANCE: f64 = 1.0;
const LONGEST_STEP: f64 = 10.0;

#[derive(Clone, Copy, Debug)]
pub(super) enum Solver {
    Printed {
        rounds: usize,
        width: f64,
    },
    /// It is told the noise.
    Corrected {
        pspo: Pspo,
        width: f64,
    },
    Default,
    /// a_k starts at `gain`.
    Spsa {
        gain: f64,
        width: f64,
    },
}

impl Solver {
    pub(super) fn label(self) -> &'static str {
        match self {
            Self::Printed { .. } => "PSPO, printed",
            Self::Corrected { .. } => "PSPO, corrected",
            Self::Default => "PSPO, default",
            Self::Spsa { .. } => "SPSA, tuned",
        }
    }

    /// An engine that ends with the `budget`, or for PSPO after `iterations` if that is sooner.
    pub(super) fn engine(
        self,
        start: Vec<f64>,
        (iterations, budget): (usize, usize),
        trial: Trial,
    ) -> Engine {
        let (method, iterations) = match self {
            Self::Printed { rounds, width } => {
                (Pspo::printed(rounds).method().gains(Gains::constant().c(width)), iterations)
            }
            Self::Corrected { pspo, width } => {
                let pspo = pspo
                    .blocks(Blocks::SignFlip)
                    .curvature_from_gradients(CURVATURE_DISTANCE, LONGEST_STEP);
                (pspo.method().gains(Gains::constant().c(width)), iterations)
            }
            Self::Default => (Pspo::new().method(), iterations),
            Self::Spsa { gain, width } => {
                (Method::spsa().gains(crate::spall::gains(gain, SPSA_STABILITY, width)), budget)
            }
        };
        trial.engine(start, method, |run| {
            run.budget(budget).stopping(StoppingRules::new().iterations(iterations))
        })
    }
}

/// A tenth of the paper's 100 iterations.
const SPSA_STABILITY: f64 = 10.0;
