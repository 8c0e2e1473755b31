//! The bias and the variance of each gradient estimate.

use sp_core::{Gains, Perturbation, Space};

use super::*;

const SLOPES: [f64; 4] = [3.0, -1.0, 2.0, 0.5];
const OTHERS_SQUARED: f64 = 1.0 + 4.0 + 0.25;
const C: f64 = 0.5;
const DRAWS: usize = 40_000;
/// A gain so small that the iterate stays at zero, and its steps still show ĝ.
const TINY: f64 = 1e-60;

/// The mean and the variance of ĝ₀ at the origin.
fn moments(method: Method, space: Space, mut loss: impl FnMut(&[f64]) -> f64) -> (f64, f64) {
    let method = method.gains(Gains::constant().a(TINY).c(C));
    let mut engine = endless(&[0.0; 4], method).space(space).build().unwrap();
    let draws: Vec<f64> = (0..DRAWS).map(|_| step(&mut engine, &mut loss).1[0] / TINY).collect();
    let mean = draws.iter().sum::<f64>() / DRAWS as f64;
    (mean, draws.iter().map(|g| (g - mean).powi(2)).sum::<f64>() / DRAWS as f64)
}

#[track_caller]
fn assert_moments(found: (f64, f64), mean: f64, variance: f64) {
    let four_errors = 4.0 * (variance / DRAWS as f64).sqrt() + 1e-9;
    assert!((found.0 - mean).abs() < four_errors, "mean {} is not {mean}", found.0);
    // A sample variance of this many draws is good to about 1%.
    assert!((found.1 - variance).abs() < 0.04 * variance + 1e-9, "{} is not {variance}", found.1);
}

#[test]
fn a_noisy_plane_gives_the_true_slope_with_the_predicted_variance() {
    let (noise_term, level) = (1.0 / (C * C), 2.0);
    // Uniform on ±[0.5, 1.5] has E[Δ²] = 13/12 and E[1/Δ²] = 4/3.
    let segmented = Method::spsa().perturbation(Perturbation::SegmentedUniform);
    for (method, variance) in [
        (Method::spsa(), OTHERS_SQUARED + noise_term / 2.0),
        (segmented, (OTHERS_SQUARED * 13.0 / 12.0 + noise_term / 2.0) * 4.0 / 3.0),
        (Method::new(Mean::new(TwoSided, 5)), (OTHERS_SQUARED + noise_term / 2.0) / 5.0),
        (Method::new(OneSided), OTHERS_SQUARED + 2.0 * noise_term),
        (Method::new(OneMeasurement::new()), OTHERS_SQUARED + (1.0 + level * level) * noise_term),
        (Method::fdsa(), noise_term / 2.0),
        (Method::new(FiniteDifference::one_sided()), 2.0 * noise_term),
    ] {
        let mut noise = noise(1);
        let found = moments(method, Space::new(), |x| level + dot(&SLOPES, x) + noise());
        assert_moments(found, SLOPES[0], variance);
    }
}

#[test]
fn a_baseline_takes_the_level_out_of_one_measurement() {
    let method = Method::new(OneMeasurement::with_baseline());
    let found = moments(method, Space::new(), |x| 1e6 + dot(&SLOPES, x));
    // The baseline has w / (2 − w) of the loss's variance, for its weight w = 0.3.
    assert_moments(found, SLOPES[0], OTHERS_SQUARED + (OTHERS_SQUARED + 9.0) * 0.3 / 1.7);
}

#[test]
fn bias_follows_the_first_derivative_that_does_not_cancel() {
    let curved = |x: &[f64]| x[0] + 2.0 * x[0].powi(2) + 5.0 * x[0].powi(3);
    let (second, third) = (2.0 * C, 5.0 * C * C);
    for (method, mean, variance) in [
        (Method::spsa(), 1.0 + third, 0.0),
        (Method::fdsa(), 1.0 + third, 0.0),
        (Method::new(OneSided), 1.0 + third, second * second),
        (Method::new(FiniteDifference::one_sided()), 1.0 + second + third, 0.0),
    ] {
        assert_moments(moments(method, Space::new(), curved), mean, variance);
    }
}

#[test]
fn bounds_and_integers_of_other_parameters_add_no_bias() {
    let bounds = [(-9.0, 9.0), (0.0, 9.0), (-0.1, 0.0), (0.0, 1.0)];
    for method in all_methods() {
        let space = Space::new().bounds(bounds).integers([3]);
        let (mean, variance) = moments(method, space, |x| dot(&SLOPES, x));
        assert_moments((mean, variance), SLOPES[0], variance);
    }
}

#[test]
fn the_slope_of_3x_is_3_at_any_width_early_and_late_and_at_a_bound() {
    for (c, upper) in [(0.01, f64::INFINITY), (1.0, f64::INFINITY), (0.01, 0.0), (1.0, 0.0)] {
        for method in differencing_methods() {
            let method = method.gains(Gains::practical().a(TINY).alpha(0.0).c(c));
            let space = Space::new().bounds([(f64::NEG_INFINITY, upper)]);
            let mut engine = endless(&[0.0], method).space(space).build().unwrap();
            (0..500).for_each(|_| {
                assert_close(step(&mut engine, |x| 3.0 * x[0]).1[0] / TINY, 3.0, 1e-9)
            });
        }
    }
}

#[test]
fn the_error_of_a_mean_falls_as_the_root_of_its_count() {
    for count in [1, 1000] {
        let method = Method::new(Mean::new(TwoSided, count)).gains(Gains::constant().a(1.0).c(C));
        let mut engine = endless(&[0.0; 10], method).build().unwrap();
        let errors = (0..400).flat_map(|_| step(&mut engine, |x| x.iter().sum()).1);
        let mean_square = errors.map(|g| (g - 1.0).powi(2)).sum::<f64>() / 4000.0;
        assert_close(mean_square.sqrt(), (9.0 / count as f64).sqrt(), 0.1);
    }
}

#[test]
fn the_step_that_stores_no_gradient_equals_the_one_that_does() {
    let spaces = [Space::new(), Space::new().bounds([(0.5, 2.0)]), Space::new().scales([0.3; 67])];
    for space in spaces {
        let [direct, stored] =
            [Method::spsa(), Method::new(Mean::new(TwoSided, 1))].map(|method| {
                let method = method.gains(Gains::practical().a(0.05).c(0.1));
                let mut engine =
                    Engine::builder([1.0; 67], method).space(space.clone()).build().unwrap();
                engine.minimize(|x| dot(x, x)).x
            });
        assert_eq!(direct, stored);
    }
}
