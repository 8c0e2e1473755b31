//! Simulated annealing and localised random search, only as rivals for SPSA.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use sp_problems::Noise;

/// Over a run the steps shrink to this share of the first, and the temperature to its square.
const FINAL_SHARE: f64 = 0.03;

/// When a random move is taken.
#[derive(Clone, Copy, Debug)]
pub(super) enum Rule {
    /// Always if it lowers the loss, and otherwise with the chance exp(−rise / temperature).
    Annealing { first_temperature: f64 },
    /// If it lowers the loss. The point held is measured again after this many moves, so that one
    /// lucky measurement cannot stall the search.
    Search { patience: usize },
}

/// Walks from `x` by normal moves whose length is at first about `first_step`.
pub(super) fn walk(
    rule: Rule,
    first_step: f64,
    mut x: Vec<f64>,
    mut measure: impl FnMut(&[f64]) -> f64,
    (budget, seed): (usize, u64),
) -> Vec<f64> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let spread = 1.0 / (x.len() as f64).sqrt();
    let mut moves = Noise::gaussian(spread).expect("a positive size").stream(rng.random());
    let cooling = libm::pow(FINAL_SHARE, 1.0 / budget as f64);
    let (mut held, mut age, mut share, mut candidate) = (measure(&x), 0, 1.0, x.clone());
    for _ in 1..budget {
        share *= cooling;
        if matches!(rule, Rule::Search { patience } if age >= patience) {
            (held, age) = (measure(&x), 0);
            continue;
        }
        let step = first_step * share;
        candidate.iter_mut().zip(&x).for_each(|(to, from)| *to = from + step * moves.apply(0.0));
        let loss = measure(&candidate);
        let tolerated = match rule {
            Rule::Annealing { first_temperature } => {
                -first_temperature * share * share * libm::log(rng.random())
            }
            Rule::Search { .. } => 0.0,
        };
        age += 1;
        if loss < held + tolerated {
            std::mem::swap(&mut x, &mut candidate);
            (held, age) = (loss, 0);
        }
    }
    x
}

#[cfg(test)]
mod tests {
    use sp_problems::{Counted, TestFunction};

    use super::*;

    #[test]
    fn both_spend_their_budget_exactly_and_solve_an_exact_bowl() {
        for rule in [Rule::Annealing { first_temperature: 0.1 }, Rule::Search { patience: 10 }] {
            let mut loss = Counted::new(|x: &[f64]| TestFunction::Sphere.value(x));
            let x = walk(rule, 1.0, vec![2.0; 5], |x| loss.measure(x), (1000, 1));
            assert_eq!(loss.count(), 1000);
            assert!(TestFunction::Sphere.value(&x) < 0.01, "{rule:?}");
        }
    }
}
