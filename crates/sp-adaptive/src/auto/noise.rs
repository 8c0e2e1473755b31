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
    follows_seed: Option<bool>,
}

impl Noise {
    /// From measurements of one point, in multiples of `unit`.
    pub(super) fn new(start: &Tally, unit: f64) -> Self {
        let deviation = (start.deviation() / unit).max(0.0);
        Self { variance: deviation * deviation, repeats: start.count().saturating_sub(1) as f64, follows_seed: None }
    }

    /// Whether there is noise, of which it is not yet known whether seeds govern it.
    pub(super) fn wants_a_seed_test(&self) -> bool {
        self.follows_seed.is_none() && self.variance > 0.0
    }

    /// Takes the difference of two measurements of one point with one seed.
    pub(super) fn test_seed(&mut self, difference: f64) {
        if self.variance > 0.0 && difference.is_finite() {
            let ties = difference.abs() < SAME_SEED_TOLERANCE * self.variance.sqrt();
            self.follows_seed = Some(ties && self.follows_seed != Some(false));
        }
    }

    /// Takes the difference of two means at one point, of `counts` measurements.
    pub(super) fn observe(&mut self, difference: f64, counts: (usize, usize)) {
        let square = difference * difference / (1.0 / counts.0 as f64 + 1.0 / counts.1 as f64);
        if square.is_finite() {
            let most = if self.variance > 0.0 { WILD * WILD * self.variance } else { square };
            self.repeats += 1.0;
            self.variance += super::knob("NZW", LEAST_WEIGHT).max(1.0 / self.repeats) * (square.min(most) - self.variance);
        }
    }

    pub(super) fn variance(&self) -> f64 {
        self.variance
    }

    pub(super) fn follows_seed(&self) -> bool {
        self.follows_seed == Some(true)
    }
}
