//! A point to measure.

/// In a comparison, one point is a whole match.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Point {
    /// The measurement's number in the run, from 1.
    pub(crate) id: u64,
    pub(crate) batch: u64,
    /// Its place in the batch, from 0.
    pub(crate) row: usize,
    pub(crate) seed: u64,
    /// A value for each parameter; in a match, the plus side's and then the minus side's.
    pub(crate) values: Vec<f64>,
}
