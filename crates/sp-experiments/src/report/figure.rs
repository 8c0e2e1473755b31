//! A figure as data. Its CSV and its SVG come from the same points.

use super::number::significant;
use super::table::to_csv;
use super::{Axis, Sample};

/// One digit more than the tables, so that a curve redrawn from the CSV is smooth.
const DIGITS: usize = 4;

#[derive(Clone, Debug)]
pub(crate) struct Figure {
    pub(super) name: String,
    pub(super) caption: String,
    pub(super) columns: usize,
    pub(super) panels: Vec<Panel>,
}

#[derive(Clone, Debug)]
pub(crate) struct Panel {
    pub(super) title: String,
    pub(super) x: Axis,
    pub(super) y: Axis,
    pub(super) series: Vec<Series>,
}

/// Series with the same label share a colour, and an entry in the legend.
#[derive(Clone, Debug)]
pub(crate) struct Series {
    pub(super) label: String,
    pub(super) mark: Mark,
    pub(super) points: Vec<Point>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    /// A line, in a band from quartile to quartile if the points are samples.
    Line,
    /// A line with a dot at each point.
    Dots,
    /// The dots alone, to set against a line.
    Points,
    /// A grey line: a level curve, a bound or a start.
    Guide,
    /// A box from quartile to quartile at each point, with whiskers to the extremes.
    Boxes,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub(super) x: f64,
    /// The value, or the median of a sample.
    pub(super) y: f64,
    /// A sample's least value, quartiles and greatest value.
    pub(super) spread: Option<[f64; 4]>,
}

impl Figure {
    pub(crate) fn new(
        name: &str,
        caption: &str,
        columns: usize,
        panels: impl IntoIterator<Item = Panel>,
    ) -> Self {
        let panels = panels.into_iter().collect();
        Self { name: name.to_owned(), caption: caption.to_owned(), columns, panels }
    }

    pub(super) fn series(&self) -> impl Iterator<Item = &Series> {
        self.panels.iter().flat_map(|panel| &panel.series)
    }

    pub(super) fn to_csv(&self) -> String {
        let has_spread = self.series().flat_map(|s| &s.points).any(|point| point.spread.is_some());
        let header = ["panel", "series", "x", "y", "least", "quartile 1", "quartile 3", "greatest"];
        let width = if has_spread { header.len() } else { header.len() / 2 };
        let mut records = vec![header[..width].iter().map(|&title| title.to_owned()).collect()];
        for panel in &self.panels {
            for series in &panel.series {
                for point in &series.points {
                    let values =
                        [point.x, point.y].into_iter().chain(point.spread.into_iter().flatten());
                    let mut record = vec![panel.title.clone(), series.label.clone()];
                    record.extend(values.map(|value| significant(value, DIGITS)));
                    record.resize(width, String::new());
                    records.push(record);
                }
            }
        }
        to_csv(records)
    }
}

impl Panel {
    pub(crate) fn new(
        title: &str,
        x: Axis,
        y: Axis,
        series: impl IntoIterator<Item = Series>,
    ) -> Self {
        Self { title: title.to_owned(), x, y, series: series.into_iter().collect() }
    }
}

impl Series {
    pub(crate) fn values(
        label: &str,
        mark: Mark,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        let points = points.into_iter().map(|(x, y)| Point { x, y, spread: None }).collect();
        Self { label: label.to_owned(), mark, points }
    }

    pub(crate) fn samples<S: std::borrow::Borrow<Sample>>(
        label: &str,
        mark: Mark,
        points: impl IntoIterator<Item = (f64, S)>,
    ) -> Self {
        let point = |(x, sample): (f64, S)| {
            let sample = sample.borrow();
            let spread = [0.0, 0.25, 0.75, 1.0].map(|share| sample.quantile(share));
            Point { x, y: sample.median(), spread: Some(spread) }
        };
        Self { label: label.to_owned(), mark, points: points.into_iter().map(point).collect() }
    }

    /// Every height that is drawn.
    pub(super) fn heights(&self) -> impl Iterator<Item = f64> {
        let drawn = if self.mark == Mark::Boxes { 0..4 } else { 1..3 };
        self.points.iter().flat_map(move |point| {
            let spread = point.spread.as_ref().map_or(&[][..], |spread| &spread[drawn.clone()]);
            spread.iter().copied().chain([point.y])
        })
    }
}
