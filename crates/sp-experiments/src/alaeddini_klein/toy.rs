//! Figure 1: a bowl in three dimensions, with little noise.

use sp_problems::Quadratic;
use sp_pspo::Pspo;

use super::curves::{self, Runs};
use super::solver::Solver;
use crate::lab::{Lab, Trace, follow};
use crate::report::{Axis, Figure, Mark, Panel, Sample, Series, number, row};
use crate::{Claim, Page, Table};

const SIGMA: f64 = 0.02;
const WIDTH: f64 = 0.1;
const ITERATIONS: usize = 20;
/// What the printed form takes for its iterations.
const BUDGET: usize = 422;
const EARLY: usize = 5;
const RUNS: usize = 200;
const PATHS: usize = 6;

pub(super) fn build(lab: &Lab<'_>, page: &mut Page) {
    let problem = Quadratic::sphere(3).expect("a valid dimension");
    let solvers = [
        Solver::Printed { rounds: 6, width: WIDTH },
        Solver::Corrected { pspo: Pspo::new().rounds(3).noise(SIGMA), width: WIDTH },
        Solver::Default,
    ];
    let results = lab.sweep("three dimensions", &solvers, RUNS, |solver, trial| {
        let engine =
            solver.engine(problem.random_start(trial.problem_seed()), (ITERATIONS, BUDGET), trial);
        let (mut noise, mut trace, mut path) = (trial.noise(SIGMA), Trace::default(), Vec::new());
        follow(
            engine,
            |x| noise.apply(problem.value(x)),
            |engine| {
                trace.record(engine, |x| problem.value(x));
                path.push((engine.iterate()[0], engine.iterate()[1]));
            },
        );
        (trace, path)
    });
    let paths = solvers.iter().zip(&results).map(|(solver, runs)| {
        let series = runs[..PATHS]
            .iter()
            .map(|run| Series::values(solver.label(), Mark::Dots, run.1.clone()));
        Panel::new(solver.label(), Axis::linear("x"), Axis::linear("y"), series)
    });
    let traces = |runs: &Vec<(Trace, _)>| runs.iter().map(|run| run.0.clone()).collect();
    let runs: Runs = solvers.into_iter().zip(results.iter().map(traces)).collect();

    page.section("Figure 1: three parameters", "The minimum is at (1, 1, 1).");
    page.settings(
        "f = ‖x − 1‖², σ = 0.02.",
        &format!("c = 0.1, six probes for each gradient, starts in [−5, 5]³, {RUNS} runs of {ITERATIONS} iterations or {BUDGET} measurements."),
        "nothing.",
    );
    page.figure(Figure::new(
        "figure-1",
        "**Figure 1:** the paths from six starts, seen along z.",
        3,
        paths,
    ));
    let panels = curves::losses(&runs, RUNS, (ITERATIONS, BUDGET));
    page.figure(Figure::new("figure-1-losses", "Median and quartiles of all runs.", 2, panels));
    let early =
        |traces: &[Trace]| traces.iter().map(|trace| trace.losses[EARLY]).collect::<Sample>();
    let last = |traces: &[Trace]| traces.iter().map(Trace::last).collect::<Sample>();
    let rows =
        runs.iter().map(|(solver, traces)| row![solver.label(), &early(traces), &last(traces)]);
    let header = ["Method", "After 5 iterations", "At the end"];
    page.table(Table::new(
        "three-parameters",
        "The median loss, with its 95% interval.",
        &header,
        rows,
    ));
    for (solver, traces) in &runs[..2] {
        let claim = Claim::new(
            &format!("{}: it finds the minimum of the bowl in three dimensions", solver.label()),
            "the loss is below σ in half of the runs, and in nine of ten",
            [0.5, 0.9].map(|share| last(traces).quantile(share) < SIGMA),
        );
        page.claim(claim.found(format!("the median is {}", number(last(traces).median()))));
    }
}
