//! How each method's time grows with the budget and with the number of parameters.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use sptune::{Method, Optimizer};

use crate::{seconds, squares};

const P: usize = 20;
const BUDGET: usize = 4000;
/// A case is repeated for about this long, and its fastest run counts.
const PATIENCE: f64 = 0.5;

/// Microseconds per measurement of a whole run on a noisy bowl.
fn cost(method: Method, p: usize, budget: usize) -> f64 {
    let (mut best, mut spent) = (f64::MAX, 0.0);
    while spent < PATIENCE {
        let (mut rng, mut measurements) = (Xoshiro256PlusPlus::seed_from_u64(1), 0);
        let time = seconds(|| {
            let builder = Optimizer::builder(vec![1.0; p]).method(method).budget(budget).seed(1);
            let noisy = |x: &[f64]| squares(x) + 0.1 * rng.random::<f64>();
            let outcome = builder.build().and_then(|mut optimizer| optimizer.minimize(noisy));
            measurements = outcome.expect("valid settings").nfev;
        });
        (best, spent) = (best.min(1e6 * time / measurements as f64), spent + time);
    }
    best
}

pub(crate) fn report() {
    println!(
        "Time per measurement at p = {P} and a budget of {BUDGET}, and its factor at ten times each"
    );
    println!("{:>9}{:>10}{:>14}{:>10}", "method", "µs", "10 × budget", "10 × p");
    for &method in Method::ALL {
        let base = cost(method, P, BUDGET);
        let (longer, wider) =
            (cost(method, P, 10 * BUDGET) / base, cost(method, 10 * P, BUDGET) / base);
        println!("{method:>9}{base:>10.2}{longer:>14.2}{wider:>10.2}");
    }
}
