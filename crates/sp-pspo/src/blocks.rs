//! The directions Δᵢ of a gradient, in blocks of p that each span the space.

use std::f64::consts::{FRAC_PI_4, SQRT_2};

use rand::RngExt;
use rand::seq::index::sample;
use rand_xoshiro::Xoshiro256PlusPlus;

/// How the p directions of a block relate. Each block starts from new random signs Δ₀.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Blocks {
    /// Δ₀ times the rows of a cosine matrix (DCT-IV). They are orthogonal for every p, which gives
    /// the least error that directions of their length can.
    #[default]
    Orthogonal,
    /// The paper's: Δ₀ with each of its signs flipped in turn. They are nearly parallel, so the
    /// squared error is about p/4 times that of orthogonal ones.
    SignFlip,
}

impl Blocks {
    /// T = tr (BBᵀ)⁻¹ for one block B, to which the squared error of a gradient is proportional.
    ///
    /// ```
    /// use sp_pspo::Blocks;
    ///
    /// assert_eq!(Blocks::Orthogonal.error_factor(4), 1.0);
    /// assert_eq!(Blocks::SignFlip.error_factor(3), 1.5);
    /// ```
    pub fn error_factor(self, parameters: usize) -> f64 {
        let p = parameters as f64;
        match self {
            Self::SignFlip if parameters > 2 => (p - 1.0) / 4.0 + 1.0 / ((p - 2.0) * (p - 2.0)),
            _ => 1.0,
        }
    }

    /// `count` directions, one after the other, each of length √p.
    pub(crate) fn draw(self, p: usize, count: usize, rng: &mut Xoshiro256PlusPlus) -> Vec<f64> {
        let cosines = if self == Self::Orthogonal { cosines(p) } else { Vec::new() };
        let mut directions = Vec::with_capacity(count * p);
        for first in (0..count).step_by(p) {
            let signs = random_signs(p, rng);
            // A part of a block takes random rows, so that no direction is favoured.
            let rows = match count - first {
                part if part < p => sample(rng, p, part).into_vec(),
                _ => (0..p).collect(),
            };
            for row in rows {
                let entry = |i: usize| match self {
                    Self::Orthogonal => cosines[(2 * row + 1) * (2 * i + 1) / 2 % (4 * p)],
                    // With two parameters both flips lie on one line, so the second row is Δ₀.
                    Self::SignFlip if i == row && (p, row) != (2, 1) => -1.0,
                    Self::SignFlip => 1.0,
                };
                directions.extend(signs.iter().enumerate().map(|(i, sign)| sign * entry(i)));
            }
        }
        directions
    }
}

/// The directions of Algorithm 1 as printed: the flips of a single Δ₀, over and over.
pub(crate) fn draw_printed(p: usize, count: usize, rng: &mut Xoshiro256PlusPlus) -> Vec<f64> {
    let mut directions = random_signs(p, rng).repeat(count);
    (0..count).for_each(|row| directions[row * p + row % p] *= -1.0);
    directions
}

fn random_signs(p: usize, rng: &mut Xoshiro256PlusPlus) -> Vec<f64> {
    (0..p).map(|_| if rng.random() { 1.0 } else { -1.0 }).collect()
}

/// √2 cos(πn/4p) for the odd n of one period. None is zero, so every direction moves every
/// parameter.
fn cosines(p: usize) -> Vec<f64> {
    (0..4 * p).map(|j| SQRT_2 * libm::cos(FRAC_PI_4 * (2 * j + 1) as f64 / p as f64)).collect()
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::vector::dot;

    #[test]
    fn cosine_blocks_are_orthogonal_in_any_dimension() {
        for p in [1, 2, 3, 5, 8, 21] {
            let block = Blocks::Orthogonal.draw(p, p, &mut Xoshiro256PlusPlus::seed_from_u64(1));
            assert!(block.iter().all(|entry| entry.abs() > 0.01));
            for (i, a) in block.chunks(p).enumerate() {
                for (j, b) in block.chunks(p).enumerate() {
                    assert!((dot(a, b) - if i == j { p as f64 } else { 0.0 }).abs() < 1e-12);
                }
            }
        }
    }
}
