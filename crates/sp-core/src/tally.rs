//! A running mean and variance.

use serde::{Deserialize, Serialize};

/// Welford's recurrence over the measurements that did not fail.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Tally {
    count: usize,
    mean: f64,
    squares: f64,
}

impl Tally {
    /// Counts `value`, unless it is NaN or infinite.
    pub fn add(&mut self, value: f64) {
        if value.is_finite() {
            self.count += 1;
            let surprise = value - self.mean;
            self.mean += surprise / self.count as f64;
            self.squares += surprise * (value - self.mean);
        }
    }

    /// How many values were counted.
    pub fn count(&self) -> usize {
        self.count
    }

    /// NaN without a value.
    pub fn mean(&self) -> f64 {
        if self.count == 0 { f64::NAN } else { self.mean }
    }

    /// The sample standard deviation; NaN without two values.
    pub fn deviation(&self) -> f64 {
        if self.count < 2 { f64::NAN } else { (self.squares / (self.count - 1) as f64).sqrt() }
    }

    /// The standard error of the mean; NaN without two values.
    pub fn standard_error(&self) -> f64 {
        self.deviation() / (self.count as f64).sqrt()
    }

    /// The root mean square; NaN without a value.
    pub fn rms(&self) -> f64 {
        (self.mean * self.mean + self.squares / self.count as f64).sqrt()
    }
}

impl Extend<f64> for Tally {
    fn extend<I: IntoIterator<Item = f64>>(&mut self, values: I) {
        values.into_iter().for_each(|value| self.add(value));
    }
}

impl FromIterator<f64> for Tally {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut tally = Self::default();
        tally.extend(values);
        tally
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn skips_failures_and_keeps_precision_under_an_offset() {
        let tally: Tally =
            [1e9 + 1.0, f64::NAN, 1e9 + 2.0, f64::INFINITY, 1e9 + 3.0].into_iter().collect();
        assert_eq!((tally.count(), tally.mean(), tally.deviation()), (3, 1e9 + 2.0, 1.0));
    }
}
