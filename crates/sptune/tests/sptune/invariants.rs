//! The seven invariants of docs/architecture.md, for every method.

use std::collections::HashSet;
use std::ops::ControlFlow;

use sptune::{ErrorKind, Method, Optimizer, Parameter, Parameters, Stop};

use crate::common::*;

const START: [f64; 3] = [2.0, -1.0, 3.0];

#[test]
fn the_budget_counts_every_measurement() {
    for_each_variant(|variant| {
        for (budget, batch) in (0..40).chain([101, 333]).flat_map(|n| [(n, 1), (n, 7), (n, 64)]) {
            let mut optimizer = variant.on(START).budget(budget).batch(batch).build().unwrap();
            let (mut calls, mut failures) = (0, 0);
            let counted = |x: &[f64], seed| {
                let loss = rough_bowl(x, seed);
                (calls, failures) = (calls + 1, failures + usize::from(loss.is_nan()));
                loss
            };
            let outcome = optimizer.minimize_with(counted, |_| ControlFlow::Continue(())).unwrap();
            assert!(calls <= budget, "{calls} of {budget}");
            assert_eq!((outcome.nfev, outcome.failed), (calls, failures));
            assert!(budget < 333 || (outcome.nit > 0 && calls > budget * 3 / 4), "{outcome:?}");
        }
    });
}

#[test]
fn no_measurement_breaks_a_constraint() {
    let parameters = [
        Parameter::new("closed", 0.5).bounds(0.0, 1.0),
        Parameter::new("on a bound", 0.0).bounds(0.0, f64::INFINITY),
        Parameter::new("narrow", 5.0).bounds(5.0, 5.000001),
        Parameter::new("whole", 2.0).bounds(0.5, 3.5).integer(),
        Parameter::new("binary", 1.0).bounds(0.0, 1.0).integer(),
        Parameter::new("fixed", 7.0).bounds(7.0, 7.0),
        Parameter::new("log", 0.3).bounds(0.001, 0.7).log(),
    ];
    let check = |x: &[f64]| {
        for (parameter, x) in parameters.iter().zip(x) {
            assert!((parameter.min()..=parameter.max()).contains(x), "{parameter:?} at {x}");
            assert!(!parameter.is_integer() || x.fract() == 0.0, "{parameter:?} at {x}");
        }
    };
    for_each_variant(|variant| {
        for slope in [-1.0, 1.0] {
            let mut noise = noise(2);
            let outcome = solve(variant.on(parameters.clone()).budget(400), |x| {
                check(x);
                slope * (x.iter().sum::<f64>() - x[1]) + x[1] + 0.05 * noise()
            });
            check(&outcome.x);
        }
    });
}

#[test]
fn a_projection_holds_for_every_measurement() {
    let onto_disc = |x: &mut [f64]| {
        let radius = squares(x).sqrt().max(1.0);
        x.iter_mut().for_each(|x| *x /= radius);
    };
    for_each_method(|variant| {
        let outcome = solve(variant.on([0.0, -0.5]).projection(onto_disc).budget(2000), |x| {
            assert!(squares(x) <= 1.0 + 1e-12);
            distance(x, &[1.2, 1.6]).powi(2)
        });
        assert!(distance(&outcome.x, &[0.6, 0.8]) < 0.2, "{outcome:?}");
    });
}

#[test]
fn every_kind_of_failure_is_the_same_failure() {
    for_each_variant(|variant| {
        let run = |failure: f64| {
            let mut calls = 0;
            solve(variant.on(START).budget(300), |x| {
                calls += 1;
                if calls % 11 == 0 { failure } else { squares(x) }
            })
        };
        let outcome = run(f64::NAN);
        assert!(outcome.success && outcome.fun.is_finite(), "{outcome:?}");
        assert_eq!(outcome.failed, outcome.nfev / 11);
        assert_same(&outcome, &run(f64::INFINITY));
        assert_same(&outcome, &run(f64::NEG_INFINITY));
    });
}

#[test]
fn neither_order_nor_workers_nor_watching_change_the_run() {
    for_each_variant(|variant| {
        let build = || variant.on(START).batch(6).budget(300).build().unwrap();
        let watch = |optimizer: &Optimizer| {
            assert!(optimizer.result().nit > 0 && !optimizer.to_bytes().is_empty());
            ControlFlow::Continue(())
        };
        let last_row_first = finish(build());
        assert_same(&last_row_first, &build().minimize_with(rough_bowl, watch).unwrap());
        let pool = rayon::ThreadPoolBuilder::new().num_threads(5).build().unwrap();
        let parallel = pool.install(|| build().minimize_parallel(rough_bowl));
        assert_same(&last_row_first, &parallel.unwrap());
        let reseeded = variant.on(START).batch(6).budget(300).seed(2).build().unwrap();
        assert_ne!(last_row_first.x, finish(reseeded).x);
    });
}

#[test]
fn asking_again_and_refused_tells_change_nothing() {
    for_each_variant(|variant| {
        let mut optimizer = variant.on(START).budget(60).build().unwrap();
        while let Some(batch) = optimizer.ask() {
            let (id, rows, points) = (batch.id(), batch.len(), batch.as_slice().to_vec());
            assert_eq!(optimizer.ask().unwrap().as_slice(), points);
            let before = optimizer.to_bytes();
            let refusals = [
                optimizer.tell(&vec![1.0; rows + 1]),
                optimizer.tell(&[]),
                optimizer.tell_row(id - 1, 0, 1.0),
                optimizer.tell_row(id + 1, 0, 1.0),
                optimizer.tell_rows(id, &[(0, 1.0), (rows, 1.0)]),
                optimizer.tell_rows(id, &[(0, 1.0), (0, 2.0)]),
                optimizer.tell_difference(id, 0, 1.0),
            ];
            assert!(refusals.into_iter().all(|r| r.unwrap_err().kind() == ErrorKind::Refused));
            assert!(optimizer.to_bytes() == before);
            advance(&mut optimizer, 1);
            assert!(optimizer.tell(&vec![1.0; rows]).is_err());
        }
        assert_refused(optimizer.tell(&[1.0]), "no batch is waiting");
    });
}

#[test]
fn fun_is_unbiased_and_its_error_covers() {
    const RUNS: u64 = 120;
    for_each_method(|variant| {
        let errors = (0..RUNS).map(|seed| {
            let mut noise = noise(seed);
            let outcome =
                solve(variant.on([1.0, -1.0]).budget(200).seed(seed), |x| squares(x) + noise());
            (outcome.fun - squares(&outcome.x), outcome.fun_se)
        });
        let errors: Vec<(f64, f64)> = errors.collect();
        let mean = |of: fn(&(f64, f64)) -> f64| errors.iter().map(of).sum::<f64>() / RUNS as f64;
        let (bias, spread) = (mean(|e| e.0), mean(|e| e.0 * e.0).sqrt());
        assert!(bias.abs() < 3.5 * spread / (RUNS as f64).sqrt(), "bias {bias}");
        // Student's t with seven degrees covers 91.4%, and 120 runs see that to ±2.6%.
        let covered = mean(|e| f64::from(e.0.abs() <= 2.0 * e.1));
        assert!(covered > 0.83 && mean(|e| e.1) < 0.5, "covered {covered}");
    });
}

#[test]
fn pairs_share_a_seed_and_later_rounds_get_new_ones() {
    for_each_method(|variant| {
        let mut optimizer = variant.on(START).budget(300).build().unwrap();
        let (mut used, mut shared, mut noise) = (HashSet::new(), 0, noise(3));
        while let Some(batch) = optimizer.ask() {
            assert!(batch.seeds().iter().all(|seed| *seed < 1 << 31));
            shared += batch.seeds().windows(2).filter(|pair| pair[0] == pair[1]).count();
            used.extend(batch.seeds().iter().copied());
            let losses: Vec<f64> = batch.iter().map(|x| squares(x) + noise()).collect();
            optimizer.tell(&losses).unwrap();
        }
        let rounds = optimizer.iterations();
        assert!(used.len() >= rounds && rounds > 3, "{} seeds in {rounds} rounds", used.len());
        assert!(variant.0 == Method::OneMeasurement || shared >= rounds, "{shared} in {rounds}");
    });
}

#[test]
fn maximising_mirrors_minimising() {
    for_each_method(|variant| {
        let lowest = solve(variant.on(START).budget(200), |x| 1.0 + squares(x));
        let highest = solve(variant.on(START).budget(200).maximize(true), |x| -1.0 - squares(x));
        assert_eq!((&highest.x, highest.fun), (&lowest.x, -lowest.fun));
    });
}

#[test]
fn a_run_can_be_stopped_anywhere_and_reopened_or_extended() {
    for_each_variant(|variant| {
        for told in [0, 1, 9, 50] {
            let mut optimizer = variant.on(START).budget(150).build().unwrap();
            advance(&mut optimizer, told);
            optimizer.stop().unwrap();
            advance(&mut optimizer, usize::MAX);
            let stopped = optimizer.result();
            assert!(
                stopped.stop == Some(Stop::Requested) && stopped.nfev < told + 10,
                "{stopped:?}"
            );

            optimizer.reopen().unwrap();
            advance(&mut optimizer, usize::MAX);
            assert_eq!(optimizer.result().stop, Some(Stop::Budget));
            assert_refused(optimizer.extend_budget(149), "at least the 150");
            optimizer.extend_budget(600).unwrap();
            let longer = finish(optimizer);
            assert!(longer.nfev > 550 && squares(&longer.x) < squares(&START) / 4.0, "{longer:?}");
        }
    });
}

#[test]
fn extreme_losses_and_ranges_leave_every_point_finite() {
    for_each_variant(|variant| {
        for (size, range) in
            [(1e300, 10.0), (1e-300, 10.0), (1.0, f64::MAX), (1e200, f64::INFINITY)]
        {
            let parameters = Parameters::unnamed(START).bounds([(-range, range)]);
            let outcome = solve(variant.on(parameters).budget(200), |x| {
                assert!(x.iter().all(|x| x.is_finite()), "{x:?} for {size:e} in {range:e}");
                size * (x[0] + x[1] * x[1])
            });
            assert!(outcome.x.iter().all(|x| x.is_finite()), "{outcome:?}");
        }
    });
}
