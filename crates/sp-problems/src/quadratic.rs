//! The quadratics on which second-order methods are tried.

use crate::Error;
use crate::error::{require, require_size};
use crate::functions::square;
use crate::random::{Generator, generator, normal, uniform_point};

/// A rotation takes p² memory and p³ time to draw: 32 MB and some seconds at this size.
const MAX_ROTATED_DIMENSION: usize = 2_000;
/// One point of this size takes 800 MB.
const MAX_DIMENSION: usize = 100_000_000;

/// (x − 1)ᵀ A (x − 1), which is zero at x = (1, …, 1).
///
/// ```
/// use sp_problems::Quadratic;
///
/// assert_eq!(Quadratic::sphere(3)?.value(&[0.0, 1.0, 3.0]), 5.0);
/// let valley = Quadratic::rotated(5, 1000.0, 1)?;
/// assert_eq!(valley.value(&valley.optimum()), 0.0);
/// # Ok::<(), sp_problems::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Quadratic {
    dimension: usize,
    /// The rows of R, where A = RᵀR; none for the sphere.
    root: Option<Vec<Vec<f64>>>,
}

impl Quadratic {
    /// ‖x − 1‖², which Alaeddini and Klein use in 3 and in 5 dimensions.
    pub fn sphere(dimension: usize) -> Result<Self, Error> {
        require_size("the dimension", dimension, MAX_DIMENSION)?;
        Ok(Self { dimension, root: None })
    }

    /// A bowl with random axes, in up to 2,000 dimensions. The eigenvalues of A rise
    /// geometrically from 1 to `condition`.
    pub fn rotated(dimension: usize, condition: f64, seed: u64) -> Result<Self, Error> {
        require_size("the dimension", dimension, MAX_ROTATED_DIMENSION)?;
        require("the condition number", condition, condition >= 1.0, "finite and at least 1")?;
        let mut root = random_axes(dimension, &mut generator(seed));
        for (i, axis) in root.iter_mut().enumerate().skip(1) {
            let length = libm::pow(condition, 0.5 * i as f64 / (dimension - 1) as f64);
            axis.iter_mut().for_each(|entry| *entry *= length);
        }
        Ok(Self { dimension, root: Some(root) })
    }

    /// The number of parameters.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The noise-free value at `x`.
    pub fn value(&self, x: &[f64]) -> f64 {
        if x.len() != self.dimension {
            return f64::NAN;
        }
        let along = |axis: &Vec<f64>| axis.iter().zip(x).map(|(a, v)| a * (v - 1.0)).sum();
        match &self.root {
            None => x.iter().map(|v| square(v - 1.0)).sum(),
            Some(root) => root.iter().map(along).map(square).sum(),
        }
    }

    /// The point where the value is zero.
    pub fn optimum(&self) -> Vec<f64> {
        vec![1.0; self.dimension]
    }

    /// A start with every parameter uniform on [−5, 5].
    pub fn random_start(&self, seed: u64) -> Vec<f64> {
        uniform_point(-5.0..=5.0, self.dimension, seed)
    }
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Orthonormal rows, by Gram–Schmidt on normal draws.
fn random_axes(dimension: usize, rng: &mut Generator) -> Vec<Vec<f64>> {
    let mut axes: Vec<Vec<f64>> = Vec::with_capacity(dimension);
    for _ in 0..dimension {
        let mut axis: Vec<f64> = (0..dimension).map(|_| normal(rng)).collect();
        for earlier in &axes {
            let overlap = dot(&axis, earlier);
            axis.iter_mut().zip(earlier).for_each(|(entry, e)| *entry -= overlap * e);
        }
        let length = dot(&axis, &axis).sqrt();
        axes.push(axis.into_iter().map(|entry| entry / length).collect());
    }
    axes
}
