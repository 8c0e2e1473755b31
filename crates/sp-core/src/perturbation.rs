//! The random or deterministic directions Δ.

use std::array::from_fn;

use rand::{Rng, RngExt};
use rand_xoshiro::Xoshiro256PlusPlus;

/// How the direction Δ of a probe is drawn.
///
/// There is no uniform or normal choice. The gradient estimate divides by each Δᵢ, and both of
/// those put so much weight near zero that E|1/Δᵢ| is infinite (Spall 1998, step 2).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Perturbation {
    /// ±1 with equal chance, which is asymptotically the best.
    #[default]
    Bernoulli,
    /// Uniform on ±[0.5, 1.5].
    SegmentedUniform,
    /// The rows of a Hadamard matrix in turn. Over a cycle, the cross terms cancel exactly.
    Hadamard,
}

impl Perturbation {
    /// E[Δᵢ²].
    pub(crate) fn variance(self) -> f64 {
        if self == Self::SegmentedUniform { 13.0 / 12.0 } else { 1.0 }
    }

    /// Writes the `draw`-th direction of a run.
    pub(crate) fn fill(self, draw: u64, rng: &mut Xoshiro256PlusPlus, direction: &mut [f64]) {
        match self {
            Self::Bernoulli => fill_signs(rng, direction),
            Self::SegmentedUniform => {
                fill_signs(rng, direction);
                direction.iter_mut().for_each(|d| *d *= 0.5 + rng.random::<f64>());
            }
            // Sylvester's matrix without its column of ones, so that each Δᵢ also has mean zero.
            Self::Hadamard => {
                for (column, d) in (1u64..).zip(direction) {
                    *d = sign((draw & column).count_ones().into());
                }
            }
        }
    }
}

fn fill_signs(rng: &mut Xoshiro256PlusPlus, direction: &mut [f64]) {
    for chunk in direction.chunks_mut(64) {
        let mut bits = rng.next_u64();
        let (fours, rest) = chunk.as_chunks_mut::<4>();
        fours.iter_mut().for_each(|four| *four = next_signs(&mut bits));
        rest.copy_from_slice(&next_signs(&mut bits)[..rest.len()]);
    }
}

/// Writes centre ± width Δ in one pass, for the Bernoulli Δ that `fill` would draw.
#[inline]
pub(crate) fn fill_sides(
    rng: &mut Xoshiro256PlusPlus,
    (centre, width): (&[f64], f64),
    plus: &mut [f64],
    minus: &mut [f64],
) {
    let (centre, centre_rest) = centre.as_chunks::<4>();
    let ((plus, plus_rest), (minus, minus_rest)) = (plus.as_chunks_mut(), minus.as_chunks_mut());
    let mut bits = 0;
    let mut offsets = |four: usize| {
        if four.is_multiple_of(16) {
            bits = rng.next_u64();
        }
        next_signs(&mut bits).map(|sign| sign * width)
    };
    for (four, ((plus, minus), x)) in plus.iter_mut().zip(minus).zip(centre).enumerate() {
        let d = offsets(four);
        (*plus, *minus) =
            (from_fn::<_, 4, _>(|i| x[i] + d[i]), from_fn::<_, 4, _>(|i| x[i] - d[i]));
    }
    if !centre_rest.is_empty() {
        let rest = plus_rest.iter_mut().zip(minus_rest).zip(centre_rest);
        for (((plus, minus), x), d) in rest.zip(offsets(centre.len())) {
            (*plus, *minus) = (x + d, x - d);
        }
    }
}

/// Takes four signs from `bits`. A table lets the loops above work on whole vectors.
#[inline]
fn next_signs(bits: &mut u64) -> [f64; 4] {
    static SIGNS: [[f64; 4]; 16] = {
        let (mut table, mut n) = ([[0.0; 4]; 16], 0);
        while n < 16 {
            table[n as usize] = [sign(n), sign(n >> 1), sign(n >> 2), sign(n >> 3)];
            n += 1;
        }
        table
    };
    let signs = SIGNS[(*bits % 16) as usize];
    *bits /= 16;
    signs
}

/// −1 if the lowest bit is set, and 1 otherwise.
#[inline]
const fn sign(bits: u64) -> f64 {
    f64::from_bits(1f64.to_bits() | (bits << 63))
}
