//! Estimating a covariance by maximum likelihood: Webster (1988), equation 3.1.

use crate::Error;
use crate::error::require_size;
use crate::functions::square;
use crate::quadratic::dot;
use crate::random::{Generator, generator, normal, uniform};

// The paper states none of these.
const OBSERVATIONS: usize = 60;
const TRUE_VARIANCE: f64 = 225.0;
const START_VARIANCE: f64 = 400.0;
/// Pᵢ = AAᵀ, where A has this many columns, uniform on ±1.
const ERROR_SOURCES: usize = 30;

/// Ten times the paper's largest problem. The full loss costs 60 factorisations of this order.
const MAX_DIMENSION: usize = 200;
/// Scoring gains a digit or more in each round, so this is far more than it needs.
const MAX_SCORING_ROUNDS: usize = 200;
const SCORING_TOLERANCE: f64 = 1e-10;
const SAFE_PRODUCTS: std::ops::Range<f64> = 1e-300..1e300;

/// L(θ) = Σᵢ log det(Σ + Pᵢ) + xᵢᵀ(Σ + Pᵢ)⁻¹xᵢ, with Σ = diag(θ).
///
/// Each of 60 observations xᵢ is a normal draw with covariance 225·I, plus an error of known
/// covariance Pᵢ. The loss is NaN where some Σ + Pᵢ is not positive definite.
///
/// ```
/// let problem = sp_problems::Likelihood::diagonal(5, 1)?;
/// assert!(problem.value(&problem.start()) > problem.minimum());
/// # Ok::<(), sp_problems::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Likelihood {
    observations: Vec<Observation>,
    optimum: Vec<f64>,
}

#[derive(Clone, Debug)]
struct Observation {
    x: Vec<f64>,
    error: Covariance,
}

#[derive(Clone, Debug)]
enum Covariance {
    Diagonal(Vec<f64>),
    Full(Triangle),
}

/// The rows of a lower triangle: row j has j + 1 entries.
type Triangle = Vec<Vec<f64>>;

impl Likelihood {
    /// New data from `seed`, with full matrices Pᵢ, for up to 200 parameters.
    pub fn full(dimension: usize, seed: u64) -> Result<Self, Error> {
        Self::draw(dimension, seed, |a| {
            let row = |j: usize| a[..=j].iter().map(|other| dot(&a[j], other)).collect();
            Covariance::Full((0..a.len()).map(row).collect())
        })
    }

    /// The same data as [`full`](Self::full), but with only the diagonal of each Pᵢ. A measurement
    /// then takes time in proportion to p rather than p³.
    pub fn diagonal(dimension: usize, seed: u64) -> Result<Self, Error> {
        Self::draw(dimension, seed, |a| {
            Covariance::Diagonal(a.iter().map(|row| dot(row, row)).collect())
        })
    }

    fn draw(
        dimension: usize,
        seed: u64,
        covariance: impl Fn(&[Vec<f64>]) -> Covariance,
    ) -> Result<Self, Error> {
        require_size("the dimension", dimension, MAX_DIMENSION)?;
        let mut rng = generator(seed);
        let observe = |_| {
            let (x, factor) = draw_observation(dimension, &mut rng);
            Observation { x, error: covariance(&factor) }
        };
        let observations: Vec<_> = (0..OBSERVATIONS).map(observe).collect();
        Ok(Self { optimum: fisher_scoring(&observations, dimension), observations })
    }

    /// The number of parameters.
    pub fn dimension(&self) -> usize {
        self.optimum.len()
    }

    /// The start: every variance at 400.
    pub fn start(&self) -> Vec<f64> {
        vec![START_VARIANCE; self.dimension()]
    }

    /// The noise-free loss at the variances `theta`.
    pub fn value(&self, theta: &[f64]) -> f64 {
        if theta.len() != self.dimension() {
            return f64::NAN;
        }
        let mut determinant = LogProduct { logarithm: 0.0, product: 1.0 };
        let distance: f64 =
            self.observations.iter().map(|o| o.distance(theta, &mut determinant)).sum();
        distance + determinant.logarithm + libm::log(determinant.product)
    }

    /// The variances of greatest likelihood for these data.
    pub fn optimum(&self) -> Vec<f64> {
        self.optimum.clone()
    }

    /// The least loss, L(θ*) of equation 4.1.
    pub fn minimum(&self) -> f64 {
        self.value(&self.optimum)
    }
}

/// An observation, and the matrix A behind its error.
fn draw_observation(dimension: usize, rng: &mut Generator) -> (Vec<f64>, Vec<Vec<f64>>) {
    let sources: Vec<f64> = (0..ERROR_SOURCES).map(|_| normal(rng)).collect();
    let component = |_| {
        let row: Vec<f64> = (0..ERROR_SOURCES).map(|_| uniform(rng, &(-1.0..=1.0))).collect();
        (TRUE_VARIANCE.sqrt() * normal(rng) + dot(&row, &sources), row)
    };
    (0..dimension).map(component).unzip()
}

impl Observation {
    /// xᵀC⁻¹x, where C = Σ + P. It multiplies `determinant` by det C.
    fn distance(&self, theta: &[f64], determinant: &mut LogProduct) -> f64 {
        match &self.error {
            Covariance::Diagonal(variances) => {
                let term = |((theta, variance), x): ((&f64, &f64), &f64)| {
                    determinant.multiply(theta + variance);
                    x * x / (theta + variance)
                };
                theta.iter().zip(variances).zip(&self.x).map(term).sum()
            }
            Covariance::Full(error) => {
                let factor = cholesky(error, theta);
                let whitened = solve_lower(&factor, &self.x);
                factor.iter().for_each(|row| determinant.multiply(square(row[row.len() - 1])));
                dot(&whitened, &whitened)
            }
        }
    }

    /// (C⁻¹)ⱼⱼ and (C⁻¹x)ⱼ for each j.
    fn precisions(&self, theta: &[f64]) -> Vec<(f64, f64)> {
        let components = 0..theta.len();
        match &self.error {
            Covariance::Diagonal(variances) => {
                let precision = |j: usize| 1.0 / (theta[j] + variances[j]);
                components.map(|j| (precision(j), precision(j) * self.x[j])).collect()
            }
            Covariance::Full(error) => {
                let factor = cholesky(error, theta);
                let whitened = solve_lower(&factor, &self.x);
                let entries = |j: usize| {
                    let unit: Vec<f64> = (0..theta.len()).map(|i| f64::from(i == j)).collect();
                    let column = solve_lower(&factor, &unit);
                    (dot(&column, &column), dot(&column, &whitened))
                };
                components.map(entries).collect()
            }
        }
    }
}

/// ln of a product of positive factors, with one logarithm for as many of them as a float can hold.
/// The logarithms would otherwise take most of a measurement's time.
struct LogProduct {
    logarithm: f64,
    product: f64,
}

impl LogProduct {
    /// A factor that is not positive makes the result NaN.
    fn multiply(&mut self, factor: f64) {
        let product = self.product * factor;
        if SAFE_PRODUCTS.contains(&product) {
            self.product = product;
        } else {
            self.logarithm += libm::log(self.product) + libm::log(factor);
            self.product = 1.0;
        }
    }
}

/// The Cholesky factor of `error` + diag(`theta`), which holds NaN if there is none. It is written
/// out because matrix libraries round differently from one processor to the next.
fn cholesky(error: &Triangle, theta: &[f64]) -> Triangle {
    let mut factor = Triangle::with_capacity(error.len());
    for (j, entries) in error.iter().enumerate() {
        let mut row = solve_lower(&factor, entries);
        row.push((entries[j] + theta[j] - dot(&row, &row)).sqrt());
        factor.push(row);
    }
    factor
}

fn solve_lower(factor: &Triangle, right: &[f64]) -> Vec<f64> {
    let mut solution = Vec::with_capacity(right.len());
    for (j, row) in factor.iter().enumerate() {
        solution.push((right[j] - dot(row, &solution)) / row[j]);
    }
    solution
}

/// Minimises the loss with the diagonal of the Fisher information, which dominates the rest since
/// Pᵢ is small beside Σ.
fn fisher_scoring(observations: &[Observation], dimension: usize) -> Vec<f64> {
    let mut theta = vec![TRUE_VARIANCE; dimension];
    for _ in 0..MAX_SCORING_ROUNDS {
        let precisions: Vec<_> = observations.iter().map(|o| o.precisions(&theta)).collect();
        let mut largest_step = 0.0_f64;
        for (j, variance) in theta.iter_mut().enumerate() {
            let slope: f64 = precisions.iter().map(|p| p[j].0 - square(p[j].1)).sum();
            let information: f64 = precisions.iter().map(|p| square(p[j].0)).sum();
            *variance -= slope / information;
            largest_step = largest_step.max((slope / information).abs());
        }
        if largest_step < SCORING_TOLERANCE * TRUE_VARIANCE {
            break;
        }
    }
    theta
}
