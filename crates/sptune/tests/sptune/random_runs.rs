//! Seeded random problems, with everything that can happen to a run in a random order.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;
use sptune::{Optimizer, Parameter};

use crate::common::*;
use crate::stored::of_another_revision;

const RUNS: u64 = 40;

fn parameter(index: usize, rng: &mut Rng) -> Parameter {
    let size = 10f64.powi(rng.random_range(-4..5));
    let parameter = Parameter::new(format!("p{index}"), size);
    match rng.random_range(0..8) {
        0 => parameter,
        1 => parameter.bounds(size, f64::INFINITY),
        2 => parameter.bounds(-size, 3.0 * size),
        3 => parameter.bounds(0.0, size).log(),
        4 => parameter.bounds(0.0, size + 2.0).integer(),
        5 => parameter.integer(),
        6 if index > 0 => parameter.bounds(size, size),
        _ => parameter.scale(size / 3.0),
    }
}

/// A bowl, a staircase, a coin, a plane that fails on one side, or a bowl with wild values.
fn loss(kind: u64, x: &[f64], parameters: &[Parameter], rng: &mut Rng) -> f64 {
    let z: Vec<f64> = x.iter().zip(parameters).map(|(x, p)| x / p.start() - 1.5).collect();
    match kind % 5 {
        0 => squares(&z) + rng.random::<f64>(),
        1 => z.iter().map(|z| (3.0 * z).abs().floor()).sum(),
        2 => f64::from(rng.random::<f64>() < squares(&z).tanh()),
        3 if z[0] > 0.0 => f64::NAN,
        3 => -z.iter().sum::<f64>(),
        _ => squares(&z) + if rng.random_ratio(1, 30) { 1e12 } else { 0.0 },
    }
}

fn assert_allowed(x: &[f64], parameters: &[Parameter]) {
    for (&x, p) in x.iter().zip(parameters) {
        let inside = x.is_finite() && p.min() <= x && x <= p.max();
        assert!(inside && (!p.is_integer() || x.fract() == 0.0), "{p:?} at {x}");
    }
}

fn interfere(optimizer: &mut Optimizer, rng: &mut Rng) {
    match rng.random_range(0..150) {
        0 => optimizer.stop().unwrap(),
        1 => optimizer.extend_budget(optimizer.budget() + rng.random_range(0..40)).unwrap(),
        2 => {
            *optimizer = Optimizer::from_bytes(&of_another_revision(&optimizer.to_bytes())).unwrap()
        }
        3..6 => {
            let bytes = optimizer.to_bytes();
            *optimizer = Optimizer::from_bytes(&bytes).unwrap();
            assert!(optimizer.warning().is_none() && optimizer.to_bytes() == bytes);
        }
        _ => {}
    }
}

#[test]
fn counts_and_constraints_hold_whatever_happens() {
    for_each_variant(|variant| {
        for seed in 0..RUNS {
            eprintln!("{variant:?}, seed {seed}");
            let rng = &mut Rng::seed_from_u64(seed);
            let parameters: Vec<_> =
                (0..rng.random_range(1..7)).map(|i| parameter(i, rng)).collect();
            let builder =
                variant.on(parameters.clone()).seed(seed).budget(rng.random_range(0..250));
            let mut optimizer =
                builder.batch([1, 1, 5, 32][rng.random_range(0..4)]).build().unwrap();
            let (mut told, mut failed) = (0, 0);
            for _ in 0..3 {
                while let Some(batch) = optimizer.ask() {
                    let (id, row) = (batch.id(), batch.waiting().next().unwrap());
                    assert_allowed(batch.point(row), &parameters);
                    let loss = loss(seed, batch.point(row), &parameters, rng);
                    (told, failed) = (told + 1, failed + usize::from(!loss.is_finite()));
                    optimizer.tell_row(id, row, loss).unwrap();
                    interfere(&mut optimizer, rng);
                }
                let outcome = optimizer.result();
                assert_allowed(&outcome.x, &parameters);
                assert!(
                    (outcome.nfev, outcome.failed) == (told, failed) && told <= optimizer.budget()
                );
                optimizer.reopen().unwrap();
            }
        }
    });
}
