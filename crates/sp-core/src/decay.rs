//! The powers in the gains, which would otherwise cost as much as the rest of an iteration.

use std::ops::Range;

/// An anchor serves the k that lie within 2⁻⁶ of it, relatively...
const REACH_BITS: u32 = 6;
/// ...where this many terms of the binomial series leave an error below 10⁻¹³.
const TERMS: usize = 8;

/// (offset + k)^−exponent, by a short series around a nearby anchor whose power is remembered.
/// The value depends on the arguments alone, and has the same bits on every platform.
#[derive(Clone, Debug, Default)]
pub(crate) struct Decay {
    /// The k that the series serves, from its anchor on.
    served: Range<usize>,
    /// The series in k − anchor, lowest order first.
    terms: [f64; TERMS],
    /// The last k that was prepared, and its value.
    ready: Option<(usize, f64)>,
}

impl Decay {
    /// Once `prepare` was called, every call must name the same offset and exponent.
    #[inline]
    pub(crate) fn at(&self, offset: f64, k: usize, exponent: f64) -> f64 {
        match self.ready {
            Some((ready, value)) if ready == k => value,
            _ => Self::around(offset, k, exponent).sum(k),
        }
    }

    /// Makes `at` a look-up for this `k`.
    #[inline]
    pub(crate) fn prepare(&mut self, offset: f64, k: usize, exponent: f64) {
        if !self.served.contains(&k) {
            *self = Self::around(offset, k, exponent);
        }
        self.ready = Some((k, self.sum(k)));
    }

    #[cold]
    fn around(offset: f64, k: usize, exponent: f64) -> Self {
        let span = 1 << (k >> REACH_BITS).max(1).ilog2();
        let anchor = k - k % span;
        let base = offset + anchor as f64;
        let (mut terms, inverse) = ([libm::pow(base, -exponent); TERMS], base.recip());
        for n in 1..TERMS {
            terms[n] = terms[n - 1] * ((1.0 - exponent - n as f64) * (n as f64).recip() * inverse);
        }
        Self { served: anchor..anchor + span, terms, ready: None }
    }

    #[inline]
    fn sum(&self, k: usize) -> f64 {
        let j = (k - self.served.start) as i64 as f64;
        let ([a, b, c, d, e, f, g, h], square) = (self.terms, j * j);
        let (low, high) = (a + b * j + (c + d * j) * square, e + f * j + (g + h * j) * square);
        low + high * (square * square)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equals_the_power_whatever_is_remembered() {
        for (offset, exponent) in [(1.0, 0.602), (1.0, 0.101), (101.5, 1.0), (1.0, 2.0), (1.0, 0.0)]
        {
            let mut decay = Decay::default();
            for k in (0..5000).chain((5000..1 << 30).step_by(1_000_003)) {
                let unprepared = decay.at(offset, k, exponent);
                decay.prepare(offset, k, exponent);
                assert_eq!(decay.at(offset, k, exponent), unprepared);
                assert!((unprepared * (offset + k as f64).powf(exponent) - 1.0).abs() < 1e-13);
            }
        }
    }
}
