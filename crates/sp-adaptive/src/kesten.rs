//! Kesten's rule (1958), in Delyon and Juditsky's form for several parameters.

use serde::{Deserialize, Serialize};
use sp_core::Batch;
use sp_core::internal::{Run, Slot, Stage, Verdict};

/// Lets the step gain decay only when two gradients in a row point against each other. While they
/// agree, the optimum is still far, and the steps stay long.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Kesten {
    previous: Vec<f64>,
    agreed: bool,
}

impl Kesten {
    /// The rule has no settings.
    pub fn new() -> Self {
        Self::default()
    }
}

impl Stage for Kesten {
    fn slot(&self) -> Slot {
        Slot::Review
    }

    fn absorb(&mut self, run: &mut Run, _batch: &Batch) -> Verdict {
        let pairs = run.gradient.iter().zip(&self.previous).enumerate();
        let overlap: f64 = pairs.map(|(i, (g, old))| g * old * run.unit(i).powi(2)).sum();
        self.agreed = overlap > 0.0;
        self.previous.clone_from(&run.gradient);
        Verdict::Continue
    }

    fn commit(&mut self, run: &mut Run, verdict: Verdict) {
        match verdict {
            Verdict::Continue => run.decay_lag += usize::from(self.agreed),
            _ => self.previous.clear(),
        }
    }

    crate::stored_whole!();
}
