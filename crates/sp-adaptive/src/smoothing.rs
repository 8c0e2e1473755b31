//! Gradient smoothing (Spall and Cristion 1994).

use serde::{Deserialize, Serialize};
use sp_core::internal::{Run, Settings, Slot, Stage, Verdict, require};
use sp_core::{Batch, Error};

/// Steps along G_k = ρ G_{k−1} + (1 − ρ) ĝ_k, which is momentum by another name.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Smoothing {
    memory: f64,
    /// G_{k−1}; empty at first and after a restart.
    smoothed: Vec<f64>,
    /// G_k, which is kept only if its step is accepted.
    proposed: Vec<f64>,
}

impl Smoothing {
    /// `memory` is ρ, from 0 (no smoothing) to below 1.
    pub fn new(memory: f64) -> Self {
        Self { memory, smoothed: Vec::new(), proposed: Vec::new() }
    }
}

impl Stage for Smoothing {
    fn slot(&self) -> Slot {
        Slot::Direction
    }

    fn set_up(&mut self, run: &Run) -> Result<(), Error> {
        self.smoothed.reserve(run.dimension());
        self.proposed.reserve(run.dimension());
        require((0.0..1.0).contains(&self.memory), "smoothing", "from 0 to below 1", self.memory)
    }

    fn absorb(&mut self, run: &mut Run, _batch: &Batch) -> Verdict {
        for (g, old) in run.gradient.iter_mut().zip(&self.smoothed) {
            *g += self.memory * (old - *g);
        }
        self.proposed.clone_from(&run.gradient);
        Verdict::Continue
    }

    fn commit(&mut self, _run: &mut Run, verdict: Verdict) {
        match verdict {
            Verdict::Continue => std::mem::swap(&mut self.smoothed, &mut self.proposed),
            // Kept after a refusal, G_{k−1} would lead to nearly the same step again.
            Verdict::Reject => self.smoothed.iter_mut().for_each(|g| *g *= self.memory),
            _ => self.smoothed.clear(),
        }
    }

    fn report(&self, _run: &Run, settings: &mut Settings) {
        settings.push(("smoothing", self.memory));
    }

    crate::stored_whole!();
}
