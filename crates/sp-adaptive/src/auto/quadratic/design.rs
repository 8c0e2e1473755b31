//! The history as the rows of a regression around the present centre.

use ndarray::{Array1, Array2, ArrayViewMut2};
use sp_core::internal::product;

use super::history::{Datum, History, Record};
use super::scatter::{Place, Scatter};
use super::shape::Shape;
use super::terms::{Family, Terms};

/// One row per datum, in the history's order, each divided by its deviation.
pub(super) struct Design {
    /// The terms, and in the last column the datum's value.
    pub(super) rows: Array2<f64>,
    pub(super) places: Vec<Place>,
    /// One over the deviation of each row, trust included.
    pub(super) scales: Vec<f64>,
}

impl Design {
    pub(super) fn new(history: &History, terms: &Terms, shape: &Shape, centre: &Array1<f64>, scatter: &Scatter) -> Self {
        let (count, m, p) = (history.len(), terms.len(), centre.len() as f64);
        let mut rows = Vec::with_capacity(count * (m + 1));
        let (mut places, mut scales) = (Vec::with_capacity(count), Vec::with_capacity(count));
        let (mut plus, mut minus) = (vec![0.0; m], vec![0.0; m]);
        let profile = terms.families.iter().find(|(family, _)| *family == Family::Profile);
        for record in &history.records {
            let offsets = &record.points - centre;
            let (u, v) = (product(offsets.view(), shape.inverse.t()), offsets / &shape.spreads);
            let row = |matrix: &'_ Array2<f64>, i: usize| matrix.row(i).to_slice().expect("standard layout").to_vec();
            let (mut evaluated, mut r2, mut w2) = (None, 0.0, 0.0);
            for datum in &record.data {
                if evaluated.replace(datum.sides) != Some(datum.sides) {
                    let (a, b) = (row(&u, datum.sides.0), row(&u, datum.sides.1));
                    terms.evaluate(&a, &row(&v, datum.sides.0), &mut plus);
                    terms.evaluate(&b, &row(&v, datum.sides.1), &mut minus);
                    let square = |sign: f64| a.iter().zip(&b).map(|(a, b)| (a + sign * b).powi(2)).sum::<f64>();
                    (r2, w2) = (square(-1.0) / (4.0 * p), square(1.0) / (4.0 * p));
                }
                let place = Place { r2, w2, is_even: datum.level.is_some(), is_centre: datum.sides.0 == datum.sides.1 };
                let variance = scatter.variance(&place).max(record.least_variance[usize::from(place.is_even)]);
                let scale = (datum.trust * record.repeats as f64 / variance).sqrt();
                let (first, second) = (scale / 2.0, if place.is_even { scale / 2.0 } else { -scale / 2.0 });
                let start = rows.len();
                rows.extend(plus.iter().zip(&minus).map(|(plus, minus)| first * plus + second * minus));
                rows.push(scale * datum.value);
                if let Some((_, columns)) = profile {
                    rows[start + columns.start] = if place.is_even { scale * (r2 * r2 - r2) } else { 0.0 };
                }
                places.push(place);
                scales.push(scale);
            }
        }
        let mut rows = Array2::from_shape_vec((count, m + 1), rows).expect("one row per datum");
        remove_levels(history, &scales, rows.view_mut());
        Self { rows, places, scales }
    }
}

/// Each datum with its record, in the order of the rows.
pub(super) fn data(history: &History) -> impl Iterator<Item = (&Record, &Datum)> {
    history.records.iter().flat_map(|record| record.data.iter().map(move |datum| (record, datum)))
}

/// Takes each seed's weighted mean out of its even rows, which fits its unknown level exactly.
pub(super) fn remove_levels(history: &History, scales: &[f64], mut rows: ArrayViewMut2<'_, f64>) {
    let mut first = 0;
    let mut mean = Array1::zeros(rows.ncols());
    for record in &history.records {
        for level in (0..record.levels).map(Some) {
            let sharing = || (first..).zip(&record.data).filter(|(_, datum)| datum.level == level).map(|(row, _)| row);
            let total: f64 = sharing().map(|row| scales[row] * scales[row]).sum::<f64>().max(f64::MIN_POSITIVE);
            mean.fill(0.0);
            sharing().for_each(|row| mean.scaled_add(scales[row] / total, &rows.row(row)));
            sharing().for_each(|row| rows.row_mut(row).scaled_add(-scales[row], &mean));
        }
        first += record.data.len();
    }
}
