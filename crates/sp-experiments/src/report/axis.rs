//! Axes with round ticks, in arithmetic that places every pixel alike on every machine.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use super::number;

/// The most ticks on an axis.
const MAX_TICKS: f64 = 7.0;
/// The empty share at each end of an axis.
const PADDING: f64 = 0.06;

#[derive(Clone, Debug)]
pub(crate) struct Axis {
    pub(super) title: String,
    scale: Scale,
}

#[derive(Clone, Debug)]
enum Scale {
    Linear,
    Log,
    /// The positions 0, 1, … with a name each.
    Names(Vec<String>),
}

/// An axis that spans the data of a panel. Its ends are logarithms on a log scale.
#[derive(Clone, Debug)]
pub(super) struct Span {
    scale: Scale,
    low: f64,
    high: f64,
}

impl Axis {
    pub(crate) fn linear(title: &str) -> Self {
        Self { title: title.to_owned(), scale: Scale::Linear }
    }

    /// A zero is drawn at the axis's lower end.
    pub(crate) fn log(title: &str) -> Self {
        Self { title: title.to_owned(), scale: Scale::Log }
    }

    pub(crate) fn names(title: &str, names: impl IntoIterator<Item = impl ToString>) -> Self {
        let names = names.into_iter().map(|name| name.to_string()).collect();
        Self { title: title.to_owned(), scale: Scale::Names(names) }
    }

    pub(super) fn span(&self, values: impl Iterator<Item = f64>) -> Span {
        let places = values.map(|value| self.scale.place(value)).filter(|place| place.is_finite());
        let (low, high) = places.fold((f64::MAX, f64::MIN), |(l, h), p| (l.min(p), h.max(p)));
        let flat = matches!(self.scale, Scale::Names(_)) || low == high;
        let padding = if flat { 0.5 } else { PADDING * (high - low) };
        Span { scale: self.scale.clone(), low: low - padding, high: high + padding }
    }
}

impl Scale {
    fn place(&self, value: f64) -> f64 {
        if matches!(self, Self::Log) { libm::log10(value) } else { value }
    }

    fn value(&self, place: f64) -> f64 {
        if matches!(self, Self::Log) { libm::exp10(place) } else { place }
    }
}

impl Span {
    fn ticks(&self) -> Vec<f64> {
        let Self { low, high, .. } = *self;
        let inside = |value: &f64| (low..=high).contains(&self.scale.place(*value));
        match &self.scale {
            Scale::Linear => multiples(low, high, round_step(high - low)),
            Scale::Names(_) => multiples(low, high, 1.0),
            Scale::Log if high - low < 0.7 => {
                let (low, high) = (libm::exp10(low), libm::exp10(high));
                multiples(low, high, round_step(high - low))
            }
            Scale::Log if high - low < 2.5 => {
                let decades = multiples(low - 1.0, high, 1.0).into_iter().map(libm::exp10);
                decades
                    .flat_map(|decade| [decade, 2.0 * decade, 5.0 * decade])
                    .filter(inside)
                    .collect()
            }
            Scale::Log => {
                let step = round_step(high - low).max(1.0);
                multiples(low, high, step).into_iter().map(libm::exp10).collect()
            }
        }
    }
}

/// The least of 1, 2 or 5 times a power of ten that gives no more than [`MAX_TICKS`] ticks.
fn round_step(length: f64) -> f64 {
    let least = length / MAX_TICKS;
    let power = libm::exp10(libm::log10(least).floor());
    power * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= least).unwrap_or(10.0)
}

fn multiples(low: f64, high: f64, step: f64) -> Vec<f64> {
    ((low / step).ceil() as i64..=(high / step).floor() as i64).map(|i| i as f64 * step).collect()
}

impl Ranged for Span {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (first, last): (i32, i32)) -> i32 {
        let share = (self.scale.place(*value) - self.low) / (self.high - self.low);
        first + (share.clamp(0.0, 1.0) * f64::from(last - first)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() { Vec::new() } else { self.ticks() }
    }

    fn range(&self) -> Range<f64> {
        self.scale.value(self.low)..self.scale.value(self.high)
    }
}

impl ValueFormatter<f64> for Span {
    fn format_ext(&self, value: &f64) -> String {
        match &self.scale {
            Scale::Names(names) => names[*value as usize].clone(),
            Scale::Linear | Scale::Log => number(*value),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Axis, number};

    #[test]
    fn ticks_are_round_and_never_fewer_than_two() {
        let ticks = |axis: Axis, ends: [f64; 2]| {
            axis.span(ends.into_iter())
                .ticks()
                .into_iter()
                .map(number)
                .collect::<Vec<_>>()
                .join(" ")
        };
        assert_eq!(ticks(Axis::linear(""), [0.0, 100.0]), "0 20 40 60 80 100");
        assert_eq!(ticks(Axis::log(""), [1e-9, 1e7]), "1e-5 1 1e5");
        assert_eq!(ticks(Axis::log(""), [3.0, 70.0]), "5 10 20 50");
        assert_eq!(ticks(Axis::log(""), [21.0, 29.0]), "22 24 26 28");
    }
}
