//! Draws that give the same bits on every machine.

use std::ops::RangeInclusive;

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

pub(crate) type Generator = Xoshiro256PlusPlus;

pub(crate) fn generator(seed: u64) -> Generator {
    Generator::seed_from_u64(seed)
}

/// Rounds a draw to single precision. `rand_distr` calls the system's logarithm, whose last bit
/// differs between machines, and a diverging run would magnify that bit.
pub(crate) fn portable(draw: f64) -> f64 {
    f64::from(draw as f32)
}

pub(crate) fn normal(rng: &mut Generator) -> f64 {
    portable(rng.sample(StandardNormal))
}

pub(crate) fn uniform(rng: &mut Generator, range: &RangeInclusive<f64>) -> f64 {
    range.start() + (range.end() - range.start()) * rng.random::<f64>()
}

pub(crate) fn uniform_point(range: RangeInclusive<f64>, dimension: usize, seed: u64) -> Vec<f64> {
    let mut rng = generator(seed);
    (0..dimension).map(|_| uniform(&mut rng, &range)).collect()
}
