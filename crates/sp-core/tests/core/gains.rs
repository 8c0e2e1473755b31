//! Each kind of gain, read back from the probes and the steps.

use sp_core::ndarray::array;
use sp_core::{Gains, Space};

use super::*;

/// Checks a_k and c_k under every estimator, on a line of slope one.
fn assert_sequences(gains: Gains, a_k: impl Fn(f64) -> f64, c_k: impl Fn(f64) -> f64) {
    for method in differencing_methods() {
        let mut engine = endless(&[0.0], method.gains(gains.clone())).build().unwrap();
        for k in (0..700).map(f64::from) {
            let centre = engine.iterate()[0];
            let (points, descent) = step(&mut engine, |x| x[0]);
            let reach = points.iter().map(|x| (x[0] - centre).abs()).fold(0.0, f64::max);
            assert_close(descent[0], a_k(k), 1e-9);
            assert_close(reach, c_k(k), 1e-9);
        }
    }
}

#[test]
fn the_sequences_follow_their_formulas() {
    let stated = |gains: Gains| gains.a(0.3).c(2.0).stability(7.0);
    let practical = |k: f64| 0.3 / (k + 8.0).powf(0.602);
    assert_sequences(stated(Gains::practical()), practical, |k| 2.0 / (k + 1.0).powf(0.101));
    let slowly = |k: f64| 2.0 / (k + 1.0).powf(1.0 / 6.0);
    assert_sequences(stated(Gains::asymptotic()), |k| 0.3 / (k + 8.0), slowly);
    assert_sequences(stated(Gains::constant()), |_| 0.3, |_| 2.0);
    let stepwise = |k: f64| 2.0 / ((k / 50.0).floor() + 1.0).powf(0.101);
    assert_sequences(stated(Gains::practical()).stepwise_width(50), practical, stepwise);
    let own = Gains::practical()
        .step_schedule(|k| 1.0 / (k + 2) as f64)
        .width_schedule(|k| 1.0 + k as f64);
    assert_sequences(own, |k| 1.0 / (k + 2.0), |k| 1.0 + k);
}

#[test]
fn first_step_is_the_length_of_the_first_step() {
    for method in differencing_methods() {
        let method = method.gains(Gains::practical().first_step(0.25).c(0.1));
        let mut engine = endless(&[0.0], method).build().unwrap();
        assert_close(step(&mut engine, |x| 1e7 * x[0]).1[0], 0.25, 1e-12);
    }
}

#[test]
fn stability_is_a_tenth_of_the_iterations() {
    let method = Method::spsa().gains(Gains::practical().a(1.0).c(1.0));
    let engine = Engine::builder([0.0], method).budget(600).final_measurements(0).build().unwrap();
    assert!(engine.outcome().settings.contains(&("stability", 30.0)));
}

#[test]
fn a_matrix_turns_the_step_and_scales_stretch_it() {
    let gains = Gains::constant().a(1.0).c(1.0);
    let plane = |x: &[f64]| x[0] + 10.0 * x[1];
    let turned = Method::fdsa().gains(gains.clone().matrix(array![[2.0, 1.0], [0.0, 3.0]]));
    assert_eq!(step(&mut endless(&[0.0; 2], turned).build().unwrap(), plane).1, [12.0, 30.0]);
    let scaled =
        endless(&[0.0; 2], Method::fdsa().gains(gains)).space(Space::new().scales([2.0, 0.5]));
    let (points, descent) = step(&mut scaled.build().unwrap(), plane);
    assert_eq!((points[0][0], points[2][1], descent), (2.0, 0.5, vec![4.0, 2.5]));
}

#[test]
fn constant_gains_follow_an_optimum_that_drifts() {
    let lag = |gains: Gains| {
        let mut engine = endless(&[0.0], Method::spsa().gains(gains.a(0.2).c(0.1).stability(0.0)))
            .build()
            .unwrap();
        (0..1000).for_each(|k| drop(step(&mut engine, |x| (x[0] - 0.01 * f64::from(k)).powi(2))));
        10.0 - engine.iterate()[0]
    };
    // In the steady state, 2a times the lag makes up for the drift of one iteration.
    assert_close(lag(Gains::constant()), 0.01 / 0.4, 1e-6);
    assert!(lag(Gains::practical()) > 1.0);
}

#[test]
fn calibration_widens_with_the_noise_and_finds_the_gain_of_a_bowl() {
    let calibrated = |size: f64, key| {
        let mut noise = noise(1);
        let builder = Engine::builder([1.0; 8], Method::spsa().gains(Gains::constant()));
        let mut engine = builder.space(Space::new().bounds([(-50.0, 50.0)])).build().unwrap();
        let settings = engine.minimize(|x| dot(x, x) + size * noise()).settings;
        settings.into_iter().find(|setting| setting.0 == key).unwrap().1
    };
    assert_close(calibrated(0.0, "a"), 1.0 / 16.0, 1e-9);
    assert_close(calibrated(16.0, "c") / calibrated(1.0, "c"), 4.0, 0.05);
}

#[test]
fn unequal_ranges_do_not_shift_the_optimum_under_a_projection() {
    let onto_half_plane = |x: &mut [f64]| {
        let excess = (x[0] + x[1] - 2.0).max(0.0) / 2.0;
        x.iter_mut().for_each(|x| *x -= excess);
    };
    let space = Space::new().bounds([(-5.0, 5.0), (-20.0, 20.0)]).projection(onto_half_plane);
    let mut engine = Engine::builder([-1.0, 0.0], Method::fdsa()).space(space).build().unwrap();
    let x = engine.minimize(|x| (x[0] - 3.0).powi(2) + (x[1] - 3.0).powi(2)).x;
    assert!(x.iter().all(|x| (x - 1.0).abs() < 0.05), "{x:?}");
}
