//! Between the user's parameters and the engine's, which are all free and all linear.

use std::sync::Arc;

use sp_core::Space;

use crate::plan::Projection;
use crate::{Error, Parameter, Parameters};

/// A typical step on a log scale that has an open side: a factor of 1.6.
const OPEN_LOG_STEP: f64 = 0.5;

/// The engine sees no fixed parameter, and sees ln(x / start) for one on a log scale.
#[derive(Debug, Default)]
pub(crate) struct Coordinates {
    /// The start in the user's terms. Empty, like `free`, where both see the same.
    whole: Vec<f64>,
    free: Vec<(usize, Parameter)>,
}

impl Coordinates {
    pub(crate) fn of(parameters: &Parameters) -> Result<Self, Error> {
        let all = || (0..parameters.len()).map(|index| parameters.nameless(index));
        if parameters.are_ordinary()
            || !all().any(|parameter| parameter.log || parameter.is_fixed())
        {
            return Ok(Self::default());
        }
        let free: Vec<_> = all().enumerate().filter(|(_, p)| !p.is_fixed()).collect();
        if free.is_empty() {
            return Err(Error::AllFixed);
        }
        let value = |p: Parameter| if p.integer && p.is_fixed() { p.max.floor() } else { p.start };
        Ok(Self { whole: all().map(value).collect(), free })
    }

    #[inline]
    pub(crate) fn is_identity(&self) -> bool {
        self.free.is_empty()
    }

    /// How many of `parameters` the engine sees.
    pub(crate) fn dimension(&self, parameters: &Parameters) -> usize {
        if self.is_identity() { parameters.len() } else { self.free.len() }
    }

    /// Appends the user's point for the engine's.
    pub(crate) fn expand_into(&self, inner: &[f64], points: &mut Vec<f64>) {
        if self.is_identity() {
            return points.extend_from_slice(inner);
        }
        let first = points.len();
        points.extend_from_slice(&self.whole);
        for ((index, parameter), &value) in self.free.iter().zip(inner) {
            points[first + index] = if parameter.log { from_log(parameter, value) } else { value };
        }
    }

    pub(crate) fn expand(&self, inner: Vec<f64>) -> Vec<f64> {
        if self.is_identity() {
            return inner;
        }
        let mut point = Vec::new();
        self.expand_into(&inner, &mut point);
        point
    }

    /// The engine's point for the user's.
    pub(crate) fn contract(&self, point: &[f64]) -> Vec<f64> {
        if self.is_identity() {
            return point.to_vec();
        }
        let inner = |p: &Parameter, value| if p.log { to_log(p, value) } else { value };
        self.free.iter().map(|(index, parameter)| inner(parameter, point[*index])).collect()
    }

    /// The parameters as the engine sees them. `scaled` lets a log scale choose its own step.
    pub(crate) fn inner(&self, scaled: bool) -> Parameters {
        let linear = |p: &Parameter| if p.log { on_log_scale(p, scaled) } else { p.clone() };
        self.free.iter().map(|(_, parameter)| linear(parameter)).collect()
    }

    /// Adds the user's projection, which works on the user's points, to `space`.
    pub(crate) fn project(self: &Arc<Self>, space: Space, project: Projection) -> Space {
        if self.is_identity() {
            return space.projection(move |x| project(x));
        }
        let coordinates = Arc::clone(self);
        space.projection(move |inner| {
            let mut point = coordinates.expand(inner.to_vec());
            project(&mut point);
            inner.copy_from_slice(&coordinates.contract(&point));
        })
    }
}

fn to_log(parameter: &Parameter, value: f64) -> f64 {
    libm::log(value.max(0.0)) - libm::log(parameter.start)
}

/// Rounding must not carry a value past a bound, nor leave one that is on a bound just short.
fn from_log(parameter: &Parameter, inner: f64) -> f64 {
    if inner <= to_log(parameter, parameter.min) {
        return parameter.min.max(f64::MIN_POSITIVE);
    }
    if inner >= to_log(parameter, parameter.max) {
        return parameter.max.min(f64::MAX);
    }
    let value = (parameter.start * libm::exp(inner)).clamp(f64::MIN_POSITIVE, f64::MAX);
    value.clamp(parameter.min, parameter.max)
}

fn on_log_scale(parameter: &Parameter, scaled: bool) -> Parameter {
    let (min, max) = (to_log(parameter, parameter.min), to_log(parameter, parameter.max));
    let relative = |step: f64| libm::log1p(step / parameter.start);
    let own_step = (scaled && (max - min).is_infinite()).then_some(OPEN_LOG_STEP);
    Parameter {
        scale: parameter.scale.map(relative).or(own_step),
        c_end: parameter.c_end.map(relative),
        r_end: parameter.r_end,
        ..Parameter::new(String::new(), 0.0).bounds(min, max)
    }
}
