//! Losses that fail: always, in a region, at random, or for a while.

use sptune::Stop;

use crate::common::*;

#[test]
fn a_run_in_which_nothing_can_be_measured_stops_early_and_can_go_on_later() {
    for_each_variant(|variant| {
        let mut optimizer = variant.on([1.0, 2.0]).budget(1000).build().unwrap();
        let outcome = optimizer.minimize(|_| f64::NAN).unwrap();
        assert_eq!((outcome.stop, outcome.success), (Some(Stop::Failures), false));
        assert_eq!((&outcome.x[..], outcome.failed), (&[1.0, 2.0][..], outcome.nfev));
        assert!(outcome.nfev < 100 && outcome.fun.is_nan() && outcome.message.contains("NaN"));
        assert!(outcome.noise.is_nan(), "{outcome:?}");

        optimizer.reopen().unwrap();
        let mended = optimizer.minimize(squares).unwrap();
        assert!(
            mended.success && mended.fun < 0.05 && mended.failed == outcome.failed,
            "{mended:?}"
        );
    });
}

#[test]
fn an_outage_stops_the_run_and_spoils_nothing() {
    for_each_method(|variant| {
        let mut optimizer = variant.on([3.0, -4.0]).budget(1500).build().unwrap();
        let (mut calls, mut noise) = (0, noise(1));
        let mut loss = |x: &[f64]| squares(x) + 0.1 * noise();
        let until_it_breaks = |x: &[f64]| {
            calls += 1;
            if calls > 70 { f64::NAN } else { loss(x) }
        };
        let broken = optimizer.minimize(until_it_breaks).unwrap();
        assert!(broken.stop == Some(Stop::Failures) && broken.nfev < 1500 / 2, "{broken:?}");

        optimizer.reopen().unwrap();
        let mended = optimizer.minimize(loss).unwrap();
        assert!(mended.success && squares(&mended.x) < 0.1, "{mended:?}");
    });
}

/// The loss falls towards (2, 0, 0), but fails beyond x₀ = 1, where it is 1 at best.
fn cliff(x: &[f64], noise: f64) -> f64 {
    if x[0] > 1.0 { f64::NAN } else { distance(x, &[2.0, 0.0, 0.0]).powi(2) + noise }
}

#[test]
fn a_region_that_always_fails_is_avoided_and_never_holds_the_answer() {
    for_each_variant(|variant| {
        for (seed, size) in (0..6).zip([0.0, 0.1].into_iter().cycle()) {
            let mut noise = noise(seed);
            let builder = variant.on([-2.0, 1.0, -1.0]).budget(800).seed(seed);
            let outcome = solve(builder, |x| cliff(x, size * noise()));
            // The start has 18, and the edge straight ahead of it 3.
            assert!(outcome.success && cliff(&outcome.x, 0.0) < 4.0, "{outcome:?}");
            assert!(outcome.failed < outcome.nfev * 2 / 5, "{outcome:?}");
        }
    });
}

#[test]
fn a_start_on_the_edge_of_such_a_region_is_left() {
    for_each_method(|variant| {
        let loss = |x: &[f64]| if x[0] < 0.0 { f64::NAN } else { distance(x, &[2.0, 1.0]).powi(2) };
        let outcome = solve(variant.on([0.0, 0.0]).budget(1000), loss);
        assert!(outcome.success && outcome.fun < 0.1, "{outcome:?}");
    });
}

#[test]
fn failures_at_random_are_not_taken_for_a_region() {
    for_each_method(|variant| {
        let mut noise = noise(5);
        // A normal draw exceeds 0.674 a quarter of the time.
        let loss = |x: &[f64]| if noise() > 0.674 { f64::NAN } else { squares(x) + 0.05 * noise() };
        let outcome = solve(variant.on([3.0, -2.0, 2.0]).budget(2000), loss);
        assert!(outcome.success && squares(&outcome.x) < 0.2, "{outcome:?}");
    });
}
