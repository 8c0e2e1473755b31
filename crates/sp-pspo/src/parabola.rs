//! The parabola through repeated measurements of three points on a line.

use sp_core::internal::Tally;

use crate::vector::{dot, norm};

pub(crate) const NODES: usize = 3;

/// y(t) = y(0) + slope · t + curvature · t² / 2.
#[derive(Debug)]
pub(crate) struct Parabola {
    slope: f64,
    curvature: f64,
    /// The standard error of the curvature, in standard deviations of one measurement.
    error: f64,
    /// The scatter of the repeats. Noise that the points of a repeat share does not count.
    pub(crate) noise: f64,
    pub(crate) freedom: usize,
}

impl Parabola {
    /// Fits `losses`, which go through the `nodes` again and again. A repeat with a failed
    /// measurement is left out; `None` if all are.
    pub(crate) fn fit(nodes: [f64; NODES], losses: &[f64]) -> Option<Self> {
        let contrast = |weights: [f64; NODES]| -> Tally {
            // Taking off the first loss keeps the precision under a large offset.
            let repeats = losses.chunks(NODES).map(|y| [0.0, y[1] - y[0], y[2] - y[0]]);
            repeats.map(|y| dot(&weights, &y)).collect()
        };
        // Lagrange's polynomials, differentiated at zero once and twice.
        let others = |j: usize| (nodes[(j + 1) % NODES], nodes[(j + 2) % NODES]);
        let divisor = |j: usize| (nodes[j] - others(j).0) * (nodes[j] - others(j).1);
        let slope = contrast(std::array::from_fn(|j| -(others(j).0 + others(j).1) / divisor(j)));
        let weights = std::array::from_fn(|j| 2.0 / divisor(j));
        // Two orthogonal contrasts, whose variances are 2σ² and 6σ².
        let scatter =
            [[1.0, 0.0, -1.0], [1.0, -2.0, 1.0]].map(|w| contrast(w).deviation() / norm(&w));
        let repeats = slope.count();
        (repeats > 0).then(|| Self {
            slope: slope.mean(),
            curvature: contrast(weights).mean(),
            error: norm(&weights) / (repeats as f64).sqrt(),
            noise: norm(&scatter) / std::f64::consts::SQRT_2,
            freedom: 2 * (repeats - 1),
        })
    }

    /// Where the parabola is lowest, with the curvature taken as positive and as at least `errors`
    /// standard errors. It is infinite on a straight line, and zero on a level one.
    pub(crate) fn bottom(&self, noise: f64, errors: f64) -> f64 {
        let curvature = self.curvature.abs().max(errors * noise * self.error);
        if self.slope == 0.0 { 0.0 } else { -self.slope / curvature }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_the_bottom_from_uneven_nodes_and_ignores_shared_noise_and_failures() {
        let nodes = [-0.25, 0.0, 1.0];
        let repeat = |offset: f64| nodes.map(|t| 3.0 * (t - 0.4) * (t - 0.4) + offset);
        let losses = [repeat(5.0), [1.0, f64::NAN, 2.0], repeat(-70.0)].concat();
        let parabola = Parabola::fit(nodes, &losses).unwrap();
        assert!((parabola.bottom(0.0, 2.0) - 0.4).abs() < 1e-12);
        assert!(parabola.noise < 1e-12 && parabola.freedom == 2);
        assert!(parabola.bottom(10.0, 2.0) < 0.04);
        assert!(Parabola::fit(nodes, &[0.0, 0.0, f64::NAN]).is_none());
    }
}
