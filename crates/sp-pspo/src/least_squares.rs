//! Equations 7 and 8 of Alaeddini and Klein, in one solver.
//!
//! Conjugate gradients from zero converge to the least-squares solution of least norm, whatever the
//! rank. So too few directions, failed measurements and projected probes need no cases of their
//! own, and nothing of size p² is formed. Whole orthogonal blocks take one pass.

use crate::vector::{add_scaled, dot, largest};

/// A solve ends when its normal equations hold to this share, which is above rounding error...
const TOLERANCE: f64 = 1e-11;
/// ...or after this many passes, which only a design that constraints have nearly flattened needs.
const MOST_PASSES: usize = 100;

/// The g of least norm that minimises Σ (dᵀg − rise)² over the rows d of `design`.
pub(crate) fn fit_slopes(design: &[f64], rises: &[f64], p: usize) -> Vec<f64> {
    let (size, mut moments) = (largest(rises), vec![0.0; p]);
    design.chunks(p).zip(rises).for_each(|(row, rise)| add_scaled(&mut moments, rise / size, row));
    solve_normal_equations(design, moments).into_iter().map(|slope| slope * size).collect()
}

/// (DᵀD)⁺ `right`, for the matrix D whose rows are `design`.
pub(crate) fn solve_normal_equations(design: &[f64], right: Vec<f64>) -> Vec<f64> {
    let p = right.len();
    let (mut solution, mut image) = (vec![0.0; p], vec![0.0; p]);
    let (mut search, mut residual) = (right.clone(), right);
    let mut error = dot(&residual, &residual);
    let goal = TOLERANCE * TOLERANCE * error;
    for _ in 0..MOST_PASSES {
        if error <= goal {
            break;
        }
        image.fill(0.0);
        design.chunks(p).for_each(|row| add_scaled(&mut image, dot(row, &search), row));
        let length = error / dot(&search, &image);
        if !length.is_finite() {
            break;
        }
        add_scaled(&mut solution, length, &search);
        add_scaled(&mut residual, -length, &image);
        let previous = std::mem::replace(&mut error, dot(&residual, &residual));
        search.iter_mut().zip(&residual).for_each(|(s, r)| *s = r + error / previous * *s);
    }
    solution
}

#[cfg(test)]
mod tests {
    use sp_core::internal::{Cholesky, gram};
    use sp_core::ndarray::{Array1, Array2};

    use super::*;

    #[test]
    fn it_agrees_with_equations_7_and_8_solved_by_cholesky() {
        let p = 7;
        for rounds in [1, 4, 7, 30] {
            let entry = |(i, j): (usize, usize)| libm::sin((i * i + 7 * j * i + j * j + 1) as f64);
            let design = Array2::from_shape_fn((rounds, p), entry);
            let rises = Array1::from_shape_fn(rounds, |i| libm::cos(i as f64));
            let expected = if rounds >= p {
                let factor = Cholesky::new(gram(design.view()).view()).unwrap();
                factor.solve(design.t().dot(&rises).view())
            } else {
                design.t().dot(&Cholesky::new(gram(design.t()).view()).unwrap().solve(rises.view()))
            };
            let found = fit_slopes(design.as_slice().unwrap(), rises.as_slice().unwrap(), p);
            assert!(found.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-8), "{rounds}");
        }
    }
}
