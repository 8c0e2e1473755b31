//! The step gain a_k and the probe width c_k.

use std::fmt;
use std::sync::Arc;

use ndarray::Array2;

use crate::Error;
use crate::decay::Decay;
use crate::error::{require, require_length, require_positive};

type Schedule = Arc<dyn Fn(usize) -> f64 + Send + Sync>;

/// The sequences a_k = a / (A + k + 1)^α and c_k = c / (k + 1)^γ, with k from zero.
///
/// What is left unset is calibrated: `c` from the noise and the bounds, `a` from the slope and
/// the curvature at the start, and A as a tenth of the iterations.
///
/// ```
/// let gains = sp_core::Gains::practical().first_step(0.5).c(0.2);
/// ```
#[derive(Clone)]
pub struct Gains {
    pub(crate) a: Option<f64>,
    pub(crate) first_step: Option<f64>,
    pub(crate) stability: Option<f64>,
    pub(crate) alpha: f64,
    pub(crate) c: Option<f64>,
    pub(crate) gamma: f64,
    pub(crate) matrix: Option<Array2<f64>>,
    width_held_for: usize,
    step_schedule: Option<Schedule>,
    width_schedule: Option<Schedule>,
    step_power: Decay,
    width_power: Decay,
}

impl Default for Gains {
    fn default() -> Self {
        Self::practical()
    }
}

impl Gains {
    /// α = 0.602 and γ = 0.101: the slowest decay that still converges, and the usual choice.
    pub fn practical() -> Self {
        Self {
            a: None,
            first_step: None,
            stability: None,
            alpha: 0.602,
            c: None,
            gamma: 0.101,
            matrix: None,
            width_held_for: 1,
            step_schedule: None,
            width_schedule: None,
            step_power: Decay::default(),
            width_power: Decay::default(),
        }
    }

    /// α = 1 and γ = 1/6, which are the best in the limit of a long run.
    pub fn asymptotic() -> Self {
        Self::practical().alpha(1.0).gamma(1.0 / 6.0)
    }

    /// No decay, so that the estimate can follow a loss that drifts.
    pub fn constant() -> Self {
        Self::practical().alpha(0.0).gamma(0.0)
    }

    /// The numerator of the step gain.
    pub fn a(mut self, a: f64) -> Self {
        self.a = Some(a);
        self
    }

    /// Sets `a` from the first gradient, so that the first step moves a parameter this far.
    pub fn first_step(mut self, length: f64) -> Self {
        self.first_step = Some(length);
        self
    }

    /// Spall's A, which damps the early steps.
    pub fn stability(mut self, stability: f64) -> Self {
        self.stability = Some(stability);
        self
    }

    /// The exponent with which steps decay.
    pub fn alpha(mut self, alpha: f64) -> Self {
        self.alpha = alpha;
        self
    }

    /// The first probe width.
    pub fn c(mut self, c: f64) -> Self {
        self.c = Some(c);
        self
    }

    /// The exponent with which the probe width decays.
    pub fn gamma(mut self, gamma: f64) -> Self {
        self.gamma = gamma;
        self
    }

    /// Holds each probe width for this many iterations: c_k = c / (⌊k / n⌋ + 1)^γ. Wide probes
    /// smooth over local minima, which Chin's global search relies on.
    pub fn stepwise_width(mut self, iterations: usize) -> Self {
        self.width_held_for = iterations;
        self
    }

    /// Replaces a_k by a function of k.
    pub fn step_schedule(mut self, gain: impl Fn(usize) -> f64 + Send + Sync + 'static) -> Self {
        self.step_schedule = Some(Arc::new(gain));
        self.a(1.0)
    }

    /// Replaces c_k by a function of k.
    pub fn width_schedule(mut self, width: impl Fn(usize) -> f64 + Send + Sync + 'static) -> Self {
        self.width_schedule = Some(Arc::new(width));
        self.c(1.0)
    }

    /// Steps along `matrix` · ĝ, for when the inverse Hessian is roughly known.
    pub fn matrix(mut self, matrix: Array2<f64>) -> Self {
        self.matrix = Some(matrix);
        self
    }

    /// a_k / a.
    #[inline]
    pub(crate) fn step_decay(&self, k: usize) -> f64 {
        match &self.step_schedule {
            Some(gain) => gain(k),
            None => self.step_power.at(self.step_offset(), k, self.alpha),
        }
    }

    /// c_k / c.
    #[inline]
    pub(crate) fn width_decay(&self, k: usize) -> f64 {
        match &self.width_schedule {
            Some(width) => width(k),
            None => self.width_power.at(1.0, self.width_index(k), self.gamma),
        }
    }

    /// Makes the two decays cheap for these k.
    #[inline]
    pub(crate) fn prepare(&mut self, step_k: usize, width_k: usize) {
        self.step_power.prepare(self.step_offset(), step_k, self.alpha);
        self.width_power.prepare(1.0, self.width_index(width_k), self.gamma);
    }

    /// A + 1.
    #[inline]
    fn step_offset(&self) -> f64 {
        self.stability.unwrap_or(0.0) + 1.0
    }

    #[inline]
    fn width_index(&self, k: usize) -> usize {
        if self.width_held_for > 1 { k / self.width_held_for } else { k }
    }

    /// Whether the user has stated a length, which then counts in the parameters' own units.
    pub(crate) fn states_a_length(&self) -> bool {
        self.a.or(self.first_step).or(self.c).is_some()
    }

    pub(crate) fn check(&self, dimension: usize) -> Result<(), Error> {
        for (name, value) in [("a", self.a), ("first_step", self.first_step), ("c", self.c)] {
            value.map_or(Ok(()), |value| require_positive(name, value))?;
        }
        let stability = self.stability.unwrap_or(0.0);
        require(stability >= 0.0 && stability.is_finite(), "stability", "zero or more", stability)?;
        for (name, value) in [("alpha", self.alpha), ("gamma", self.gamma)] {
            require((0.0..=2.0).contains(&value), name, "between 0 and 2", value)?;
        }
        if let (Some(_), Some(first_step)) = (self.a, self.first_step) {
            require(false, "first_step", "left out when `a` is given", first_step)?;
        }
        require(self.width_held_for > 0, "stepwise_width", "at least 1", self.width_held_for)?;
        if let Some(matrix) = &self.matrix {
            require_length("rows in the gain matrix", dimension, matrix.nrows())?;
            require_length("columns in the gain matrix", dimension, matrix.ncols())?;
            require(matrix.iter().all(|m| m.is_finite()), "matrix", "finite", "not")?;
        }
        Ok(())
    }
}

impl fmt::Debug for Gains {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Gains")
            .field("a", &self.a)
            .field("first_step", &self.first_step)
            .field("stability", &self.stability)
            .field("alpha", &self.alpha)
            .field("c", &self.c)
            .field("gamma", &self.gamma)
            .finish_non_exhaustive()
    }
}
