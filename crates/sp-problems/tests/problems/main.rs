//! The problems against values from an independent NumPy implementation, and against theory.

mod functions;
mod models;
mod noise;

#[track_caller]
fn assert_close(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance, "{actual} is not {expected} ± {tolerance}");
}
