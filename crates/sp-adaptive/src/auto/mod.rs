//! The default method. `docs/auto.md` gives the reasoning behind each part.
//!
//! Each round measures pairs of probes around a centre (`round`), in coordinates that suit the
//! bounds (`chart`). Its readings tell of the `noise`, check the last step (`path`), and refine
//! the `model`, which proposes the next `step`. They also set the next probe `width` and move the
//! `answer`. `hazard`, `barrier` and `anchor` guard against failing regions, steep penalties and
//! slow climbs.

mod anchor;
mod answer;
mod barrier;
mod chart;
mod diagonal;
mod hazard;
mod layout;
mod model;
mod noise;
mod path;
mod quadratic;
mod rate;
mod readings;
mod round;
mod search;
mod step;
mod width;

use serde::{Deserialize, Serialize};
use sp_core::internal::{Run, Slot, Stage, Verdict};
use sp_core::{Batch, Error, Method};

use layout::{LEAST_ROWS, Layout};
use round::Round;
use search::{Budget, Search};

/// The method that needs no tuning: only a start and a budget, and bounds or scales if known.
///
/// It probes in pairs as SPSA does, fits a local model to the pairs that it remembers, takes
/// checked Newton steps, and finds the probe width that suits the noise. It ignores gains.
///
/// ```
/// use sp_adaptive::sp_core::Engine;
///
/// let mut engine = Engine::builder([3.0, -2.0], sp_adaptive::auto()).budget(200).build()?;
/// let outcome = engine.minimize(|x| (x[0] - 1.0).powi(2) + 100.0 * (x[0] + x[1]).powi(2));
/// assert!(outcome.fun < 1e-6);
/// # Ok::<(), sp_adaptive::sp_core::Error>(())
/// ```
pub fn auto() -> Method {
    Method::of_parts().with(Auto::default()).fall_back_to_start()
}

/// A round is repeated only so often that this many rounds still fit the budget.
const ROUNDS_TO_SPARE: usize = 6;
/// Beyond this many units a loss is merely huge, and its square still a number.
const HUGE: f64 = 1e60;

/// Like `clamp`, but the NaN of 0 / 0 becomes the lower end instead of spreading.
fn within(value: f64, (least, most): (f64, f64)) -> f64 {
    value.max(least).min(most)
}

/// The `values` that are not NaN, lowest first.
fn sorted(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.filter(|value| !value.is_nan()).collect();
    values.sort_by(f64::total_cmp);
    values
}

/// Turns batches into rounds for the search.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Auto {
    search: Search,
    round: Round,
    /// A power of two near the first losses. They are divided by it, which changes no digit.
    unit: Option<f64>,
    spent: usize,
}

impl Auto {
    fn budget(&self, run: &Run) -> Budget {
        Budget { spent: self.spent, total: self.spent + run.remaining, parameters: run.dimension() }
    }

    /// The unit of the loss. Until a loss is neither zero nor failed, any will do.
    fn unit_for(&mut self, losses: &[f64]) -> f64 {
        if self.unit.is_none() {
            let sizes = sorted(losses.iter().map(|y| y.abs()).filter(|y| y.is_normal()));
            self.unit =
                sizes.get(sizes.len() / 4).map(|&size| libm::exp2(libm::log2(size).floor()));
        }
        self.unit.unwrap_or(1.0)
    }
}

impl Stage for Auto {
    fn slot(&self) -> Slot {
        Slot::Measure
    }

    fn set_up(&mut self, run: &Run) -> Result<(), Error> {
        self.search = Search::new(run);
        Ok(())
    }

    fn works_from_differences(&self) -> bool {
        false
    }

    fn start_measurements(&self, run: &Run) -> usize {
        // With many workers, the first round's centres serve: four points would leave them idle.
        if run.setup.batch_size > 8 { 0 } else { (run.remaining / 50).clamp(2, 4) }
    }

    fn cost(&self, _run: &Run) -> usize {
        if self.round.is_to_be_repeated() { self.round.layout.rows() } else { LEAST_ROWS }
    }

    fn plan(&mut self, run: &mut Run, batch: &mut Batch) {
        batch.begin();
        if self.round.is_to_be_repeated() {
            return self.round.repeat(run, batch);
        }
        let layout = Layout::new(&self.search, self.budget(run), run.setup.batch_size);
        self.round = Round::draw(layout, &mut self.search, run, batch);
    }

    fn absorb(&mut self, run: &mut Run, batch: &Batch) -> Verdict {
        let unit = self.unit_for(batch.losses());
        let losses: Vec<f64> =
            batch.losses().iter().map(|y| (y / unit).clamp(-HUGE, HUGE)).collect();
        if self.spent == 0 {
            run.start_loss
                .extend(batch.losses()[self.round.layout.own_seed_rows()].iter().copied());
            self.search.noise.begin(&run.start_loss, unit);
        }
        self.spent += batch.len();
        self.round.add(&losses);
        let affordable = run.remaining / (ROUNDS_TO_SPARE * batch.len()) + 1;
        if self.round.repeats < self.search.repeats().min(affordable) {
            self.round.keep_points(batch);
        } else {
            let readings = self.round.finish(&self.search.chart, batch);
            self.search.conclude(readings, self.budget(run), run);
            let level = self.search.path.loss() * unit;
            run.level = if level.is_nan() { run.level } else { level };
            run.noise = self.search.noise.known_variance().map_or(run.noise, |v| v.sqrt() * unit);
        }
        self.search.chart.write_values(self.search.path.centre.view(), &mut run.next);
        run.setup.space.confine(&mut run.next);
        Verdict::Continue
    }

    fn answer<'a>(&'a self, _run: &'a Run) -> Option<&'a [f64]> {
        self.search.answer.values()
    }

    crate::stored_whole!();
}
