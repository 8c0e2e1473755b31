//! Figure 5: the paths of both methods with two parameters.

use std::f64::consts::TAU;

use super::{Algorithm, gains};
use crate::lab::{Lab, follow};
use crate::report::{Axis, Figure, Mark, Panel, Sample, Series, number};
use crate::{Claim, Page};

const START: [f64; 2] = [-3.5, 2.0];
const ITERATIONS: usize = 30;
const RUNS: usize = 200;
const SIGMA: f64 = 0.01;
const LEVELS: [f64; 5] = [0.5, 2.0, 5.0, 9.0, 14.125];
const POINTS_PER_CURVE: usize = 60;

type Path = Vec<(f64, f64)>;

fn bowl((x, y): (f64, f64)) -> f64 {
    x * x / 2.0 + 2.0 * y * y
}

fn level_curve(level: f64) -> Series {
    let points = (0..=POINTS_PER_CURVE).map(|i| {
        let (sin, cos) = libm::sincos(TAU * i as f64 / POINTS_PER_CURVE as f64);
        let radius = (level / bowl((cos, sin))).sqrt();
        (radius * cos, radius * sin)
    });
    Series::values("level curves", Mark::Guide, points)
}

pub(super) fn build(lab: &Lab<'_>, page: &mut Page) {
    let paths = lab.sweep("paths", &Algorithm::BOTH, RUNS, |algorithm, trial| {
        let engine = algorithm.engine(START.to_vec(), gains(0.15, 20.0, 0.1), ITERATIONS, trial);
        let (mut noise, mut path) = (trial.noise(SIGMA), Path::new());
        follow(
            engine,
            |x| noise.apply(bowl((x[0], x[1]))),
            |engine| {
                path.push((engine.iterate()[0], engine.iterate()[1]));
            },
        );
        path
    });
    let (spsa, fdsa) = (&paths[0], &paths[1]);
    let mean = |k: usize, part: fn(&(f64, f64)) -> f64| {
        spsa.iter().map(|path| part(&path[k])).collect::<Sample>().mean()
    };
    let mean_path: Path =
        (0..=ITERATIONS).map(|k| (mean(k, |at| at.0), mean(k, |at| at.1))).collect();

    page.section("Figure 5: two paths", "The paper's figure is a sketch.");
    page.settings(
        "two parameters, and little noise.",
        "L = θ₁²/2 + 2θ₂², σ = 0.01, a_k = 0.15 (21/(k + 20))^α, c_k = 0.1/k^γ, 30 iterations.",
        "nothing.",
    );
    let series = LEVELS.map(level_curve).into_iter().chain([
        Series::values("SPSA", Mark::Dots, spsa[0].clone()),
        Series::values("FDSA", Mark::Line, fdsa[0].clone()),
        Series::values("mean of 200 SPSA runs", Mark::Points, mean_path.clone()),
    ]);
    let panel =
        Panel::new("The first run of each method", Axis::linear("θ₁"), Axis::linear("θ₂"), series);
    page.figure(Figure::new("figure-5", "**Figure 5:** the search paths.", 1, [panel]));

    let gap = |(a, b): (&(f64, f64), &(f64, f64))| libm::hypot(a.0 - b.0, a.1 - b.1);
    let widest = mean_path.iter().zip(&fdsa[0]).map(gap).fold(0.0, f64::max)
        / libm::hypot(START[0], START[1]);
    let claim = Claim::new(
        "On average SPSA follows the path of steepest descent",
        "its mean path stays within 5% of the start's distance from FDSA's path",
        [widest < 0.05],
    );
    page.claim(claim.found(format!("{}% at most", number(100.0 * widest))));
    let left = [spsa, fdsa].map(|paths| {
        paths.iter().map(|path| bowl(path[ITERATIONS]) / bowl(path[0])).collect::<Sample>().median()
    });
    let claim = Claim::new(
        "Both settle near the solution in the same number of steps",
        "after 30 iterations, each median loss < 1% of the start's",
        left.map(|share| share < 0.01),
    );
    page.claim(claim.found(left.map(|share| format!("{}%", number(100.0 * share))).join(" and ")));
}
