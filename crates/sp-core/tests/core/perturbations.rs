//! The distributions of Δ.

use sp_core::{Gains, Perturbation};

use super::*;

fn directions(perturbation: Perturbation, p: usize, count: usize) -> Vec<Vec<f64>> {
    let method = Method::spsa().gains(Gains::constant().a(1.0).c(1.0)).perturbation(perturbation);
    let mut engine = endless(&vec![0.0; p], method).build().unwrap();
    (0..count).map(|_| step(&mut engine, |_| 0.0).0.swap_remove(0)).collect()
}

/// The largest mean of any Δᵢ, or of any product of two different ones.
fn largest_moment(rows: &[Vec<f64>]) -> f64 {
    let pairs = (0..rows[0].len()).flat_map(|i| (0..=i).map(move |j| (i, j)));
    let sum = |(i, j)| {
        rows.iter().map(|d: &Vec<f64>| if i == j { d[i] } else { d[i] * d[j] }).sum::<f64>()
    };
    pairs.map(|pair: (usize, usize)| sum(pair).abs() / rows.len() as f64).fold(0.0, f64::max)
}

#[test]
fn random_signs_are_fair_and_independent_across_words() {
    for (perturbation, sizes) in
        [(Perturbation::Bernoulli, 1.0..=1.0), (Perturbation::SegmentedUniform, 0.5..=1.5)]
    {
        let rows = directions(perturbation, 131, 2500);
        assert!(rows.iter().flatten().all(|d| sizes.contains(&d.abs())));
        // Five standard errors, for the largest of 8646 means.
        assert!(largest_moment(&rows) < 0.11);
    }
}

#[test]
fn hadamard_rows_cancel_exactly_over_a_cycle() {
    for (p, cycle) in [(1, 2), (3, 4), (4, 8), (20, 32)] {
        let rows = directions(Perturbation::Hadamard, p, 2 * cycle);
        assert!(rows.iter().flatten().all(|d| d.abs() == 1.0));
        assert!(rows.chunks(cycle).all(|cycle| largest_moment(cycle) == 0.0));
    }
}

#[test]
fn every_perturbation_works_with_every_estimator() {
    for perturbation in
        [Perturbation::Bernoulli, Perturbation::SegmentedUniform, Perturbation::Hadamard]
    {
        for (index, method) in all_methods().enumerate() {
            let builder = Engine::builder([2.0, -1.0, 1.0], method.perturbation(perturbation));
            let mut noise = noise(1);
            let x =
                builder.budget(3000).build().unwrap().minimize(|x| dot(x, x) + 0.01 * noise()).x;
            assert!(dot(&x, &x) < 0.06, "{perturbation:?} with estimator {index} ends at {x:?}");
        }
    }
}
