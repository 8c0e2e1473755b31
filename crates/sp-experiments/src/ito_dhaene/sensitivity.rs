//! Figures 12 and 13: the probe width, and the factor by which a reset shrinks the gain.

use sp_problems::TestFunction;

use super::sweep::{Setting, Sweep, panel, panel_of_both};
use crate::lab::{Lab, grid};
use crate::report::{Figure, Sample, number, row};
use crate::{Claim, Page, Table};

const WIDTHS: [f64; 3] = [0.01, 0.1, 1.0];
const WIDTH_SIGMA: f64 = 0.1;
const REDUCTIONS: [f64; 3] = [0.1, 0.5, 0.9];
const REDUCTION_FUNCTIONS: [TestFunction; 2] = [TestFunction::Rosenbrock, TestFunction::Rastrigin];
const HEADER: [&str; 3] = ["Largest δ", "Best δ", "Best log₁₀ δ"];

pub(super) fn build(lab: &Lab<'_>, page: &mut Page) {
    page.section(
        "The probe width and the reduction factor",
        "The settings are those of the test functions, but for the one that is varied.",
    );
    width(lab, page);
    reduction(lab, page);
}

fn table(name: &str, case: &str, sweeps: &[Sweep], describe: impl Fn(Setting) -> String) -> Table {
    let rows = sweeps.iter().map(|sweep| {
        let (best, exponent) = sweep.at_best_step();
        row![describe(sweep.setting), sweep.at_largest_step(), best, exponent]
    });
    let header = [&[case][..], &HEADER].concat();
    Table::new(name, "Median final loss, with its 95% interval.", &header, rows)
}

fn list(samples: [&Sample; 3]) -> String {
    samples.map(|sample| number(sample.median())).join(", ")
}

fn width(lab: &Lab<'_>, page: &mut Page) {
    let both = Setting::both(TestFunction::Sphere, WIDTH_SIGMA);
    let settings = WIDTHS.map(|width| both.map(|setting| Setting { width, ..setting }));
    let sweeps = Sweep::all(lab, "probe width", settings.as_flattened());
    let (pairs, _) = sweeps.as_chunks::<2>();
    let panels =
        pairs.iter().map(|pair| panel_of_both(&format!("c = {}", pair[0].setting.width), pair));
    page.figure(Figure::new("figure-12", "**Figure 12:** `sphere` with σ = 0.1.", 3, panels));
    page.table(table("probe-width", "Method", &sweeps, |setting| {
        format!("{}, c = {}", setting.reduction.map_or("SPSA", |_| "A_SPSA"), setting.width)
    }));

    let best = [0, 1, 2].map(|i| pairs[i][1].at_best_step().0);
    let [narrow, middle, wide] = best.map(Sample::median);
    let claim = Claim::new(
        "A_SPSA does best with c = σ",
        "at its best δ, c = 0.1 beats c = 0.01 and c = 1",
        [middle < narrow, middle < wide],
    );
    page.claim(claim.found(format!("{} for c = 0.01, 0.1, 1", list(best))));
    let start = sweeps[0].at_start().median();
    let plain = pairs[2][0].at_best_step().0.median();
    let claim = Claim::new(
        "c = 1 stalls A_SPSA, but not SPSA",
        "at their best δ, A_SPSA > start / 10 > SPSA",
        [wide > start / 10.0 && plain < start / 10.0],
    );
    page.claim(claim.found(format!(
        "{} and {} from {}",
        number(wide),
        number(plain),
        number(start)
    )));
}

fn reduction(lab: &Lab<'_>, page: &mut Page) {
    let setting =
        |(function, factor)| Setting { reduction: Some(factor), ..Setting::both(function, 0.0)[0] };
    let settings: Vec<_> =
        grid(&REDUCTION_FUNCTIONS, &REDUCTIONS).into_iter().map(setting).collect();
    let sweeps = Sweep::all(lab, "reduction factor", &settings);
    let label = |setting: Setting| format!("factor {}", setting.reduction.unwrap_or(1.0));
    let (by_function, _) = sweeps.as_chunks::<3>();
    let panels = by_function.iter().map(|sweeps| {
        let boxes = sweeps.iter().map(|sweep| sweep.boxes(&label(sweep.setting)));
        panel(sweeps[0].setting.function.name(), &sweeps[0], boxes)
    });
    page.figure(Figure::new("figure-13", "**Figure 13:** A_SPSA without noise.", 2, panels));
    page.table(table("reduction", "Case", &sweeps, |s| format!("{}, {}", s.function, label(s))));

    let [rosenbrock, rastrigin] =
        [0, 1].map(|i| by_function[i].each_ref().map(Sweep::at_largest_step));
    let claim = Claim::new(
        "A slow reduction is best on Rosenbrock's function",
        "at δ = 10, the factor 0.9 beats 0.1 and 0.5",
        [0, 1].map(|other| rosenbrock[2].median() < rosenbrock[other].median()),
    );
    page.claim(claim.found(format!("{} for 0.1, 0.5, 0.9", list(rosenbrock))));
    let claim = Claim::new(
        "A slow reduction harms on Rastrigin's function",
        "at δ = 10, the factor 0.9 loses to 0.1 and 0.5",
        [0, 1].map(|other| rastrigin[2].median() > rastrigin[other].median()),
    );
    page.claim(claim.found(format!("{} for 0.1, 0.5, 0.9", list(rastrigin))));
}
