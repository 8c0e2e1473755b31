//! The random or deterministic directions Δ.

use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::signs::{fill_signs, sign};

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
