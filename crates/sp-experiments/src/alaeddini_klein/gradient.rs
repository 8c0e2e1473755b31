//! The error of the PSP gradient, against Theorem 1.

use sp_core::Estimator;
use sp_pspo::{Blocks, Psp};

use crate::lab::{Lab, Trial, grid};
use crate::report::{Axis, Cell, Figure, Mark, Panel, Sample, Series, number, row};
use crate::{Claim, Page, Table};

const SIGMA: f64 = 3.0;
const WIDTH: f64 = 1.0;
const DIMENSIONS: [usize; 2] = [5, 20];
const TOLERANCES: [f64; 3] = [1.5, 1.0, 0.5];
const RUNS: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Design {
    /// Algorithm 1 as printed measures the baseline again in each round.
    OwnBaselines,
    /// Its text suggests measuring it once.
    SharedBaseline,
    Paired(Blocks),
}

const DESIGNS: [Design; 4] = [
    Design::OwnBaselines,
    Design::SharedBaseline,
    Design::Paired(Blocks::SignFlip),
    Design::Paired(Blocks::Orthogonal),
];

impl Design {
    fn label(self) -> &'static str {
        match self {
            Self::OwnBaselines => "printed, own baselines",
            Self::SharedBaseline => "printed, one baseline",
            Self::Paired(Blocks::SignFlip) => "corrected, sign flips",
            Self::Paired(_) => "corrected, orthogonal",
        }
    }

    /// The gradient that this design's rule prescribes for `tolerance`.
    fn psp(self, p: usize, tolerance: f64) -> Psp {
        let ratio = SIGMA / (WIDTH * tolerance);
        match self {
            Self::Paired(blocks) => {
                Psp::for_tolerance(blocks, p, SIGMA, WIDTH, tolerance).expect("valid settings")
            }
            _ => Psp::printed((ratio * ratio * p as f64).ceil() as usize),
        }
    }

    fn measurements(self, p: usize, tolerance: f64) -> usize {
        let psp = self.psp(p, tolerance);
        if self == Self::OwnBaselines { 2 * psp.rounds() } else { psp.measurements(p) }
    }

    /// ‖ĝ − g‖ on a plane, where noise is the only source of error.
    fn error(self, p: usize, tolerance: f64, trial: Trial) -> f64 {
        let (centre, mut noise) = (vec![0.0; p], trial.noise(SIGMA));
        let loss = |x: &[f64]| match self {
            // The noise of a round's own baseline is subtracted here.
            Self::OwnBaselines if x == centre => 0.0,
            Self::OwnBaselines => noise.apply(x.iter().sum()) - noise.apply(0.0),
            _ => noise.apply(x.iter().sum()),
        };
        let gradient = self.psp(p, tolerance).gradient(loss, &centre, WIDTH, trial.method_seed());
        gradient.expect("valid settings").iter().map(|g| (g - 1.0) * (g - 1.0)).sum::<f64>().sqrt()
    }
}

type Case = ((usize, Design), f64);

pub(super) fn build(lab: &Lab<'_>, page: &mut Page) {
    let cases: Vec<Case> = grid(&grid(&DIMENSIONS, &DESIGNS), &TOLERANCES);
    let errors = lab.sweep("Theorem 1", &cases, RUNS, |&((p, design), tolerance), trial| {
        design.error(p, tolerance, trial) / tolerance
    });
    let results: Vec<(Case, Sample)> =
        cases.into_iter().zip(errors.into_iter().map(Sample::from_iter)).collect();

    page.section(
        "Theorem 1: the error of a gradient",
        "The theorem promises a mean error of at most ε from M ≥ σ²p/c²ε² rounds. The corrected \
         rule, `Psp::for_tolerance`, measures M ≥ σ²pT/2c²ε² directions on both sides, where T \
         depends on the kind of block.",
    );
    page.settings(
        "nothing; it does not test the theorem.",
        &format!("a linear loss, σ = 3, c = 1, {RUNS} runs."),
        "nothing.",
    );
    let panels = DIMENSIONS.iter().zip(results.chunks(results.len() / DIMENSIONS.len())).map(
        |(p, results)| {
            let curves = results.chunks(TOLERANCES.len()).map(|results| {
                let points = results
                    .iter()
                    .map(|((_, tolerance), ratios)| (*tolerance, tolerance * ratios.mean()));
                Series::values(results[0].0.0.1.label(), Mark::Dots, points)
            });
            let promise = Series::values("the promise", Mark::Guide, TOLERANCES.map(|t| (t, t)));
            Panel::new(
                &format!("p = {p}"),
                Axis::log("tolerance ε"),
                Axis::log("mean error"),
                curves.chain([promise]),
            )
        },
    );
    page.figure(Figure::new("theorem-1", "The error that each rule delivers.", 2, panels));
    let rows = results.iter().map(|&(((p, design), tolerance), ref ratios)| {
        row![
            p,
            design.label(),
            tolerance,
            design.measurements(p, tolerance),
            "≤ 1",
            Cell::mean(ratios)
        ]
    });
    let header = ["p", "Design", "ε", "Measurements", "Paper", "Mean error / ε"];
    page.table(Table::new(
        "gradient-errors",
        "The same, with the mean's 95% interval.",
        &header,
        rows,
    ));
    for (statement, corrected) in
        [("Theorem 1 bounds the gradient's error", false), ("The corrected rule does", true)]
    {
        let chosen = results
            .iter()
            .filter(|(((_, design), _), _)| matches!(design, Design::Paired(_)) == corrected);
        let ratios: Vec<&Sample> = chosen.map(|(_, ratios)| ratios).collect();
        let largest = ratios.iter().map(|ratios| ratios.mean()).fold(0.0, f64::max);
        let outcomes = ratios.iter().map(|ratios| ratios.mean_interval()[0] <= 1.0);
        let claim = Claim::new(statement, "mean error ≤ ε, within its 95% interval", outcomes);
        page.claim(claim.found(format!("the error reaches {} ε", number(largest))));
    }
}
