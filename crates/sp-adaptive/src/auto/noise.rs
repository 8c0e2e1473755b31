//! The noise at the centre, from points that were measured twice, and whether seeds govern it.

use serde::{Deserialize, Serialize};
use sp_core::internal::Tally;

/// Two measurements with one seed count as equal if they are this close, beside the noise.
const SAME_SEED_TOLERANCE: f64 = 0.01;
/// The least weight of a new repeat: the noise may change as the centre moves.
const LEAST_WEIGHT: f64 = 0.15;
/// One wild value may raise the variance only as much as one of this many deviations would.
const WILD: f64 = 5.0;

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Noise {
    /// The variance of one measurement, between seeds.
    variance: f64,
    repeats: f64,
    follows_seed: bool,
}

impl Noise {
    /// From measurements of one point, and the difference of two there that shared a seed.
    pub(super) fn new(start: &Tally, same_seed_difference: f64) -> Self {
        let deviation = start.deviation().max(0.0);
        Self {
            variance: deviation * deviation,
            repeats: start.count().saturating_sub(1) as f64,
            follows_seed: same_seed_difference.abs() < SAME_SEED_TOLERANCE * deviation,
        }
    }

    /// Takes the difference of two means at one point, of `counts` measurements.
    pub(super) fn observe(&mut self, difference: f64, counts: (usize, usize)) {
        let square = difference * difference / (1.0 / counts.0 as f64 + 1.0 / counts.1 as f64);
        if square.is_finite() {
            let most = if self.variance > 0.0 { WILD * WILD * self.variance } else { square };
            self.repeats += 1.0;
            self.variance +=
                LEAST_WEIGHT.max(1.0 / self.repeats) * (square.min(most) - self.variance);
        }
    }

    pub(super) fn variance(&self) -> f64 {
        self.variance
    }

    pub(super) fn follows_seed(&self) -> bool {
        self.follows_seed
    }
}

impl Noise {
    pub(super) fn per(self, unit: f64) -> Self {
        Self { variance: self.variance / unit / unit, ..self }
    }
}
