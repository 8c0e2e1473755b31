//! Telling a model that is wrong from measurements that are noisy.

use serde::{Deserialize, Serialize};

/// The weight of the newest residual in the running mean, which then scatters by a quarter.
const NEWEST_WEIGHT: f64 = 1.0 / 16.0;
/// Noise alone gives a mean of one. This leaves room for that scatter, and for the noise level
/// being known only roughly.
const EXPLAINED_BY_NOISE: f64 = 2.0;
/// One residual counts for at most this much, so that a wild one is soon forgotten.
const LARGEST_RATIO: f64 = 30.0;

/// The running mean of squared residuals, over what noise alone would make them.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Evidence {
    mean: Option<f64>,
}

impl Evidence {
    /// Counts a `residual` to which noise gives the standard deviation `noise`.
    pub(super) fn add(&mut self, residual: f64, noise: f64) {
        // `min` also takes the NaN of no residual and no noise as exact.
        let ratio = (residual / noise).powi(2).min(LARGEST_RATIO);
        self.mean = Some(self.mean.map_or(ratio, |mean| mean + NEWEST_WEIGHT * (ratio - mean)));
    }

    /// Whether the residuals are too small for the noise, which must then have fallen.
    pub(super) fn is_below_noise(&self) -> bool {
        self.mean.is_some_and(|mean| mean < 1.0 / EXPLAINED_BY_NOISE)
    }

    /// The variance that noise cannot explain, over that of the noise.
    pub(super) fn excess(&self) -> f64 {
        self.mean.map_or(0.0, |mean| (mean - EXPLAINED_BY_NOISE).max(0.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn noise_is_no_evidence_and_one_wild_value_is_soon_forgotten() {
        let mut evidence = Evidence::default();
        (0..20).for_each(|_| evidence.add(-3.0, 3.0));
        assert_eq!(evidence.excess(), 0.0);
        evidence.add(1e12, 3.0);
        assert!(evidence.excess() > 0.0);
        (0..12).for_each(|_| evidence.add(3.0, 3.0));
        assert_eq!(evidence.excess(), 0.0);
        (0..40).for_each(|_| evidence.add(12.0, 3.0));
        assert!(evidence.excess() > 12.0);
    }
}
