//! The running estimate H̄ of the Hessian, in the units of the gains.
//!
//! It is kept as its square root and the inverse of that. A move δ *whitened*, H̄^½ δ, lives in
//! coordinates where H̄ is the identity, and there all of its errors are relative ones.

use ndarray::{Array1, Array2, ArrayView2};
use serde::{Deserialize, Serialize};
use sp_core::internal::{SymmetricEigen, product};

use super::evidence::Evidence;

/// H̄ is factorised after p / this many estimates, so that each costs p² on average.
const REPAIRS_PER_DIMENSION: usize = 4;
/// The least eigenvalue as a share of the mean, at which the roots are still accurate.
const FLATTEST: f64 = 1e-10;
/// The range of the mean eigenvalue, outside which its square would leave the range of a float.
const SIZE_RANGE: std::ops::Range<f64> = 1e-150..1e150;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Hessian {
    /// The shape, with a mean eigenvalue of one: its root, that root's inverse, and its largest
    /// eigenvalue.
    root: Array2<f64>,
    inverse_root: Array2<f64>,
    stiffest: f64,
    /// The mean eigenvalue of H̄.
    size: f64,
    /// The whitened corrections since the last repair, their number, and the sum of their squared
    /// Frobenius norms.
    correction: Array2<f64>,
    pending: usize,
    scatter: f64,
    /// The variance of a whitened entry, if the loss is quadratic.
    variance: f64,
    evidence: Evidence,
}

impl Hessian {
    /// The identity.
    pub(super) fn round(p: usize) -> Self {
        Self {
            root: Array2::eye(p),
            inverse_root: Array2::eye(p),
            stiffest: 1.0,
            size: 1.0,
            correction: Array2::zeros((p, p)),
            pending: 0,
            scatter: 0.0,
            // Eigenvalues are then uncertain by about their own size.
            variance: 1.0 / p as f64,
            evidence: Evidence::default(),
        }
    }

    /// `None` unless `prior` is positive definite.
    pub(super) fn shaped_like(prior: ArrayView2<'_, f64>) -> Option<Self> {
        let eigen = SymmetricEigen::new(prior).filter(|eigen| eigen.values[0] > 0.0)?;
        let mut hessian = Self::round(prior.nrows());
        hessian.adopt(eigen, FLATTEST);
        Some(Self { size: 1.0, ..hessian })
    }

    fn dimension(&self) -> usize {
        self.root.nrows()
    }

    /// The largest eigenvalue.
    pub(super) fn stiffest(&self) -> f64 {
        self.size * self.stiffest
    }

    /// H̄^½ v.
    pub(super) fn whiten(&self, vector: &Array1<f64>) -> Array1<f64> {
        self.root.dot(vector) * self.size.sqrt()
    }

    /// H̄^−½ v.
    pub(super) fn unwhiten(&self, vector: &Array1<f64>) -> Array1<f64> {
        self.inverse_root.dot(vector) / self.size.sqrt()
    }

    /// H̄ v.
    pub(super) fn times(&self, vector: &Array1<f64>) -> Array1<f64> {
        self.whiten(&self.whiten(vector))
    }

    /// The whitened length of a move of `width` where the curvature is the mean one.
    pub(super) fn whitened_width(&self, width: f64) -> f64 {
        width * self.size.sqrt()
    }

    /// Multiplies H̄ by `factor`, and says whether it could.
    pub(super) fn rescale(&mut self, factor: f64) -> bool {
        let fits = SIZE_RANGE.contains(&(self.size * factor));
        if fits {
            self.size *= factor;
        }
        fits
    }

    /// Averages in one estimate: Σ signⱼ yⱼ at the whitened `moves` was `residual` more than H̄
    /// predicts, with noise of the standard deviation `noise`.
    ///
    /// Averaging the residual rather than the estimate itself (Spall 2009) leaves no error once H̄
    /// is right. The weight is a Kalman gain: full while residuals exceed the noise, then 1/k.
    pub(super) fn average(&mut self, moves: &[(f64, &Array1<f64>)], residual: f64, noise: f64) {
        // The residual measures the error of H̄ along A = Σ signⱼ wⱼwⱼᵀ / 2.
        let overlap = |(s, a): &(f64, &Array1<f64>)| -> f64 {
            moves.iter().map(|(t, b)| s * t * a.dot(*b).powi(2) / 4.0).sum()
        };
        let norm = moves.iter().map(overlap).sum::<f64>().sqrt();
        let rise: f64 = moves.iter().map(|(_, w)| w.dot(*w) / 2.0).sum();
        if !(norm > FLATTEST.sqrt() * rise && norm.is_finite()) {
            return;
        }
        self.evidence.add(residual, noise);
        let signal = self.evidence.excess().max(self.variance * (norm / noise).powi(2));
        let weight = 1.0 / (1.0 + 1.0 / signal);
        let p = self.dimension() as f64;
        self.variance *= 1.0 - weight / (p * (p + 1.0) / 2.0 + 1.0);
        // A convex quadratic cannot differ by more than its whole rise; a wild value can.
        let length = weight * residual.clamp(-rise, rise) / norm;
        for (sign, w) in moves {
            for (mut row, entry) in self.correction.rows_mut().into_iter().zip(*w) {
                row.scaled_add(length * sign * entry / (2.0 * norm), *w);
            }
        }
        self.scatter += length * length;
        self.pending += 1;
    }

    /// Takes in the corrections, if enough have gathered, and keeps H̄ positive definite with no
    /// eigenvalue below the share `flattest` of the mean.
    ///
    /// Each whitened eigenvalue λ becomes √(λ² + δ), where δ is the corrections' own estimate of
    /// its squared sampling error. That leaves ln λ without a drift when they are all noise.
    pub(super) fn repair(&mut self, flattest: f64) {
        let p = self.dimension();
        if self.pending < p.div_ceil(REPAIRS_PER_DIMENSION) {
            return;
        }
        let delta = self.scatter / p as f64;
        let whitened = SymmetricEigen::new(self.correction.view())
            .map(|eigen| eigen.map(|change| ((1.0 + change).powi(2) + delta).sqrt()));
        let shape =
            whitened.map(|m| product(product(self.root.view(), m.view()).view(), self.root.view()));
        if let Some(eigen) = shape.and_then(|shape| SymmetricEigen::new(shape.view())) {
            self.adopt(eigen, flattest.max(FLATTEST));
        }
        self.correction.fill(0.0);
        (self.pending, self.scatter) = (0, 0.0);
    }

    fn adopt(&mut self, mut eigen: SymmetricEigen, flattest: f64) {
        let mean = eigen.values.sum() / eigen.values.len() as f64;
        eigen.values.mapv_inplace(|value| (value / mean).max(flattest));
        self.rescale(mean);
        self.root = eigen.map(f64::sqrt);
        self.inverse_root = eigen.map(|value| 1.0 / value.sqrt());
        self.stiffest = eigen.values[eigen.values.len() - 1];
    }
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;

    /// Learns from exact mixed differences of xᵀ `truth` x / 2 along all pairs of sign vectors.
    fn learn(truth: &Array2<f64>) -> Hessian {
        let signs = |bits: usize| Array1::from_shape_fn(3, |i| ((bits >> i) % 2 * 2) as f64 - 1.0);
        let mut hessian = Hessian::round(3);
        for k in 0..640 {
            let (d, e) = (signs(k), signs(k / 8));
            let (s, t) = (&d + &e, &d - &e);
            let surprise = |w: &Array1<f64>| {
                let step = hessian.unwhiten(w);
                (step.dot(&truth.dot(&step)) - w.dot(w)) / 2.0
            };
            let residual = surprise(&s) - surprise(&t);
            hessian.average(&[(1.0, &s), (-1.0, &t)], residual, 0.0);
            hessian.repair(1e-8);
        }
        hessian
    }

    #[test]
    fn exact_measurements_give_the_exact_hessian_even_where_it_is_nearly_flat() {
        let truth = array![[1000.0, 999.0, 0.0], [999.0, 1000.0, 1.0], [0.0, 1.0, 30.0]];
        let flat = array![1.0, -1.0, 0.0];
        let error = learn(&truth).times(&flat) - truth.dot(&flat);
        assert!(error.iter().all(|error| error.abs() < 1e-6), "{error}");
    }

    #[test]
    fn a_saddle_leaves_it_positive_definite() {
        let hessian = learn(&Array2::from_diag(&array![1.0, -1.0, 1.0]));
        let downhill = array![0.0, 1.0, 0.0];
        assert!(downhill.dot(&hessian.times(&downhill)) > 0.0);
        assert!(hessian.unwhiten(&downhill).iter().all(|entry| entry.is_finite()));
    }
}
