//! One SPSA iteration through the front door, and the loops that it is held against.

use std::hint::black_box;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use sptune::{Optimizer, Parameters};

pub(crate) const SIZES: [usize; 3] = [20, 1000, 1_000_000];
const C: f64 = 0.1;
const STABILITY: f64 = 100.0;

/// A name, and a function that makes one iteration.
pub(crate) type Contestant = (&'static str, Box<dyn FnMut()>);

pub(crate) fn contestants(p: usize) -> [Contestant; 4] {
    // A gain this small keeps the iterate far from the slow subnormal numbers.
    let (a, start) = (0.01 / p as f64, Parameters::unnamed(vec![1.0; p]));
    let (mut open, mut bounded) = (spsa(start.clone(), a), spsa(start.bounds([(-5.0, 5.0)]), a));
    let (mut by_hand, mut plain) = (ByHand::new(p, a), ByHand::new(p, a));
    [
        ("sptune", Box::new(move || iterate(black_box(&mut open)))),
        ("by hand", Box::new(move || black_box(&mut by_hand).iterate())),
        ("plain passes", Box::new(move || black_box(&mut plain).plain_passes())),
        ("with bounds", Box::new(move || iterate(black_box(&mut bounded)))),
    ]
}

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

/// A sum of squares that costs little beside the optimiser.
#[inline(never)]
pub(crate) fn squares(x: &[f64]) -> f64 {
    let (fours, rest) = x.as_chunks::<4>();
    let lanes = fours.iter().fold([0.0; 4], |sum, x| std::array::from_fn(|i| sum[i] + x[i] * x[i]));
    lanes.iter().sum::<f64>() + rest.iter().map(|x| x * x).sum::<f64>()
}
