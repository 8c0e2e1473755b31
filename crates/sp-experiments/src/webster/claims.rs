//! What Section 4.2 concludes from its tables.

use super::tables::{BUDGET, Case, FAST, FDSA, SLOW};
use crate::Claim;
use crate::lab::Trace;
use crate::report::{Sample, number};

/// Where the paper sees the runs with five parameters stop improving.
const THRESHOLD: usize = 400;

pub(super) fn all(cases: &[Case]) -> Vec<Claim> {
    [
        against_fdsa(cases).to_vec(),
        savings(cases).to_vec(),
        gains(cases).to_vec(),
        threshold(cases).to_vec(),
    ]
    .concat()
}

fn against_fdsa(cases: &[Case]) -> [Claim; 3] {
    let beats_fdsa =
        |algorithm: usize| cases.iter().map(move |c| c.median(algorithm) < c.median(FDSA));
    let noisiest = cases.iter().filter(|case| case.sigma == 40.0);
    [
        Claim::new(
            "With averaged gradients SPSA always beats FDSA",
            "median L̄ of SPSA-2, and of SPSA-4 < that of FDSA",
            beats_fdsa(1).chain(beats_fdsa(2)),
        ),
        Claim::new(
            "So does SPSA-1; the paper puts its two exceptions down to chance",
            "median L̄ of SPSA-1 < that of FDSA",
            beats_fdsa(0),
        ),
        Claim::new(
            "Under strong noise more averaging is better",
            "at σ = 40, median L̄ of SPSA-4 < SPSA-2 < SPSA-1",
            noisiest.map(|case| case.median(2) < case.median(1) && case.median(1) < case.median(0)),
        ),
    ]
}

/// FDSA's measurements over SPSA's, in the median of a size's 18 entries.
fn saving(cases: &[Case], dimension: usize) -> f64 {
    let cases = cases.iter().filter(|case| case.dimension == dimension);
    let entries =
        cases.flat_map(|case| (0..FDSA).map(|algorithm| case.to_match(algorithm).median()));
    BUDGET as f64 / entries.collect::<Sample>().median()
}

fn savings(cases: &[Case]) -> [Claim; 3] {
    let (small, large) = (saving(cases, 5), saving(cases, 20));
    [
        Claim::new(
            "At p = 5 SPSA saves a factor of about 4",
            "3 ≤ 1200 / median \"to match\" ≤ 5",
            [(3.0..=5.0).contains(&small)],
        )
        .found(number(small)),
        Claim::new(
            "At p = 20 it saves 10 to 15",
            "1200 / median \"to match\" ≥ 10",
            [large >= 10.0],
        )
        .found(number(large)),
        Claim::new(
            "The saving grows with p",
            "saving at p = 20 > saving at p = 5",
            [large > small],
        ),
    ]
}

fn gains(cases: &[Case]) -> [Claim; 2] {
    let with = |gain| cases.iter().filter(move |case| case.gain == gain);
    let slow_wins = |small_and_noisy: bool| {
        let pairs = with(FAST).zip(with(SLOW));
        let pairs =
            pairs.filter(move |(c, _)| (c.dimension == 5 && c.sigma > 0.0) == small_and_noisy);
        pairs.flat_map(|(fast, slow)| (0..=FDSA).map(|a| slow.median(a) < fast.median(a)))
    };
    [
        Claim::new(
            "The slow gain is better without noise, and at p = 20",
            "median L̄ with the slow gain < with the fast one",
            slow_wins(false),
        ),
        Claim::new(
            "It is not better at p = 5 with noise",
            "median L̄ with the slow gain ≥ with the fast one",
            slow_wins(true).map(|wins| !wins),
        ),
    ]
}

fn threshold(cases: &[Case]) -> [Claim; 2] {
    let entries = || {
        let noisy = cases.iter().filter(|case| case.dimension == 5 && case.sigma > 0.0);
        noisy.flat_map(|case| (0..=FDSA).map(move |algorithm| (case, algorithm)))
    };
    let was_lower = |trace: &Trace| trace.losses.iter().any(|&loss| loss < trace.last());
    let ratios: Vec<f64> =
        entries().map(|(c, a)| c.median(a) / c.after(a, THRESHOLD).median()).collect();
    [
        Claim::new(
            "At p = 5 with noise the last iterate is seldom the best",
            "in over three runs of four, an earlier L̄ < the last",
            entries().map(|(case, a)| {
                4 * case.runs.iter().filter(|run| was_lower(&run[a])).count() > 3 * case.runs.len()
            }),
        ),
        Claim::new(
            "Those runs stop improving after about 400 measurements",
            "median L̄ after 1200 ≥ 0.9 × that after 400",
            ratios.iter().map(|&ratio| ratio >= 0.9),
        )
        .found(format!(
            "the median ratio is {}",
            number(ratios.iter().copied().collect::<Sample>().median())
        )),
    ]
}
