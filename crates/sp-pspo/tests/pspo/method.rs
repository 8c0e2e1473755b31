use sp_problems::{Noise, NoiseStream, Quadratic};
use sp_pspo::sp_core::{Engine, EngineBuilder, Gains, Outcome, Space, StoppingRules};
use sp_pspo::{Blocks, Psp, Pspo};

const SEEDS: std::ops::Range<u64> = 0..10;

fn noise(sigma: f64, seed: u64) -> NoiseStream {
    Noise::gaussian(sigma).unwrap().stream(seed + 1000)
}

fn default_run(start: impl Into<Vec<f64>>, seed: u64) -> EngineBuilder {
    Engine::builder(start, Pspo::new().method()).seed(seed)
}

fn setting(outcome: &Outcome, name: &str) -> f64 {
    outcome.settings.iter().find(|setting| setting.0 == name).unwrap().1
}

/// The size of each batch of a run on the sphere.
fn batch_sizes(run: EngineBuilder, sigma: f64) -> Vec<usize> {
    let (mut engine, mut noise, mut sizes) = (run.build().unwrap(), noise(sigma, 0), Vec::new());
    let bowl = Quadratic::sphere(engine.iterate().len()).unwrap();
    while let Some(batch) = engine.ask() {
        sizes.push(batch.len());
        let losses: Vec<f64> = batch.iter().map(|x| noise.apply(bowl.value(x))).collect();
        engine.tell(&losses).unwrap();
    }
    sizes
}

#[test]
fn conjugate_directions_solve_an_exact_quadratic_in_about_p_iterations() {
    for p in [1, 2, 3, 8] {
        let bowl = Quadratic::rotated(p, 100.0, 1).unwrap();
        let rules = StoppingRules::new().iterations(2 * p + 2);
        let mut engine = default_run(bowl.random_start(2), 0).stopping(rules).build().unwrap();
        assert!(engine.minimize(|x| bowl.value(x)).fun < 1e-9, "p = {p}");
    }
}

#[test]
fn with_nothing_set_it_ends_far_below_the_noise() {
    let bowl = Quadratic::sphere(5).unwrap();
    for seed in SEEDS {
        let mut noise = noise(3.0, seed);
        let mut engine = default_run(bowl.random_start(seed), seed).budget(2000).build().unwrap();
        assert!(bowl.value(&engine.minimize(|x| noise.apply(bowl.value(x))).x) < 0.5);
    }
}

#[test]
fn a_tolerance_sets_the_rounds_from_the_noise_told_or_estimated() {
    let bowl = Quadratic::sphere(5).unwrap();
    let rounds = |pspo: Pspo| {
        let method = pspo.tolerance(0.5).method().gains(Gains::constant().c(1.0));
        let rules = StoppingRules::new().iterations(10);
        let mut engine = Engine::builder([4.0; 5], method).stopping(rules).build().unwrap();
        let mut noise = noise(3.0, 0);
        setting(&engine.minimize(|x| noise.apply(bowl.value(x))), "rounds")
    };
    let needed = Psp::for_tolerance(Blocks::Orthogonal, 5, 3.0, 1.0, 0.5).unwrap().rounds() as f64;
    assert_eq!(rounds(Pspo::new().noise(3.0)), needed);
    assert!((0.6..1.5).contains(&(rounds(Pspo::new()) / needed)));
}

#[test]
fn its_batches_keep_32_workers_busy() {
    for (p, sigma) in [(1, 0.0), (2, 1.0), (5, 0.1), (17, 0.1), (20, 0.0), (100, 1.0)] {
        let sizes = batch_sizes(default_run(vec![4.0; p], 0).batch(32).budget(640), sigma);
        let places: usize = sizes.iter().map(|size| size.next_multiple_of(32)).sum();
        let busy = sizes.iter().sum::<usize>() as f64 / places as f64;
        assert!(busy > 0.85, "p = {p}: {sizes:?}");
    }
}

#[test]
fn in_a_long_run_the_batches_stop_growing_and_the_answer_goes_on_improving() {
    let sizes = batch_sizes(default_run([4.0; 4], 0).budget(100_000), 1.0);
    assert_eq!(sizes.into_iter().max(), Some(512));
    let bowl = Quadratic::sphere(4).unwrap();
    let total_loss = |budget: usize| -> f64 {
        let run = |seed| {
            let method = Pspo::new().method().gains(Gains::constant().c(1.0));
            let mut engine =
                Engine::builder([4.0; 4], method).budget(budget).seed(seed).build().unwrap();
            let mut noise = noise(1.0, seed);
            bowl.value(&engine.minimize(|x| noise.apply(bowl.value(x))).x)
        };
        SEEDS.map(run).sum()
    };
    assert!(total_loss(100_000) < total_loss(5000) / 3.0);
}

#[test]
fn a_budget_below_one_whole_gradient_still_makes_progress() {
    let bowl = Quadratic::sphere(2000).unwrap();
    let start = bowl.random_start(1);
    let outcome = default_run(start.clone(), 0).build().unwrap().minimize(|x| bowl.value(x));
    // Under 500 of 2000 directions can take off about a fifth.
    assert!(outcome.fun < 0.85 * bowl.value(&start));
}

#[test]
fn a_barrier_beyond_the_minimum_does_not_throw_it_back() {
    let loss = |x: &[f64]| x.iter().map(|x| 1.0 / x + x - 2.0).sum::<f64>();
    for seed in SEEDS {
        let (space, mut noise) = (Space::new().bounds([(0.001, f64::INFINITY)]), noise(0.1, seed));
        let mut engine = default_run([20.0; 6], seed).space(space).budget(2000).build().unwrap();
        assert!(loss(&engine.minimize(|x| noise.apply(loss(x))).x) < 1.0, "seed {seed}");
    }
}

#[test]
fn it_slides_along_a_curved_constraint() {
    let space = Space::new().projection(|x| {
        let length = x[0].hypot(x[1]).max(1.0);
        x.iter_mut().for_each(|x| *x /= length);
    });
    let mut engine = default_run([0.5, -0.5], 0).space(space).build().unwrap();
    let x = engine.minimize(|x| (x[0] - 3.0).powi(2) + (x[1] - 4.0).powi(2)).x;
    assert!((x[0] - 0.6).abs() < 1e-3 && (x[1] - 0.8).abs() < 1e-3, "{x:?}");
}

#[test]
fn every_form_resumes_bit_for_bit_after_each_batch() {
    let bowl = Quadratic::rotated(3, 10.0, 1).unwrap();
    for pspo in [Pspo::new(), Pspo::new().curvature_from_gradients(1.0, 10.0), Pspo::printed(6)] {
        let build = || Engine::builder([3.0; 3], pspo.method()).budget(400).build().unwrap();
        let (mut resumed, mut stream) = (build(), noise(0.1, 0));
        while let Some(batch) = resumed.ask() {
            let losses: Vec<f64> = batch.iter().map(|x| stream.apply(bowl.value(x))).collect();
            resumed.tell(&losses).unwrap();
            resumed = build().with_state(&resumed.save_state()).unwrap();
        }
        let mut stream = noise(0.1, 0);
        assert_eq!(build().minimize(|x| stream.apply(bowl.value(x))).x, resumed.outcome().x);
    }
}

#[test]
fn bad_settings_are_refused_by_name() {
    let pspo = Pspo::new();
    for (pspo, name) in [
        (pspo.rounds(0), "`rounds`"),
        (pspo.rounds(usize::MAX), "`rounds`"),
        (pspo.tolerance(-1.0), "`tolerance`"),
        (pspo.noise(f64::NAN), "`noise`"),
        (pspo.curvature_from_gradients(0.0, 1.0), "`distance`"),
    ] {
        let message = Engine::builder([0.0], pspo.method()).build().unwrap_err().to_string();
        assert!(message.contains(name), "{message}");
    }
}

#[test]
fn a_plane_leads_it_round_a_ball_to_the_pole() {
    let space = Space::new().projection(|x| {
        let length = x.iter().map(|x| x * x).sum::<f64>().sqrt().max(1.0);
        x.iter_mut().for_each(|x| *x /= length);
    });
    for seed in SEEDS {
        let run = default_run([2.0, -1.5, 1.0], seed).space(space.clone()).budget(600);
        assert!(run.build().unwrap().minimize(|x| -x[0]).fun < -0.9999);
    }
}
