//! Dense factorisations, by faer or, under the feature `lapack`, by the system's LAPACK.
//!
//! Everything runs on one thread, so that results do not depend on the number of cores.

#[cfg(feature = "lapack")]
mod lapack;
#[cfg_attr(all(feature = "lapack", not(test)), allow(dead_code))]
mod pure;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};

#[cfg(feature = "lapack")]
use lapack as back_end;
#[cfg(not(feature = "lapack"))]
use pure as back_end;
pub use pure::{gram, product};

/// A = L Lᵀ, for a symmetric positive definite A.
#[derive(Clone, Debug)]
pub struct Cholesky {
    lower: Array2<f64>,
}

impl Cholesky {
    /// `None` unless the matrix is finite and positive definite.
    pub fn new(matrix: ArrayView2<'_, f64>) -> Option<Self> {
        let lower = is_finite(matrix).then(|| back_end::cholesky(matrix))??;
        Some(Self { lower })
    }

    /// A⁻¹ b.
    pub fn solve(&self, b: ArrayView1<'_, f64>) -> Array1<f64> {
        self.solve_many(b.insert_axis(Axis(1))).remove_axis(Axis(1))
    }

    /// A⁻¹ B.
    pub fn solve_many(&self, b: ArrayView2<'_, f64>) -> Array2<f64> {
        let mut solution = self.whiten(b);
        pure::solve_transposed_in_place(self.lower.view(), &mut solution);
        solution
    }

    /// L⁻¹ B, whose Gram matrix is Bᵀ A⁻¹ B.
    pub fn whiten(&self, b: ArrayView2<'_, f64>) -> Array2<f64> {
        let mut solution = b.as_standard_layout().into_owned();
        pure::solve_lower_in_place(self.lower.view(), &mut solution);
        solution
    }

    /// ln det A.
    pub fn log_determinant(&self) -> f64 {
        2.0 * self.lower.diag().iter().map(|&l| libm::log(l)).sum::<f64>()
    }
}

/// A = V diag(λ) Vᵀ, for a symmetric A.
#[derive(Clone, Debug)]
pub struct SymmetricEigen {
    /// λ, rising.
    pub values: Array1<f64>,
    /// V, with an eigenvector in each column.
    pub vectors: Array2<f64>,
}

impl SymmetricEigen {
    /// `None` unless the matrix is finite.
    pub fn new(matrix: ArrayView2<'_, f64>) -> Option<Self> {
        let (values, vectors) = is_finite(matrix).then(|| back_end::eigen(matrix))??;
        Some(Self { values, vectors })
    }

    /// V diag(f(λ)) Vᵀ.
    pub fn map(&self, f: impl Fn(f64) -> f64) -> Array2<f64> {
        product((&self.vectors * &self.values.mapv(f)).view(), self.vectors.t())
    }
}

fn is_finite(matrix: ArrayView2<'_, f64>) -> bool {
    matrix.iter().all(|value| value.is_finite())
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;

    fn positive_definite(n: usize) -> Array2<f64> {
        let rows =
            Array2::from_shape_fn((2 * n, n), |(i, j)| libm::sin((i * i + 7 * j * i + j) as f64));
        gram(rows.view()) + Array2::<f64>::eye(n)
    }

    fn distance(a: &Array2<f64>, b: &Array2<f64>) -> f64 {
        (a - b).fold(0.0, |most, d| d.abs().max(most))
    }

    #[test]
    fn cholesky_solves_and_refuses_an_indefinite_matrix() {
        let factor = Cholesky::new(array![[4.0, 2.0], [2.0, 3.0]].view()).unwrap();
        let solution = factor.solve(array![8.0, 8.0].view());
        assert!((solution[0] - 1.0).abs() < 1e-14 && (solution[1] - 2.0).abs() < 1e-14);
        assert!((factor.log_determinant() - 8f64.ln()).abs() < 1e-14);
        assert!(Cholesky::new(array![[1.0, 2.0], [2.0, 1.0]].view()).is_none());
        assert!(Cholesky::new(array![[f64::NAN]].view()).is_none());
    }

    #[test]
    fn the_eigenvalues_and_the_factor_give_one_inverse() {
        let matrix = positive_definite(40);
        let by_eigen = SymmetricEigen::new(matrix.view()).unwrap().map(f64::recip);
        let by_factor = Cholesky::new(matrix.view()).unwrap().solve_many(Array2::eye(40).view());
        assert!(distance(&by_eigen, &by_factor) < 1e-12);
        assert!(distance(&product(matrix.view(), by_eigen.view()), &Array2::eye(40)) < 1e-12);
    }

    #[cfg(feature = "lapack")]
    #[test]
    fn the_back_ends_agree() {
        for n in [1, 2, 7, 60] {
            let matrix = positive_definite(n);
            let factors = [pure::cholesky, lapack::cholesky].map(|f| f(matrix.view()).unwrap());
            assert!(distance(&factors[0], &factors[1]) < 1e-11);
            let roots = [pure::eigen, lapack::eigen].map(|f| {
                let (values, vectors) = f(matrix.view()).unwrap();
                SymmetricEigen { values, vectors }.map(f64::sqrt)
            });
            assert!(distance(&roots[0], &roots[1]) < 1e-11);
        }
    }
}
