//! Polak–Ribière directions.

use serde::{Deserialize, Serialize};
use sp_core::internal::{Run, Slot, Stage, Verdict, decode, encode};
use sp_core::{Batch, Error};

use crate::vector::{against, dot};

/// What one conjugate direction hands to the next.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Memory {
    gradient: Vec<f64>,
    /// −d; empty after a restart.
    pub(crate) ascent: Vec<f64>,
    /// The steps since the last restart.
    steps: usize,
}

impl Memory {
    /// d ← −g + βd with β at least `least_beta`, or d ← −g every p steps and when d leads uphill.
    pub(crate) fn advance(&mut self, gradient: &[f64], least_beta: f64) {
        let old = &self.gradient;
        let beta = ((dot(gradient, gradient) - dot(gradient, old)) / dot(old, old)).max(least_beta);
        self.ascent.iter_mut().zip(gradient).for_each(|(ascent, g)| *ascent = g + beta * *ascent);
        self.steps += 1;
        let slope = dot(gradient, &self.ascent);
        if self.steps >= gradient.len() || !(slope > 0.0 && slope.is_finite()) {
            (self.ascent, self.steps) = (gradient.to_vec(), 0);
        }
        self.gradient = gradient.to_vec();
    }
}

/// Replaces `Run::gradient` by its part along the new direction.
#[derive(Default)]
pub(crate) struct Conjugate(Memory);

impl Stage for Conjugate {
    fn slot(&self) -> Slot {
        Slot::Direction
    }

    fn absorb(&mut self, run: &mut Run, batch: &Batch) -> Verdict {
        // Gradients that lie in different subspaces say nothing about each other.
        if batch.len() < 2 * run.dimension() {
            self.0.ascent.clear();
        }
        self.0.advance(&run.gradient, 0.0);
        let direction = against(&self.0.ascent);
        let slope = dot(&run.gradient, &direction);
        run.gradient.iter_mut().zip(direction).for_each(|(g, entry)| *g = slope * entry);
        Verdict::Continue
    }

    fn commit(&mut self, _run: &mut Run, verdict: Verdict) {
        if verdict != Verdict::Continue {
            self.0.ascent.clear();
        }
    }

    fn save(&self) -> Vec<u8> {
        encode(&self.0)
    }

    fn load(&mut self, bytes: &[u8]) -> Result<(), Error> {
        decode(bytes).map(|memory| self.0 = memory)
    }
}
