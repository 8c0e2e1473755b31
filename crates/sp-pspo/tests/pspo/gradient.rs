use sp_problems::{Counted, Noise};
use sp_pspo::sp_core::{Engine, Estimator, Gains, Method, Space, StoppingRules};
use sp_pspo::{Blocks, Psp};

const BLOCKS: [Blocks; 2] = [Blocks::Orthogonal, Blocks::SignFlip];

/// A plane whose gradient is (1, 2, 3, …).
fn plane(x: &[f64]) -> f64 {
    x.iter().zip(1..).map(|(x, slope)| x * f64::from(slope)).sum()
}

fn squared_error(gradient: &[f64]) -> f64 {
    gradient.iter().zip(1..).map(|(g, slope)| (g - f64::from(slope)).powi(2)).sum()
}

#[test]
fn p_rounds_or_more_give_the_exact_gradient_of_a_quadratic() {
    let bowl = |x: &[f64]| plane(x) + 7.0 * x.iter().sum::<f64>().powi(2);
    for (blocks, p) in BLOCKS.into_iter().flat_map(|b| [1, 2, 3, 4, 5, 20].map(|p| (b, p))) {
        for rounds in [p, p + 1, 3 * p + 2] {
            let (psp, mut loss) = (Psp::new(rounds).blocks(blocks), Counted::new(bowl));
            let gradient = psp.gradient(|x| loss.measure(x), &vec![0.0; p], 0.5, 1).unwrap();
            assert!(squared_error(&gradient) < 1e-14, "{blocks:?}, p = {p}, M = {rounds}");
            assert_eq!(loss.count(), psp.measurements(p) as u64);
        }
    }
}

#[test]
fn fewer_rounds_give_the_projection_of_the_gradient() {
    let (p, rounds, runs) = (10, 4, 2000);
    for blocks in BLOCKS {
        let mut mean = vec![0.0; p];
        for seed in 0..runs {
            let g =
                Psp::new(rounds).blocks(blocks).gradient(plane, &vec![0.0; p], 1.0, seed).unwrap();
            // The solution of least norm is orthogonal to what it leaves out.
            assert!((plane(&g) - g.iter().map(|g| g * g).sum::<f64>()).abs() < 1e-8);
            mean.iter_mut().zip(g).for_each(|(mean, g)| *mean += g / runs as f64);
        }
        let rescaled: Vec<f64> = mean.iter().map(|g| g * p as f64 / rounds as f64).collect();
        assert!(squared_error(&rescaled) < 1.0, "{blocks:?}: {rescaled:?}");
    }
}

#[test]
fn the_error_matches_its_formula_and_keeps_to_a_tolerance() {
    let (sigma, width, tolerance, runs) = (3.0, 0.5, 2.0, 1000);
    let mut noise = Noise::gaussian(sigma).unwrap().stream(1);
    for (blocks, p) in BLOCKS.into_iter().flat_map(|b| [1, 2, 3, 12].map(|p| (b, p))) {
        let mut mean_square = |psp: Psp| {
            let run = |seed| psp.gradient(|x| noise.apply(plane(x)), &vec![0.0; p], width, seed);
            (0..runs).map(run).map(|g| squared_error(&g.unwrap())).sum::<f64>() / runs as f64
        };
        // The formula is exact for one block, and a bound for several.
        let formula = sigma * sigma * blocks.error_factor(p) / (2.0 * width * width);
        let ratio = mean_square(Psp::new(p).blocks(blocks)) / formula;
        assert!((0.85..1.15).contains(&ratio), "{blocks:?}, p = {p}: {ratio}");
        let error = mean_square(Psp::for_tolerance(blocks, p, sigma, width, tolerance).unwrap());
        assert!(error < 1.15 * tolerance * tolerance, "{blocks:?}, p = {p}: {error}");
    }
}

#[test]
fn a_failed_direction_is_left_out() {
    let mut calls = 0;
    let flaky = |x: &[f64]| {
        calls += 1;
        if calls == 3 { f64::INFINITY } else { plane(x) }
    };
    assert!(squared_error(&Psp::new(6).gradient(flaky, &[0.0; 3], 1.0, 1).unwrap()) < 1e-14);
    assert!(Psp::new(6).gradient(|_| f64::NAN, &[0.0; 3], 1.0, 1).unwrap()[0].is_nan());
}

#[test]
fn as_an_estimator_it_measures_the_true_slope_at_a_bound() {
    let method = Method::new(Psp::new(12)).gains(Gains::constant().a(1.0).c(0.3));
    let space = Space::new().bounds([(f64::NEG_INFINITY, 0.0)]);
    let once = StoppingRules::new().iterations(1);
    let mut engine = Engine::builder([0.0; 3], method).space(space).stopping(once).build().unwrap();
    let step: Vec<f64> = engine.minimize(plane).x.iter().map(|x| -x).collect();
    assert!(squared_error(&step) < 1e-14, "{step:?}");
}

#[test]
fn impossible_requests_are_refused_with_the_cause() {
    let message =
        |psp: Psp, x: &[f64], width: f64| psp.gradient(plane, x, width, 0).unwrap_err().to_string();
    assert!(message(Psp::new(0), &[0.0; 2], 1.0).contains("`rounds`"));
    assert!(message(Psp::new(usize::MAX), &[0.0; 2], 1.0).contains("`rounds`"));
    assert!(message(Psp::new(2), &[0.0; 2], 0.0).contains("`c`"));
    assert!(message(Psp::new(2), &[], 1.0).contains("no parameters"));
    assert!(Psp::for_tolerance(Blocks::Orthogonal, 5, 1.0, 1.0, 1e-300).is_err());
    assert!(Psp::for_tolerance(Blocks::Orthogonal, 5, f64::NAN, 1.0, 1.0).is_err());
}
