//! What the search believes about the loss near the centre, in one of two forms.

use ndarray::{Array1, Array2};
use rand::Rng;
use serde::{Deserialize, Serialize};

use super::chart::Limits;
use super::diagonal::Diagonal;
use super::noise::Noise;
use super::quadratic::Quadratic;
use super::readings::Readings;
use super::step::Fence;

/// The regression costs p⁶ per round, which beyond this outweighs many a loss.
const MOST_FOR_A_QUADRATIC: usize = 40;

/// What the rounds say about the probe width. All are variances of a wide pair's odd part.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Evidence {
    /// The scatter that does not depend on the width.
    pub(super) white: f64,
    /// The scatter that grows as the slope does, which is what a shared seed leaves.
    pub(super) proportional: f64,
    /// The scatter that grows faster.
    pub(super) misfit: f64,
    /// What the loss's lopsidedness adds, and no amount of averaging removes.
    pub(super) bias: f64,
    /// What the slope accounts for.
    pub(super) signal: f64,
}

impl Evidence {
    /// The variance of an odd part at `width` times the wide probes'.
    pub(super) fn scatter(&self, width: f64) -> f64 {
        self.white + self.proportional * width.powi(2) + self.misfit * width.powi(6)
    }
}

/// Where the run stands, for a model that is asked for a step.
pub(super) struct Situation<'a> {
    pub(super) centre: &'a Array1<f64>,
    pub(super) start: &'a Array1<f64>,
    pub(super) fence: Fence<'a>,
    /// The longest step, in probe widths.
    pub(super) radius: f64,
    /// The share of the run that has passed.
    pub(super) progress: f64,
}

/// Narrows the probes along one direction alone.
pub(super) struct Squeeze {
    pub(super) direction: Array1<f64>,
    pub(super) factor: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Model {
    Quadratic(Box<Quadratic>),
    Diagonal(Box<Diagonal>),
}

macro_rules! either {
    ($self:expr, $model:ident => $call:expr) => {
        match $self {
            Model::Quadratic($model) => $call,
            Model::Diagonal($model) => $call,
        }
    };
}

impl Default for Model {
    fn default() -> Self {
        Self::new(1)
    }
}

impl Model {
    pub(super) fn new(p: usize) -> Self {
        if p <= MOST_FOR_A_QUADRATIC {
            Self::Quadratic(Box::new(Quadratic::new(p)))
        } else {
            Self::Diagonal(Box::new(Diagonal::new(p)))
        }
    }

    pub(super) fn is_diagonal(&self) -> bool {
        matches!(self, Self::Diagonal(_))
    }

    /// The pairs that a round should have, and the share of them that should be narrow.
    pub(super) fn pairs_wanted(&self) -> (usize, f64) {
        either!(self, model => model.pairs_wanted())
    }

    /// The offset of a wide probe.
    pub(super) fn draw(&mut self, rng: &mut impl Rng) -> Array1<f64> {
        either!(self, model => model.draw(rng))
    }

    /// The length of `offset` in probe widths.
    pub(super) fn length(&self, offset: &Array1<f64>) -> f64 {
        root_mean_square(&either!(self, model => model.whiten(offset)))
    }

    /// C⁻¹ `offset`, where C is the probes' covariance: the normal that belongs to a direction.
    pub(super) fn normal(&self, offset: &Array1<f64>) -> Array1<f64> {
        either!(self, model => model.normal(offset))
    }

    /// The root mean square of the wide offsets, per parameter.
    pub(super) fn spreads(&self) -> &Array1<f64> {
        either!(self, model => model.spreads())
    }

    /// Takes in a round, and describes the loss around `centre`. `None` if it held no news.
    pub(super) fn learn(
        &mut self,
        readings: &Readings,
        centre: &Array1<f64>,
        noise: &Noise,
        rng: &mut impl Rng,
    ) -> Option<Evidence> {
        match self {
            Self::Quadratic(model) => model.learn(readings, centre, noise, rng),
            Self::Diagonal(model) => model.learn(readings, noise),
        }
    }

    /// The step that the last `learn` suggests.
    pub(super) fn propose(&self, situation: &Situation<'_>) -> Option<Array1<f64>> {
        either!(self, model => model.propose(situation))
    }

    /// The inverse of the curvature, where the model knows how parameters interact.
    pub(super) fn coupling(&self) -> Option<Array2<f64>> {
        if let Self::Quadratic(model) = self { model.coupling() } else { None }
    }

    /// The part of the signal that `step` would remove, where the model can tell.
    pub(super) fn levelled_by(&self, step: &Array1<f64>) -> Option<f64> {
        if let Self::Quadratic(model) = self { model.levelled_by(step) } else { None }
    }

    /// Ends the round: widens the probes by e^`growth` and shapes them to the loss. The centre
    /// has `moved` so many probe widths.
    pub(super) fn reshape(
        &mut self,
        growth: f64,
        squeezes: &[Squeeze],
        limits: &Limits,
        moved: f64,
    ) {
        match self {
            Self::Quadratic(model) => model.reshape(growth, squeezes, limits, moved),
            Self::Diagonal(model) => model.reshape(growth, limits),
        }
    }

    /// How often the next round should be measured.
    pub(super) fn repeats(&self) -> usize {
        if let Self::Quadratic(model) = self { model.repeats() } else { 1 }
    }
}

/// The length of a whitened offset in probe widths.
pub(super) fn root_mean_square(whitened: &Array1<f64>) -> f64 {
    (whitened.dot(whitened) / whitened.len() as f64).sqrt()
}
