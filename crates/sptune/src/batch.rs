//! The points that an optimizer asks for.

use sp_core::ndarray::ArrayView2;

/// Points that can be measured in any order, or all at once.
///
/// A measurement is one row. In a run that compares it is a pair: rows `2i` and `2i + 1` are the
/// plus and the minus side of measurement `i`.
#[derive(Clone, Copy, Debug)]
pub struct Batch<'a> {
    pub(crate) inner: &'a sp_core::Batch,
    pub(crate) points: &'a [f64],
    pub(crate) dimension: usize,
    pub(crate) rows_per_result: usize,
    pub(crate) sign: f64,
    /// The run's measurements so far, those of this batch included.
    pub(crate) spent: usize,
}

impl<'a> Batch<'a> {
    /// The batch's number within its run.
    #[inline]
    pub fn id(&self) -> u64 {
        self.inner.id()
    }

    /// The number of points.
    #[inline]
    pub fn len(&self) -> usize {
        self.inner.len()
    }

    /// Whether there are no points, which is never so.
    pub fn is_empty(&self) -> bool {
        self.inner.is_empty()
    }

    /// The point in `row`.
    ///
    /// # Panics
    /// If there is no such row.
    #[inline]
    pub fn point(&self, row: usize) -> &'a [f64] {
        &self.points[row * self.dimension..][..self.dimension]
    }

    /// The points in order.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &'a [f64]> + use<'a> {
        let batch = *self;
        (0..self.len()).map(move |row| batch.point(row))
    }

    /// All points, one per row.
    pub fn points(&self) -> ArrayView2<'a, f64> {
        ArrayView2::from_shape((self.len(), self.dimension), self.points).expect("whole rows")
    }

    /// All points, row after row.
    #[inline]
    pub fn as_slice(&self) -> &'a [f64] {
        self.points
    }

    /// A seed below 2³¹ for each point, for the loss's own randomness. Points whose losses will
    /// be subtracted share one, so that their common noise cancels.
    #[inline]
    pub fn seeds(&self) -> &'a [u64] {
        self.inner.seeds()
    }

    /// The number of results that the batch takes.
    #[inline]
    pub fn measurements(&self) -> usize {
        self.len() / self.rows_per_result
    }

    /// The run's measurements before this batch.
    pub fn measurements_before(&self) -> usize {
        self.spent + self.waiting().count() - self.measurements()
    }

    /// The loss or the difference that measurement `index` was told; NaN if it failed.
    pub fn told(&self, index: usize) -> Option<f64> {
        let row = index.checked_mul(self.rows_per_result)?;
        let factor = self.sign * self.rows_per_result as f64;
        self.inner.is_told(row).then(|| factor * self.inner.losses()[row])
    }

    /// The measurements that have not been told yet.
    pub fn waiting(&self) -> impl Iterator<Item = usize> + use<'a> {
        let batch = *self;
        (0..self.measurements()).filter(move |&index| batch.told(index).is_none())
    }
}
