use sp_problems::{Controller, Likelihood, Lorenz};

use crate::assert_close;

#[test]
fn lorenz_matches_the_reference() {
    let mut system = Lorenz::new();
    assert_close(system.loss(&[20.0; 3]), 0.11649393440830846, 1e-14);
    system.advance();
    let expected = [2.054347120927871, 3.227720122078388, 3.978365571764612];
    for (actual, expected) in system.state().into_iter().zip(expected) {
        assert_close(actual, expected, 1e-14);
    }
    assert!(system.loss(&[20.0; 2]).is_nan());
}

fn both_likelihoods(dimension: usize) -> [Likelihood; 2] {
    [Likelihood::full(dimension, 4).unwrap(), Likelihood::diagonal(dimension, 4).unwrap()]
}

#[test]
fn the_likelihood_is_flat_and_lowest_at_its_optimum() {
    for problem in both_likelihoods(10) {
        for j in 0..problem.dimension() {
            let rise = |step: f64| {
                let mut theta = problem.optimum();
                theta[j] += step;
                problem.value(&theta) - problem.minimum()
            };
            assert!(rise(0.01) > 0.0);
            assert_close(rise(0.01) / rise(-0.01), 1.0, 0.01);
        }
    }
}

#[test]
fn the_estimated_variances_scatter_about_the_true_one() {
    // Each estimate has a standard deviation of 235·√(2/60) = 43.
    let optimum = Likelihood::diagonal(200, 1).unwrap().optimum();
    assert_close(optimum.iter().sum::<f64>() / 200.0, 225.0, 4.0 * 43.0 / 200_f64.sqrt());
}

#[test]
fn the_diagonal_likelihood_is_exact_in_one_dimension_and_close_in_twenty() {
    let [full, diagonal] = both_likelihoods(1);
    assert_close(full.value(&[300.0]), diagonal.value(&[300.0]), 1e-10);
    let [full, diagonal] = both_likelihoods(20).map(|p| p.value(&p.start()) - p.minimum());
    assert_ne!(full, diagonal);
    assert_close(full / diagonal, 1.0, 0.02);
}

#[test]
fn the_likelihood_has_no_value_at_an_impossible_covariance() {
    for problem in both_likelihoods(2) {
        assert!(problem.value(&[-100.0, -100.0]).is_nan());
        assert!(problem.value(&[100.0]).is_nan());
    }
    assert!(Likelihood::full(0, 1).is_err());
}

#[test]
fn the_controller_starts_at_the_reference_loss() {
    let mut losses: Vec<f64> =
        (0..201).map(|seed| Controller::value(&Controller::random_start(seed))).collect();
    losses.sort_by(f64::total_cmp);
    assert_close(losses[100], 0.39, 0.02);
}

#[test]
fn every_weight_of_the_controller_matters() {
    let start = Controller::random_start(1);
    assert_eq!(start.len(), 412);
    for i in 0..start.len() {
        let mut moved = start.clone();
        moved[i] += 0.1;
        assert_ne!(Controller::value(&moved), Controller::value(&start), "weight {i}");
    }
    assert_ne!(Controller::measure(&start, 1), Controller::measure(&start, 2));
    assert!(Controller::value(&start[1..]).is_nan());
}
