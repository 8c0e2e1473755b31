//! Equation 4: the p-fold saving, on a bowl where the mean squared error is known exactly.

use sp_problems::TestFunction;

use super::{ALPHA, Algorithm, GAMMA, gains};
use crate::lab::{Lab, Trace, Trial, grid};
use crate::report::{Axis, Cell, Figure, Mark, Panel, Sample, Series, number, row};
use crate::{Claim, Page, Table};

const STABILITY: f64 = 100.0;
const SIGMA: f64 = 1.0;
const RUNS: usize = 100;
/// The engine runs the small sizes; the formula, once confirmed, goes further.
const RUN_DIMENSIONS: [usize; 2] = [5, 20];
const RUN_ITERATIONS: usize = 1000;
const DIMENSIONS: [usize; 4] = [5, 20, 100, 412];
const ITERATIONS: usize = 10_000;
/// Without noise the error at 10,000 iterations is below the range of a float.
const EXACT_ITERATIONS: usize = 1000;

/// E‖θ_k‖² for k from zero, on L = ‖θ‖²/2 from θ = (1, …, 1).
fn exact_errors(algorithm: Algorithm, dimension: usize, sigma: f64) -> impl Iterator<Item = f64> {
    let p = dimension as f64;
    let directions = if algorithm == Algorithm::Spsa { p } else { 1.0 };
    (1_u32..).scan(p, move |error, k| {
        let a = libm::pow((STABILITY + 1.0) / (STABILITY + f64::from(k)), ALPHA) / p;
        let noise = a * sigma / libm::pow(f64::from(k), -GAMMA);
        let next = *error * (1.0 - 2.0 * a + directions * a * a) + p * noise * noise / 2.0;
        Some(std::mem::replace(error, next))
    })
}

fn exact_error(algorithm: Algorithm, dimension: usize, sigma: f64, iterations: usize) -> f64 {
    exact_errors(algorithm, dimension, sigma).nth(iterations).expect("the sequence is endless")
}

/// FDSA's measurements over SPSA's, for the error that FDSA has after `iterations`.
fn saving(dimension: usize, sigma: f64, iterations: usize) -> f64 {
    let goal = exact_error(Algorithm::Fdsa, dimension, sigma, iterations);
    let needed = exact_errors(Algorithm::Spsa, dimension, sigma).take_while(|&error| error > goal);
    (dimension * iterations) as f64 / needed.count() as f64
}

fn squared_errors(algorithm: Algorithm, dimension: usize, trial: Trial) -> Vec<f64> {
    let gains = gains(1.0 / dimension as f64, STABILITY, 1.0);
    let engine = algorithm.engine(vec![1.0; dimension], gains, RUN_ITERATIONS, trial);
    let trace = Trace::of(engine, |x| TestFunction::Sphere.value(x) / 2.0, trial.noise(SIGMA));
    trace.losses.into_iter().map(|loss| 2.0 * loss).collect()
}

pub(super) fn build(lab: &Lab<'_>, page: &mut Page) {
    let cases = grid(&RUN_DIMENSIONS, &Algorithm::BOTH);
    let runs = lab.sweep("equation 4", &cases, RUNS, |&(p, algorithm), trial| {
        squared_errors(algorithm, p, trial)
    });
    page.section(
        "Equation 4: the p-fold saving",
        "On L = ‖θ‖²/2 the mean squared error m obeys m ← m(1 − 2a_k + n a_k²) + p a_k²σ²/2c_k² \
         exactly, with n = p for SPSA and n = 1 for FDSA. The runs confirm the formula, which then \
         gives the saving for longer runs and more parameters.",
    );
    page.settings(
        "α = 0.602, γ = 0.101, and the same gains for both methods.",
        &format!("θ₀ = (1, …, 1), σ = 1, a_k = (101/(k + 100))^α / p, c_k = k^−γ, {RUNS} runs."),
        "nothing.",
    );
    let rows = cases.iter().zip(&runs).map(|(&(p, algorithm), runs)| {
        let errors: Sample = runs.iter().map(|errors| errors[RUN_ITERATIONS]).collect();
        row![
            p,
            algorithm.label(),
            exact_error(algorithm, p, SIGMA, RUN_ITERATIONS),
            Cell::mean(&errors)
        ]
    });
    let caption = "The mean squared error after 1000 iterations, with its 95% interval.";
    page.table(Table::new("equation-4-runs", caption, &["p", "Method", "Formula", "Runs"], rows));
    page.figure(figure(&runs[runs.len() - 2..]));
    savings(page);
}

fn figure(runs: &[Vec<Vec<f64>>]) -> Figure {
    let p = RUN_DIMENSIONS[1];
    let iterations =
        || [1, 2, 3, 5, 7].into_iter().flat_map(|k| [k, 10 * k, 100 * k]).chain([RUN_ITERATIONS]);
    let mut iterations: Vec<usize> = iterations().collect();
    iterations.sort_unstable();
    let panel = |title: &str, axis: &str, costs: [usize; 2]| {
        let curves = Algorithm::BOTH.into_iter().zip(runs).zip(costs).flat_map(
            |((algorithm, runs), cost)| {
                let curve = |label, mark, error: &dyn Fn(usize) -> f64| {
                    Series::values(
                        label,
                        mark,
                        iterations.iter().map(|&k| ((k * cost) as f64, error(k))),
                    )
                };
                let mean =
                    |k: usize| runs.iter().map(|errors| errors[k]).collect::<Sample>().mean();
                let exact = |k: usize| exact_error(algorithm, p, SIGMA, k);
                [
                    curve(algorithm.label(), Mark::Points, &mean),
                    curve("formula", Mark::Guide, &exact),
                ]
            },
        );
        Panel::new(title, Axis::log(axis), Axis::log("mean squared error"), curves)
    };
    let panels = [
        panel("By iteration", "iterations", [1, 1]),
        panel("By measurement", "measurements", [2, 2 * p]),
    ];
    Figure::new("equation-4", "The runs and the formula at p = 20.", 2, panels)
}

fn savings(page: &mut Page) {
    let noisy = DIMENSIONS.map(|p| saving(p, SIGMA, ITERATIONS));
    let exact = DIMENSIONS.map(|p| saving(p, 0.0, EXACT_ITERATIONS));
    let rows = DIMENSIONS.iter().enumerate().map(|(i, &p)| {
        let [spsa, fdsa] =
            Algorithm::BOTH.map(|algorithm| exact_error(algorithm, p, SIGMA, ITERATIONS));
        row![p, spsa / fdsa, p, noisy[i], exact[i]]
    });
    page.table(Table::new(
        "equation-4-saving",
        "By the formula, after 10,000 iterations of FDSA (1000 without noise). The saving is FDSA's \
         measurements over SPSA's, at the same error.",
        &["p", "SPSA's error over FDSA's", "Saving, paper", "Saving", "Saving without noise"],
        rows,
    ));
    for (statement, savings) in [
        ("SPSA needs p times fewer measurements than FDSA (equation 4)", noisy),
        ("The same is true with little or no noise", exact),
    ] {
        let shares: Vec<f64> =
            savings.iter().zip(DIMENSIONS).map(|(saving, p)| saving / p as f64).collect();
        let listed: Vec<String> = shares.iter().map(|&share| number(share)).collect();
        let claim = Claim::new(
            statement,
            "saving ≥ 0.8 p, for p = 5, 20, 100, 412",
            shares.iter().map(|&share| share >= 0.8),
        );
        page.claim(claim.found(format!("saving / p is {}", listed.join(", "))));
    }
}
