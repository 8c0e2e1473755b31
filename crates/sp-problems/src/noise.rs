//! Noise models. Each has mean zero, so the mean of a measurement is the noise-free loss.

use rand::RngExt;
use rand_distr::{Exp1, StudentT};

use crate::Error;
use crate::error::require;
use crate::random::{Generator, generator, normal, portable};

/// What a measurement adds to the true loss.
///
/// ```
/// use sp_problems::Noise;
///
/// let noise = Noise::gaussian(0.5)?;
/// let mut stream = noise.stream(7);
/// assert_ne!(stream.apply(2.0), stream.apply(2.0));
/// assert_eq!(noise.apply(2.0, 7), noise.apply(2.0, 7));
/// # Ok::<(), sp_problems::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Noise {
    size: f64,
    shape: Shape,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape {
    Gaussian,
    Relative,
    Skewed,
    HeavyTailed(StudentT<f64>),
    Outliers { rate: f64, factor: f64 },
}

impl Noise {
    /// No noise.
    pub const NONE: Self = Self { size: 0.0, shape: Shape::Gaussian };

    /// Normal noise with standard deviation `sigma`.
    pub fn gaussian(sigma: f64) -> Result<Self, Error> {
        Self::new(sigma, Shape::Gaussian)
    }

    /// Normal noise whose standard deviation is `fraction` of the loss.
    pub fn relative(fraction: f64) -> Result<Self, Error> {
        Self::new(fraction, Shape::Relative)
    }

    /// Centred exponential noise with standard deviation `sigma`: usually a little low and
    /// sometimes far too high, like a waiting time.
    pub fn skewed(sigma: f64) -> Result<Self, Error> {
        Self::new(sigma, Shape::Skewed)
    }

    /// Student's t times `scale`. It needs more than one degree of `freedom` to have a mean.
    pub fn heavy_tailed(scale: f64, freedom: f64) -> Result<Self, Error> {
        require("the degrees of freedom", freedom, freedom > 1.0, "above 1")?;
        let student = StudentT::new(freedom).expect("the degrees of freedom are positive");
        Self::new(scale, Shape::HeavyTailed(student))
    }

    /// Normal noise with standard deviation `sigma`, which is `factor` times larger in a share
    /// `rate` of the measurements.
    pub fn with_outliers(sigma: f64, rate: f64, factor: f64) -> Result<Self, Error> {
        require("the rate of outliers", rate, (0.0..=1.0).contains(&rate), "from 0 to 1")?;
        require("the factor of outliers", factor, factor >= 1.0, "at least 1")?;
        Self::new(sigma, Shape::Outliers { rate, factor })
    }

    fn new(size: f64, shape: Shape) -> Result<Self, Error> {
        require("the size of the noise", size, size >= 0.0, "finite and at least 0")?;
        Ok(Self { size, shape })
    }

    /// One measurement of `loss`, with the noise that belongs to `seed`.
    ///
    /// The two points of a pair share their seed, so passing that seed makes additive noise cancel
    /// in their difference. For independent noise use [`stream`](Self::stream).
    pub fn apply(&self, loss: f64, seed: u64) -> f64 {
        self.stream(seed).apply(loss)
    }

    /// A source of independent draws.
    pub fn stream(&self, seed: u64) -> NoiseStream {
        NoiseStream { noise: *self, rng: generator(seed) }
    }
}

/// Independent draws of a [`Noise`].
#[derive(Clone, Debug)]
pub struct NoiseStream {
    noise: Noise,
    rng: Generator,
}

impl NoiseStream {
    /// One measurement of `loss`, with fresh noise.
    pub fn apply(&mut self, loss: f64) -> f64 {
        let (Noise { size, shape }, rng) = (self.noise, &mut self.rng);
        if size == 0.0 {
            return loss;
        }
        let draw = match shape {
            Shape::Gaussian => normal(rng),
            Shape::Relative => loss * normal(rng),
            Shape::Skewed => portable(rng.sample(Exp1)) - 1.0,
            Shape::HeavyTailed(student) => portable(rng.sample(student)),
            Shape::Outliers { rate, factor } => {
                normal(rng) * if rng.random_bool(rate) { factor } else { 1.0 }
            }
        };
        loss + size * draw
    }
}
