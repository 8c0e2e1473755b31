//! 2SPSA on problems with known answers.

use sp_adaptive::SecondOrder;
use sp_adaptive::ndarray::{Array1, Array2, array};
use sp_adaptive::sp_core::{Engine, Gains, Method, Space};
use sp_problems::{Noise, Quadratic, TestFunction};

/// The noise-free loss at the answer.
fn solve(
    method: Method,
    start: Vec<f64>,
    loss: impl Fn(&[f64]) -> f64,
    (sigma, budget, seed): (f64, usize, u64),
) -> f64 {
    let mut noise = Noise::gaussian(sigma).unwrap().stream(seed + 1000);
    let mut engine = Engine::builder(start, method).budget(budget).seed(seed).build().unwrap();
    engine.minimize(|x| noise.apply(loss(x)));
    // The iterate too, so that falling back to the start cannot hide a run that diverged.
    loss(&engine.outcome().x).max(loss(engine.iterate()))
}

#[test]
fn it_beats_first_order_spsa_with_any_gain_on_an_ill_conditioned_bowl() {
    for (sigma, seed) in [0.0, 0.1].into_iter().flat_map(|sigma| (0..5).map(move |s| (sigma, s))) {
        let bowl = Quadratic::rotated(10, 1000.0, seed).unwrap();
        let run = |method| {
            solve(method, bowl.random_start(seed + 100), |x| bowl.value(x), (sigma, 4000, seed))
        };
        // The trace of the Hessian is 3700, so these reach from slow to unstable.
        let first_order = [1e-4, 3e-4, 5e-4, 1e-3]
            .map(|a| run(Method::spsa().gains(Gains::constant().a(a).c(1.0))))
            .into_iter()
            .fold(run(Method::spsa()), f64::min);
        let second_order = run(SecondOrder::new().method());
        assert!(10.0 * second_order < first_order, "{second_order} against {first_order}");
    }
}

#[test]
fn on_its_defaults_it_ends_below_its_start_on_every_test_function() {
    for &function in TestFunction::ALL {
        for (sigma, seed) in [0.0, 0.1, 1.0].into_iter().flat_map(|s| (0..3).map(move |i| (s, i))) {
            let start = function.random_start(20, seed);
            let before = function.value(&start);
            let after = solve(
                SecondOrder::new().method(),
                start,
                |x| function.value(x),
                (sigma, 2000, seed),
            );
            assert!(after < before, "{function}, σ = {sigma}: {after} from {before}");
        }
    }
}

#[test]
fn the_right_prior_spares_it_the_learning() {
    let weights = [1.0, 10.0, 100.0, 1e3, 1e4, 1e5];
    let loss = |x: &[f64]| x.iter().zip(weights).map(|(x, weight)| weight * x * x).sum();
    let run = |method: SecondOrder| solve(method.method(), vec![1.0; 6], loss, (0.0, 400, 1));
    let hessian =
        Array2::from_diag(&weights.iter().map(|weight| 2.0 * weight).collect::<Array1<_>>());
    assert!(run(SecondOrder::new().prior(hessian)) < 1e-6);
    assert!(run(SecondOrder::new()) > 1e-2);
}

#[test]
fn a_coupled_bowl_ends_at_the_right_point_of_a_bound() {
    // A clipped Newton step would stop at (0, −1).
    let loss = |x: &[f64]| 20.0 * (x[0] - x[1]).powi(2) + (x[0] + 1.0).powi(2);
    let space = Space::new().bounds([(0.0, 5.0), (-5.0, 5.0)]);
    let run = Engine::builder([3.0, 1.0], SecondOrder::new().method()).space(space);
    let x = run.build().unwrap().minimize(loss).x;
    assert!(x[0].abs() < 1e-6 && x[1].abs() < 1e-4, "{x:?}");
}

#[test]
fn it_slides_along_a_curved_constraint() {
    let space = Space::new().projection(|x| {
        let length = x[0].hypot(x[1]).max(1.0);
        x.iter_mut().for_each(|x| *x /= length);
    });
    let run = Engine::builder([0.5, -0.5], SecondOrder::new().method()).space(space);
    let x = run.build().unwrap().minimize(|x| (x[0] - 3.0).powi(2) + (x[1] - 4.0).powi(2)).x;
    assert!((x[0] - 0.6).abs() < 1e-3 && (x[1] - 0.8).abs() < 1e-3, "{x:?}");
}

#[test]
fn integers_and_switches_do_not_drown_out_the_other_parameters() {
    let target = [8.0, 1.0, 0.3];
    let loss = |x: &[f64]| x.iter().zip(target).map(|(x, target)| (x - target).powi(2)).sum();
    let space = Space::new().bounds([(0.0, 20.0), (0.0, 1.0), (-3.0, 3.0)]).integers([0, 1]);
    let run = Engine::builder([2.0, 0.0, 2.0], SecondOrder::new().method()).space(space);
    assert!(run.build().unwrap().minimize(loss).fun < 1e-3);
}

#[test]
fn bad_settings_and_too_many_parameters_are_refused_with_the_cause() {
    let message = |method: SecondOrder, p: usize| {
        Engine::builder(vec![0.0; p], method.method()).build().unwrap_err().to_string()
    };
    let with_prior = |prior| message(SecondOrder::new().prior(prior), 2);
    assert!(message(SecondOrder::new(), 1_000_000).contains("at most 1000"));
    assert!(message(SecondOrder::new().gradients(0), 2).contains("`gradients`"));
    assert!(with_prior(array![[1.0]]).contains("2 by 2"));
    assert!(with_prior(array![[1.0, 0.5], [0.0, 1.0]]).contains("symmetric"));
    assert!(with_prior(array![[1.0, 2.0], [2.0, 1.0]]).contains("positive definite"));
}
