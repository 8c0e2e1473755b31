/// A loss that counts its measurements, to check an optimiser's own count and its budget.
///
/// ```
/// let mut loss = sp_problems::Counted::new(|x: &[f64]| x[0] * x[0]);
/// assert_eq!(loss.measure(&[3.0]), 9.0);
/// assert_eq!(loss.count(), 1);
/// ```
#[derive(Clone, Debug)]
pub struct Counted<F> {
    loss: F,
    count: u64,
}

impl<F: FnMut(&[f64]) -> f64> Counted<F> {
    /// Wraps `loss`, with a count of zero.
    pub fn new(loss: F) -> Self {
        Self { loss, count: 0 }
    }

    /// Measures the loss at `x`.
    pub fn measure(&mut self, x: &[f64]) -> f64 {
        self.count += 1;
        (self.loss)(x)
    }

    /// The number of measurements so far, failed ones included.
    pub fn count(&self) -> u64 {
        self.count
    }
}
