//! One SPSA iteration through the front door, beside a loop written by hand.

use std::hint::black_box;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use sptune::{Optimizer, Parameters};

use crate::{seconds, squares};

const C: f64 = 0.1;
const STABILITY: f64 = 100.0;
/// The contestants take turns, and each one's fastest turn counts.
const TURNS: usize = 60;

/// Textbook SPSA, with signs drawn 64 at a time and nothing allocated, checked or counted.
struct ByHand {
    x: Vec<f64>,
    plus: Vec<f64>,
    minus: Vec<f64>,
    signs: Vec<u64>,
    rng: Xoshiro256PlusPlus,
    a: f64,
    k: f64,
}

impl ByHand {
    fn new(p: usize, a: f64) -> Self {
        let (x, signs) = (vec![1.0; p], vec![0; p.div_ceil(64)]);
        let rng = Xoshiro256PlusPlus::seed_from_u64(1);
        Self { plus: x.clone(), minus: x.clone(), x, signs, rng, a, k: 0.0 }
    }

    fn iterate(&mut self) {
        let signed = |size: f64, bits: u64, i| f64::from_bits(size.to_bits() ^ (bits >> i << 63));
        self.k += 1.0;
        let (gain, width) = (self.a / (STABILITY + self.k).powf(0.602), C / self.k.powf(0.101));
        let sides = self.plus.chunks_mut(64).zip(self.minus.chunks_mut(64));
        for ((x, (plus, minus)), bits) in self.x.chunks(64).zip(sides).zip(&mut self.signs) {
            *bits = self.rng.next_u64();
            for (i, (x, (plus, minus))) in x.iter().zip(plus.iter_mut().zip(minus)).enumerate() {
                let offset = signed(width, *bits, i);
                (*plus, *minus) = (x + offset, x - offset);
            }
        }
        let step = gain * (squares(&self.plus) - squares(&self.minus)) / (2.0 * width);
        for (x, &bits) in self.x.chunks_mut(64).zip(&self.signs) {
            x.iter_mut().enumerate().for_each(|(i, x)| *x -= signed(step, bits, i));
        }
    }

    /// The bytes of an iteration, moved without any signs.
    fn plain_passes(&mut self) {
        for (x, (plus, minus)) in self.x.iter().zip(self.plus.iter_mut().zip(&mut self.minus)) {
            (*plus, *minus) = (x + C, x - C);
        }
        let step = 1e-12 * (squares(&self.plus) - squares(&self.minus));
        self.x.iter_mut().for_each(|x| *x -= step);
    }
}

fn spsa(parameters: Parameters, a: f64) -> Optimizer {
    let builder = Optimizer::builder(parameters).budget(1 << 40).seed(1);
    builder.set("a", a).set("c", C).set("stability", STABILITY).build().expect("valid settings")
}

fn iterate(optimizer: &mut Optimizer) {
    let batch = optimizer.ask().expect("budget left");
    let losses = [squares(batch.point(0)), squares(batch.point(1))];
    optimizer.tell(&losses).expect("two losses");
}

pub(crate) fn report() {
    println!("One SPSA iteration, a sum of squares included (ns)");
    println!(
        "{:>9}{:>12}{:>12}{:>8}{:>14}{:>8}{:>14}",
        "p", "sptune", "by hand", "ratio", "plain passes", "ratio", "with bounds"
    );
    for p in [20, 1000, 1_000_000] {
        // A gain this small keeps the iterate far from the slow subnormal numbers.
        let (a, count) = (0.01 / p as f64, (400_000_usize / p).max(1));
        let start = Parameters::unnamed(vec![1.0; p]);
        let (mut open, mut bounded) =
            (spsa(start.clone(), a), spsa(start.bounds([(-5.0, 5.0)]), a));
        let (mut by_hand, mut plain) = (ByHand::new(p, a), ByHand::new(p, a));
        let mut best = [f64::MAX; 4];
        for _ in 0..TURNS {
            let times = [
                seconds(|| (0..count).for_each(|_| iterate(black_box(&mut open)))),
                seconds(|| (0..count).for_each(|_| black_box(&mut by_hand).iterate())),
                seconds(|| (0..count).for_each(|_| black_box(&mut plain).plain_passes())),
                seconds(|| (0..count).for_each(|_| iterate(black_box(&mut bounded)))),
            ];
            best = std::array::from_fn(|i| best[i].min(1e9 * times[i] / count as f64));
        }
        let [ours, hand, passes, bounds] = best;
        let (to_hand, to_passes) = (ours / hand, ours / passes);
        println!(
            "{p:>9}{ours:>12.0}{hand:>12.0}{to_hand:>8.2}{passes:>14.0}{to_passes:>8.2}{bounds:>14.0}"
        );
    }
}
