//! The test functions of Ito and Dhaene (2016), equations 7 to 16.

use std::f64::consts::{E, TAU};
use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::Error;
use crate::random::uniform_point;

/// A test function of any dimension, with a least value of zero. Indices start at 0.
///
/// ```
/// use sp_problems::TestFunction;
///
/// let function: TestFunction = "rosenbrock".parse()?;
/// assert_eq!(function.value(&function.optimum(20)), 0.0);
/// assert!(function.value(&function.random_start(20, 1)) > 100.0);
/// # Ok::<(), sp_problems::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TestFunction {
    /// Σ 100(xᵢ₊₁ − xᵢ²)² + (xᵢ − 1)²: a bent valley. It is zero everywhere in one dimension.
    Rosenbrock,
    /// Σ xᵢ².
    Sphere,
    /// Σ (x₀ + … + xᵢ)²: a quadratic with coupled parameters.
    Schwefel,
    /// Σ xᵢ² − 10 cos(2πxᵢ) + 10: a local minimum near every whole-numbered point.
    Rastrigin,
    /// Σ sᵢ² + 0.1 sᵢ³ + 0.01 sᵢ⁴, where sᵢ = xᵢ + xᵢ₊₁ + ….
    SkewedQuartic,
    /// 1 + Σ xᵢ²/4000 − Π cos(xᵢ/√(i+1)). The paper prints √i, which divides by zero.
    Griewank,
    /// 20 + e − 20 exp(−0.2 √mean xᵢ²) − exp(mean cos 2πxᵢ). The paper prints − e.
    Ackley,
    /// Σ (1 − xᵢ)²/2ⁱ: each parameter matters half as much as the one before.
    Manevich,
    /// Σ i·xᵢ². The first parameter has no effect.
    Ellipsoid,
    /// Σ (x₀² + … + xᵢ²)²: a quartic, in spite of its name.
    RotatedEllipsoid,
}

impl TestFunction {
    /// All the functions, in the paper's order.
    pub const ALL: &'static [Self] = &[
        Self::Rosenbrock,
        Self::Sphere,
        Self::Schwefel,
        Self::Rastrigin,
        Self::SkewedQuartic,
        Self::Griewank,
        Self::Ackley,
        Self::Manevich,
        Self::Ellipsoid,
        Self::RotatedEllipsoid,
    ];

    /// The name that [`str::parse`] takes, such as `skewed-quartic`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rosenbrock => "rosenbrock",
            Self::Sphere => "sphere",
            Self::Schwefel => "schwefel",
            Self::Rastrigin => "rastrigin",
            Self::SkewedQuartic => "skewed-quartic",
            Self::Griewank => "griewank",
            Self::Ackley => "ackley",
            Self::Manevich => "manevich",
            Self::Ellipsoid => "ellipsoid",
            Self::RotatedEllipsoid => "rotated-ellipsoid",
        }
    }

    /// The noise-free value at `x`.
    pub fn value(self, x: &[f64]) -> f64 {
        let values = x.iter().copied();
        match self {
            Self::Rosenbrock => {
                x.windows(2).map(|w| 100.0 * square(w[1] - square(w[0])) + square(w[0] - 1.0)).sum()
            }
            Self::Sphere => values.map(square).sum(),
            Self::Schwefel => running_sums(values).map(square).sum(),
            Self::Rastrigin => values.map(|v| square(v) - 10.0 * libm::cos(TAU * v) + 10.0).sum(),
            Self::SkewedQuartic => {
                running_sums(values.rev()).map(|s| s * s * (1.0 + 0.1 * s + 0.01 * s * s)).sum()
            }
            Self::Griewank => griewank(x),
            Self::Ackley => ackley(x),
            Self::Manevich => values.rev().fold(0.0, |rest, v| square(1.0 - v) + 0.5 * rest),
            Self::Ellipsoid => values.enumerate().map(|(i, v)| i as f64 * square(v)).sum(),
            Self::RotatedEllipsoid => running_sums(values.map(square)).map(square).sum(),
        }
    }

    /// The bounds of every parameter.
    pub fn domain(self) -> RangeInclusive<f64> {
        if self == Self::Griewank { -600.0..=600.0 } else { -10.0..=10.0 }
    }

    /// The range from which the paper draws each parameter's start.
    pub fn start_range(self) -> RangeInclusive<f64> {
        if self == Self::Griewank { -120.0..=120.0 } else { -2.0..=2.0 }
    }

    /// A start drawn uniformly from [`start_range`](Self::start_range).
    pub fn random_start(self, dimension: usize, seed: u64) -> Vec<f64> {
        uniform_point(self.start_range(), dimension, seed)
    }

    /// A point where the value is zero, the global minimum.
    pub fn optimum(self, dimension: usize) -> Vec<f64> {
        let at_ones = matches!(self, Self::Rosenbrock | Self::Manevich);
        vec![if at_ones { 1.0 } else { 0.0 }; dimension]
    }
}

impl fmt::Display for TestFunction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for TestFunction {
    type Err = Error;

    /// Takes any letter case, and `_` or a space for `-`.
    fn from_str(name: &str) -> Result<Self, Error> {
        let wanted = name.trim().to_lowercase().replace(['_', ' '], "-");
        let found = Self::ALL.iter().find(|function| function.name() == wanted);
        found.copied().ok_or_else(|| Error::UnknownFunction(name.to_owned()))
    }
}

pub(crate) fn square(value: f64) -> f64 {
    value * value
}

fn running_sums(values: impl Iterator<Item = f64>) -> impl Iterator<Item = f64> {
    values.scan(0.0, |sum, value| {
        *sum += value;
        Some(*sum)
    })
}

fn griewank(x: &[f64]) -> f64 {
    let ripple: f64 =
        x.iter().zip(1_u64..).map(|(v, i)| libm::cos(v / (i as f64).sqrt())).product();
    1.0 + TestFunction::Sphere.value(x) / 4000.0 - ripple
}

fn ackley(x: &[f64]) -> f64 {
    let dimension = x.len() as f64;
    let radius = (TestFunction::Sphere.value(x) / dimension).sqrt();
    let ripple = x.iter().map(|v| libm::cos(TAU * v)).sum::<f64>() / dimension;
    // Grouped so that both brackets are exactly zero at the origin, and neither is ever negative.
    20.0 * (1.0 - libm::exp(-0.2 * radius)) + E * (1.0 - libm::exp(ripple - 1.0))
}
