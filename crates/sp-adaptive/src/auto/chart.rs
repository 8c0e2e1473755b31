//! The coordinates that the search works in: the first probe width is one in each, and a
//! parameter that can only grow away from a bound is counted on a logarithmic scale.

use ndarray::{Array1, ArrayView1};
use serde::{Deserialize, Serialize};
use sp_core::Space;

use super::knob;

/// The first width on a logarithmic scale, in e-folds.
const FIRST_LOG_WIDTH: f64 = 0.3;
/// Nearer to the bound than this share of the start's distance, the scale turns linear, so that
/// the bound itself can be reached.
const LINEAR_SHARE: f64 = 0.05;
/// Positive bounds this many times apart describe a magnitude rather than a position.
const MAGNITUDE_RATIO: f64 = 10.0;
/// The widest probe of an open parameter, in first widths. Travel adds to it.
const WIDEST_OPEN: f64 = 30.0;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Axis {
    /// x = origin + unit · t, or x = origin + unit · sinh(rate · t) where the rate is not zero.
    origin: f64,
    unit: f64,
    rate: f64,
    lower: f64,
    upper: f64,
}

impl Axis {
    fn new(start: f64, step: f64, (lower, upper): (f64, f64), has_scale: bool) -> Self {
        let (origin, side) = match (lower.is_finite(), upper.is_finite()) {
            _ if has_scale => (start, 0.0),
            (true, false) => (lower, 1.0),
            (false, true) => (upper, -1.0),
            _ if lower > 0.0 && upper >= knob("MAG", MAGNITUDE_RATIO) * lower && upper.is_finite() => (0.0, 1.0),
            _ => (start, 0.0),
        };
        let distance = (start - origin).abs();
        let lin = knob("LIN", LINEAR_SHARE);
        let (unit, rate) = if side == 0.0 {
            (step, 0.0)
        } else if distance > 0.0 {
            (side * lin * distance, FIRST_LOG_WIDTH.min(2.0 * step / distance))
        } else {
            (side * step / FIRST_LOG_WIDTH, FIRST_LOG_WIDTH)
        };
        let mut axis = Self { origin, unit, rate, lower, upper };
        let (a, b) = (axis.coordinate(lower), axis.coordinate(upper));
        (axis.lower, axis.upper) = (a.min(b), a.max(b));
        axis
    }

    fn coordinate(&self, x: f64) -> f64 {
        let t = (x - self.origin) / self.unit;
        if self.rate == 0.0 { t } else { libm::asinh(t) / self.rate }
    }

    fn value(&self, t: f64) -> f64 {
        let t = if self.rate == 0.0 { t } else { libm::sinh(self.rate * t) };
        (self.origin + self.unit * t).clamp(-f64::MAX / 4.0, f64::MAX / 4.0)
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Chart {
    axes: Vec<Axis>,
}

impl Chart {
    pub(super) fn new(space: &Space, start: &[f64]) -> Self {
        let steps = space.typical_steps(start);
        let axis = |i: usize| Axis::new(start[i], steps[i], space.range(i), space.scale(i).is_some());
        Self { axes: (0..start.len()).map(axis).collect() }
    }

    pub(super) fn coordinates(&self, x: &[f64]) -> Array1<f64> {
        self.axes.iter().zip(x).map(|(axis, &x)| axis.coordinate(x)).collect()
    }

    pub(super) fn write_values(&self, t: ArrayView1<'_, f64>, x: &mut [f64]) {
        for ((x, axis), &t) in x.iter_mut().zip(&self.axes).zip(t) {
            *x = axis.value(t);
        }
    }

    pub(super) fn value(&self, i: usize, t: f64) -> f64 {
        self.axes[i].value(t)
    }

    /// The coordinate of the whole number nearest to where `t` lies.
    pub(super) fn rounded(&self, i: usize, t: f64) -> f64 {
        self.axes[i].coordinate(self.value(i, t).round())
    }

    pub(super) fn range(&self, i: usize) -> (f64, f64) {
        (self.axes[i].lower, self.axes[i].upper)
    }

    /// The least and the largest spread that probes around `centre` may have, per parameter.
    /// `daring` widens the limit of the parameters whose range is open.
    pub(super) fn spread_limits(&self, space: &Space, centre: &Array1<f64>, daring: f64) -> Limits {
        let open = self.axes.iter().zip(centre).filter(|(axis, _)| axis.rate == 0.0 && (axis.upper - axis.lower).is_infinite());
        let travel = open.map(|(_, t)| t.abs()).fold(0.0, f64::max);
        let widest = |(axis, t): (&Axis, &f64)| {
            let range = axis.upper - axis.lower;
            let own = match (axis.rate == 0.0, range.is_finite()) {
                (true, true) => f64::INFINITY,
                (true, false) => daring * WIDEST_OPEN + travel / 2.0,
                (false, _) => daring.min(3.0) * knob("LOGCAP", 0.8) / axis.rate,
            };
            // A fixed parameter's probes are clipped to nothing, whatever its spread.
            if range > 0.0 { own.min(knob("CAP", 0.33) * range) } else { 1.0 }
        };
        let most: Array1<f64> = self.axes.iter().zip(centre).map(widest).collect();
        let mut least = centre.mapv(|t| 1e-9 * (1.0 + t.abs()));
        for &i in space.integer_positions() {
            let (axis, x) = (&self.axes[i], self.value(i, centre[i]));
            let unit = (axis.coordinate(x + 0.5) - axis.coordinate(x - 0.5)).abs();
            least[i] = (0.5 * unit).min(most[i]);
        }
        Limits { least, most }
    }
}

pub(super) struct Limits {
    pub(super) least: Array1<f64>,
    pub(super) most: Array1<f64>,
}
