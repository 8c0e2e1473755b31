//! What each first-order part does, under each estimator.

use sp_adaptive::sp_core::{
    Engine, FiniteDifference, Gains, Mean, Method, OneMeasurement, OneSided, TwoSided,
};
use sp_adaptive::{Averaging, Blocking, Kesten, Reset, Smoothing, StepLimit};
use sp_problems::Noise;

/// The first five are exact on a line.
const ESTIMATORS: [fn() -> Method; 6] = [
    || Method::new(TwoSided),
    || Method::new(OneSided),
    || Method::new(FiniteDifference::two_sided()),
    || Method::new(FiniteDifference::one_sided()),
    || Method::new(Mean::new(TwoSided, 3)),
    || Method::new(OneMeasurement::with_baseline()),
];

const PARTS: [fn(Method) -> Method; 7] = [
    |method| method.with(Reset::new()),
    |method| method.with(Reset::new().drifting()),
    |method| method.with(Blocking::new()),
    |method| method.with(StepLimit::new(3.0)),
    |method| method.with(Averaging::last(0.3)),
    |method| method.with(Smoothing::new(0.5)),
    |method| method.with(Kesten::new()),
];

fn squares(x: &[f64]) -> f64 {
    x.iter().map(|x| x * x).sum()
}

fn engine(start: &[f64], method: Method, budget: usize) -> Engine {
    Engine::builder(start, method).budget(budget).final_measurements(0).build().unwrap()
}

/// The first parameter at the start, and after each iteration.
fn path(engine: &mut Engine, mut loss: impl FnMut(&[f64]) -> f64) -> Vec<f64> {
    let mut path = vec![engine.iterate()[0]];
    let record = |engine: &Engine| {
        path.push(engine.iterate()[0]);
        std::ops::ControlFlow::Continue(())
    };
    engine.minimize_with(|x, _| loss(x), record);
    path
}

fn exact_estimators(gains: Gains) -> impl Iterator<Item = Method> {
    ESTIMATORS[..5].iter().map(move |method| method().gains(gains.clone()))
}

#[test]
fn any_two_parts_work_with_any_estimator_and_resume_exactly() {
    let pairs = (0..PARTS.len()).flat_map(|i| (0..=i).map(move |j| (i, j)));
    for ((i, j), e) in pairs.flat_map(|pair| (0..ESTIMATORS.len()).map(move |e| (pair, e))) {
        let build = || {
            let method = PARTS[i](ESTIMATORS[e]());
            engine(&[3.0, -2.0, 2.0], if i == j { method } else { PARTS[j](method) }, 3000)
        };
        let mut noise = Noise::gaussian(0.02).unwrap().stream(1);
        let mut loss = |x: &[f64]| noise.apply(squares(x));
        let (mut unbroken, mut resumed) = (build(), build());
        while let Some(batch) = unbroken.ask() {
            assert_eq!(resumed.ask().unwrap().points(), batch.points());
            if batch.id() < 40 {
                resumed = build().with_state(&resumed.save_state()).unwrap();
            }
            let losses: Vec<f64> = batch.iter().map(&mut loss).collect();
            unbroken.tell(&losses).and(resumed.tell(&losses)).unwrap();
        }
        let left = squares(&unbroken.outcome().x);
        // The noise alone leaves up to about 0.1 under the estimators that measure one side.
        assert!(left < 17.0 / 20.0, "parts {i} and {j} with estimator {e} leave {left} of 17");
    }
}

#[test]
fn resets_and_blocking_tame_a_gain_that_diverges() {
    for (index, estimator) in ESTIMATORS.into_iter().enumerate() {
        let loss_with = |part: fn(Method) -> Method| {
            let method = part(estimator()).gains(Gains::practical().a(50.0).c(0.05).stability(0.0));
            squares(&engine(&[1.0; 3], method, 600).minimize(squares).x)
        };
        assert!(loss_with(|method| method) > 1e6);
        let reset = [loss_with(PARTS[0]), loss_with(PARTS[1])];
        // Half of all lone probes near the start lie above it, so those runs are safe but stall.
        let limit = if index < 5 { 0.3 } else { 3.0 };
        assert!(reset.iter().all(|&loss| loss < limit), "estimator {index}: {reset:?}");
        assert!(loss_with(PARTS[2]) <= 3.0);
    }
}

#[test]
fn a_reset_returns_to_the_best_probe_and_reduces_a() {
    let method = Method::spsa().gains(Gains::constant().a(4.0).c(0.5));
    let mut engine = engine(&[1.0], method.with(Reset::new().reduction(0.1)), 7);
    // ĝ = 2θ. The step to −7 is undone in favour of the probe at 0.5, and a becomes 0.4.
    let path = path(&mut engine, squares);
    assert!(path[..3] == [1.0, -7.0, 0.5] && (path[3] - 0.1).abs() < 1e-12, "{path:?}");
}

#[test]
fn probes_within_the_noise_of_the_start_cause_no_reset() {
    // The start measures 9 and 11 in turn, and all probes lie near `level`.
    let final_a = |level: f64| {
        let method = Method::spsa().gains(Gains::practical().c(0.5)).with(Reset::new());
        let mut wobble = 1.0;
        let outcome = engine(&[0.0], method, 100).minimize(|x| {
            wobble = -wobble;
            if x[0] == 0.0 { 10.0 + wobble } else { level + 0.1 * wobble }
        });
        outcome.settings.iter().find(|(key, _)| *key == "a").unwrap().1
    };
    assert!(final_a(10.5) > 1e-3 && final_a(12.0) < 1e-9);
}

#[test]
fn only_the_drifting_reset_ignores_a_level_that_rises() {
    let left = |reset: Reset| {
        let method = Method::spsa().gains(Gains::constant().a(0.1).c(0.1)).with(reset);
        let mut engine = engine(&[2.0], method, 400);
        while !engine.is_done() {
            let level = 10.0 * engine.iterations() as f64;
            let losses: Vec<f64> =
                engine.ask().unwrap().iter().map(|x| level + squares(x)).collect();
            engine.tell(&losses).unwrap();
        }
        engine.iterate()[0].abs()
    };
    assert!(left(Reset::new()) > 1.0 && left(Reset::new().drifting()) < 1e-6);
}

#[test]
fn blocking_allows_no_rise_beyond_its_tolerance_and_the_limit_no_longer_step() {
    let gains = Gains::practical().a(6.0).c(0.01).stability(0.0);
    for method in exact_estimators(gains.clone()) {
        let path =
            path(&mut engine(&[1.0], method.with(Blocking::new().tolerance(0.5)), 900), squares);
        let rises = path.windows(2).map(|pair| pair[1].powi(2) - pair[0].powi(2));
        assert!(
            (1e-3..=0.5).contains(&rises.fold(0.0, f64::max)) && path.last().unwrap().abs() < 0.02
        );
    }
    for method in exact_estimators(gains) {
        let path = path(&mut engine(&[1.0], method.with(StepLimit::new(1.5)), 900), squares);
        assert!(path.windows(2).all(|pair| (pair[1] - pair[0]).abs() <= 1.5));
        assert!(path[1] == 1.0 && path.last().unwrap().abs() < 0.02);
    }
}

#[test]
fn the_tolerance_of_blocking_is_twice_the_noise() {
    let tolerance = |seed| {
        let mut noise = Noise::gaussian(3.0).unwrap().stream(seed);
        let method = Method::spsa().gains(Gains::practical().a(0.1).c(1.0)).with(Blocking::new());
        let settings = engine(&[1.0], method, 100).minimize(|_| noise.apply(0.0)).settings;
        settings.into_iter().find(|setting| setting.0 == "blocking").unwrap().1
    };
    let mean_square = (0..500).map(|seed| tolerance(seed).powi(2)).sum::<f64>() / 500.0;
    assert!((mean_square.sqrt() - 6.0).abs() < 0.3, "{mean_square}");
}

#[test]
fn averaging_answers_with_the_mean_of_the_last_iterates() {
    for estimator in ESTIMATORS {
        let method = estimator().gains(Gains::constant().a(0.05).c(1.0));
        let mut engine = engine(&[1.0], method.with(Averaging::last_iterates(40)), 600);
        let mut noise = Noise::gaussian(1.0).unwrap().stream(1);
        let path = path(&mut engine, |x| noise.apply(squares(x)));
        let mean = path.iter().rev().take(40).sum::<f64>() / 40.0;
        assert!((engine.outcome().x[0] - mean).abs() < 1e-12);
    }
}

#[test]
fn smoothing_follows_its_recurrence() {
    for method in exact_estimators(Gains::constant().a(1.0).c(0.25)) {
        // The slope is 1 above −0.5, and 9 below: G = 1, then 0.75 · 1 + 0.25 · 9, and so on.
        let kinked = |x: &[f64]| x[0].min(9.0 * x[0] + 4.0);
        let path = path(&mut engine(&[0.0], method.with(Smoothing::new(0.75)), 30), kinked);
        assert_eq!(path[..4], [0.0, -1.0, -4.0, -8.5]);
    }
}

#[test]
fn kestens_gain_decays_only_when_the_gradient_turns() {
    for method in exact_estimators(Gains::asymptotic().a(1.0).c(1e-3).stability(0.0)) {
        let path = path(&mut engine(&[2.2], method.with(Kesten::new()), 60), |x| x[0].abs());
        let steps = path.windows(2).map(|pair| pair[1] - pair[0]);
        // The first gradient has none to agree with.
        let expected = [-1.0, -0.5, -0.5, -0.5, 0.5, -1.0 / 3.0, 0.25];
        assert!(
            steps.zip(expected).all(|(step, expected)| (step - expected).abs() < 1e-9),
            "{path:?}"
        );
    }
}
