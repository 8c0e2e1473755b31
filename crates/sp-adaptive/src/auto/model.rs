//! What the search believes about the loss near the centre, in one of two forms.

use ndarray::Array1;
use rand::Rng;
use serde::{Deserialize, Serialize};

use super::chart::Limits;
use super::diagonal::Diagonal;
use super::knob;
use super::noise::Noise;
use super::quadratic::Quadratic;
use super::round::Readings;
use super::step::Fence;

/// A full quadratic costs p⁴ per round, which beyond this outweighs most losses.
const MOST_FOR_A_QUADRATIC: usize = 40;

/// What a round says about the probe width. All are variances of a wide pair's odd part.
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

/// A step, and its length in probe widths.
pub(super) struct Proposal {
    pub(super) step: Array1<f64>,
    pub(super) length: f64,
}

/// Where the run stands, for a model that is asked for a step.
pub(super) struct Situation<'a> {
    pub(super) centre: &'a Array1<f64>,
    pub(super) start: &'a Array1<f64>,
    pub(super) fence: Fence<'a>,
    /// The longest step, in probe widths.
    pub(super) radius: f64,
    /// The share of the budget that is spent.
    pub(super) progress: f64,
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

impl Model {
    pub(super) fn new(p: usize) -> Self {
        if p <= knob("PMAX", MOST_FOR_A_QUADRATIC as f64) as usize {
            Self::Quadratic(Box::new(Quadratic::new(p)))
        } else {
            Self::Diagonal(Box::new(Diagonal::new(p)))
        }
    }

    /// The offset of a wide probe.
    pub(super) fn draw(&mut self, rng: &mut impl Rng) -> Array1<f64> {
        either!(self, model => model.draw(rng))
    }

    /// The length of `offset` in probe widths.
    pub(super) fn length(&self, offset: &Array1<f64>) -> f64 {
        either!(self, model => model.length(offset))
    }

    /// C⁻¹ `offset`, where C is the probes' covariance: the normal that belongs to a direction.
    pub(super) fn normal(&self, offset: &Array1<f64>) -> Array1<f64> {
        either!(self, model => model.normal(offset))
    }

    /// The root mean square of the wide offsets, per parameter.
    pub(super) fn spreads(&self) -> Array1<f64> {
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
        either!(self, model => model.learn(readings, centre, noise, rng))
    }

    /// The step that the last `learn` suggests.
    pub(super) fn propose(&mut self, situation: &Situation<'_>) -> Option<Proposal> {
        either!(self, model => model.propose(situation))
    }

    /// Widens the probes by e^`growth`, and shapes them to the curvature.
    pub(super) fn reshape(&mut self, growth: f64, limits: &Limits) {
        either!(self, model => model.reshape(growth, limits));
    }

    /// Narrows the probes along `direction` alone.
    pub(super) fn squeeze(&mut self, direction: &Array1<f64>, factor: f64) {
        if let Self::Quadratic(model) = self {
            model.squeeze(direction, factor);
        }
    }

    /// The inverse of the curvature, where the model knows how parameters interact.
    pub(super) fn coupling(&self) -> Option<ndarray::Array2<f64>> {
        if let Self::Quadratic(model) = self { model.coupling() } else { None }
    }

    /// How often the next round should be measured.
    pub(super) fn repeats(&self) -> usize {
        if let Self::Quadratic(model) = self { model.repeats() } else { 1 }
    }
}
