//! Bernoulli signs, drawn 64 at a time and applied four at a time.
//!
//! Each function takes the same signs from the same generator, so a direction can be drawn again
//! from a copy of the generator instead of being stored.

use std::array::from_fn;

use rand::Rng;
use rand_xoshiro::Xoshiro256PlusPlus;

/// −1 if the lowest bit is set, and 1 otherwise.
#[inline]
pub(crate) const fn sign(bits: u64) -> f64 {
    f64::from_bits(1f64.to_bits() | (bits << 63))
}

/// The signs of each four bits. A table lets the loops work on whole vectors.
static SIGNS: [[f64; 4]; 16] = {
    let (mut table, mut n) = ([[0.0; 4]; 16], 0);
    while n < 16 {
        table[n as usize] = [sign(n), sign(n >> 1), sign(n >> 2), sign(n >> 3)];
        n += 1;
    }
    table
};

/// Gives size Δᵢ for the next four parameters at each call.
#[inline]
fn fours(rng: &mut Xoshiro256PlusPlus, size: f64) -> impl FnMut() -> [f64; 4] {
    let (mut bits, mut calls) = (0, 0_usize);
    move || {
        bits = if calls.is_multiple_of(16) { rng.next_u64() } else { bits >> 4 };
        calls += 1;
        SIGNS[(bits % 16) as usize].map(|sign| sign * size)
    }
}

/// Writes Δ.
pub(crate) fn fill_signs(rng: &mut Xoshiro256PlusPlus, direction: &mut [f64]) {
    let mut signs = fours(rng, 1.0);
    let (whole, rest) = direction.as_chunks_mut();
    whole.fill_with(&mut signs);
    if !rest.is_empty() {
        rest.copy_from_slice(&signs()[..rest.len()]);
    }
}

/// Writes x + size Δ.
#[inline]
pub(crate) fn fill_shifted(rng: &mut Xoshiro256PlusPlus, x: &[f64], size: f64, moved: &mut [f64]) {
    let mut offsets = fours(rng, size);
    let ((x, x_rest), (moved, moved_rest)) = (x.as_chunks::<4>(), moved.as_chunks_mut::<4>());
    for (moved, x) in moved.iter_mut().zip(x) {
        let d = offsets();
        *moved = from_fn(|i| x[i] + d[i]);
    }
    if !x_rest.is_empty() {
        moved_rest.iter_mut().zip(x_rest).zip(offsets()).for_each(|((moved, x), d)| *moved = x + d);
    }
}

/// Writes x + size Δ and x − size Δ in one pass.
#[inline]
pub(crate) fn fill_sides(
    rng: &mut Xoshiro256PlusPlus,
    x: &[f64],
    size: f64,
    (plus, minus): (&mut [f64], &mut [f64]),
) {
    let (mut offsets, (x, x_rest)) = (fours(rng, size), x.as_chunks::<4>());
    let ((plus, plus_rest), (minus, minus_rest)) =
        (plus.as_chunks_mut::<4>(), minus.as_chunks_mut::<4>());
    for ((plus, minus), x) in plus.iter_mut().zip(minus).zip(x) {
        let d = offsets();
        (*plus, *minus) = (from_fn(|i| x[i] + d[i]), from_fn(|i| x[i] - d[i]));
    }
    if !x_rest.is_empty() {
        let rest = plus_rest.iter_mut().zip(minus_rest).zip(x_rest);
        rest.zip(offsets()).for_each(|(((plus, minus), x), d)| (*plus, *minus) = (x + d, x - d));
    }
}
