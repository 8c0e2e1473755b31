//! What is done with a round's readings, part by part.

use ndarray::Array1;
use serde::{Deserialize, Serialize};
use sp_core::internal::Run;

use super::anchor::Anchor;
use super::answer::Answer;
use super::barrier::Barrier;
use super::chart::Chart;
use super::hazard::Hazard;
use super::model::{Evidence, Model, Situation, Squeeze};
use super::noise::Noise;
use super::path::Path;
use super::readings::Readings;
use super::step::Fence;
use super::width::{Circumstances, Move, Width};

/// With this many measurements per parameter a run counts as under way, however large its budget.
const AMPLE_PER_PARAMETER: f64 = 400.0;
/// A slide begins only with a drop of this many deviations of the noise.
const CLEAR_DROP: f64 = 3.0;

/// How far the run has come.
#[derive(Clone, Copy, Debug)]
pub(super) struct Budget {
    pub(super) spent: usize,
    pub(super) total: usize,
    pub(super) parameters: usize,
}

impl Budget {
    /// The share that is spent. A vast budget often stands for "until I stop it", so the later
    /// phases of a run must not wait for it.
    fn progress(self) -> f64 {
        let spent = self.spent as f64;
        spent / (self.total as f64).min(self.ample().max(1.6 * spent))
    }

    /// The pairs per parameter that the run may count on in all.
    fn pairs_per_parameter(self) -> f64 {
        let horizon = (self.total as f64).min(self.ample() + 10.0 * self.spent as f64);
        horizon / (2 * self.parameters) as f64
    }

    fn ample(self) -> f64 {
        AMPLE_PER_PARAMETER * self.parameters as f64
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Search {
    pub(super) chart: Chart,
    pub(super) model: Model,
    pub(super) noise: Noise,
    pub(super) path: Path,
    pub(super) answer: Answer,
    width: Width,
    hazard: Hazard,
    barrier: Barrier,
    anchor: Anchor,
    start: Array1<f64>,
    /// That of the last round from which the model could learn.
    evidence: Evidence,
    /// Whether the last round found the loss too steep for a polynomial.
    slides: bool,
}

impl Search {
    pub(super) fn new(run: &Run) -> Self {
        let chart = Chart::new(&run.setup.space, &run.x);
        let start = chart.coordinates(&run.x);
        let (model, path) = (Model::new(start.len()), Path::new(start.clone()));
        Self { chart, model, path, start, ..Self::default() }
    }

    /// How often the next round should be measured. Repeats do nothing against roughness.
    pub(super) fn repeats(&self) -> usize {
        if self.noise.variance() > self.evidence.white / 2.0 { self.model.repeats() } else { 1 }
    }

    pub(super) fn conclude(&mut self, mut readings: Readings, budget: Budget, run: &mut Run) {
        self.path.tell_noise(&readings, &mut self.noise);
        self.hazard.observe(&readings, &self.model, self.path.has_worked());
        // A region that held the centre would also take a side of every pair.
        let is_all_lost = readings.lost_share() == 1.0;
        let in_a_region = is_all_lost && self.hazard.is_near();
        let is_unchecked = readings.centre().is_nan() && !in_a_region;
        let rejected = !is_unchecked && self.check_step(&readings);

        let least_drop = if self.slides { 0.0 } else { CLEAR_DROP * self.noise.variance().sqrt() };
        self.slides = !rejected && readings.is_steep(least_drop);
        let overshoots = readings.overshoots();
        let squeezes = self.barrier.absorb(&mut readings);
        let learn = || self.model.learn(&readings, &self.path.centre, &self.noise, &mut run.rng);
        let evidence = (!overshoots && !self.slides).then(learn).flatten();
        self.evidence = evidence.unwrap_or(self.evidence);
        let step = evidence.and_then(|_| self.take_step(budget, run)).unwrap_or_default();
        match readings.lowest_probe() {
            Some(lowest) if self.slides => {
                self.path.leap_to(lowest);
                self.noise.forget();
            }
            Some(lowest) if in_a_region => self.path.centre = lowest,
            _ => {}
        }

        let losses = [readings.previous_centre(), self.path.loss()];
        let climbed =
            self.anchor.watch(losses, &self.path.previous).map(|best| self.path.return_to(best));
        let circumstances = Circumstances {
            noise: &self.noise,
            step,
            rejected,
            overshoots,
            slides: self.slides,
            climbed: climbed.is_some(),
            pairs_per_parameter: budget.pairs_per_parameter(),
            progress: budget.progress(),
        };
        let growth = self.width.growth(&readings, evidence.as_ref(), &circumstances);

        let known = evidence.or(is_all_lost.then_some(self.evidence));
        let is_settled = known.is_some_and(|evidence| evidence.signal < evidence.scatter(1.0));
        let averages = is_settled && climbed.is_none() && !self.width.is_polishing();
        if rejected || is_unchecked {
            self.answer.retract();
        }
        let is_doubtful = is_unchecked || in_a_region || self.barrier.is_near();
        let estimate = self.estimate(is_doubtful).clone();
        self.answer.follow(&estimate, readings.measurements(), budget.spent, averages);
        self.answer.settle(&self.chart, &self.model, run.setup.space.integer_positions());
        self.reshape(growth, squeezes, run);
    }

    /// The centre, unless failures have moved it, or it is doubtful until it has been checked.
    fn estimate(&self, is_doubtful: bool) -> &Array1<f64> {
        let is_pushed = self.hazard.wall(&self.model).is_some_and(|wall| wall.limit < 0.0);
        match (is_doubtful || is_pushed) && self.path.has_worked() {
            true => &self.path.previous,
            false => &self.path.centre,
        }
    }

    /// Holds the last step to what the noise, and the roughness of the loss, can explain.
    fn check_step(&mut self, readings: &Readings) -> bool {
        let length = self.model.length(&(&self.path.centre - &self.path.previous));
        // The two centres are a pair of half that width, whose odd part is half their difference.
        let rough =
            if self.width.is_polishing() { 0.0 } else { 4.0 * self.evidence.scatter(length / 2.0) };
        let shares_seed = self.noise.follows_seed() && !readings.previous_centre().is_nan();
        let noise = if shares_seed { 0.0 } else { 2.0 * self.noise.variance() };
        self.path.check(readings, length, rough.max(noise) / readings.repeats as f64)
    }

    /// Moves the centre, if the model has a step.
    fn take_step(&mut self, budget: Budget, run: &Run) -> Option<Move> {
        let situation = Situation {
            centre: &self.path.centre,
            start: &self.start,
            fence: Fence { chart: &self.chart, run, hazard: self.hazard.wall(&self.model) },
            radius: self.path.radius(),
            progress: budget.progress(),
        };
        let step =
            self.model.propose(&situation).filter(|step| step.iter().all(|s| s.is_finite()))?;
        let length = self.model.length(&step);
        let next = situation.fence.confine(&(step + &self.path.centre));
        let is_complete = length < situation.radius / 2.0;
        let levels = self.model.levelled_by(&(&next - &self.path.centre)).filter(|_| is_complete);
        self.path.centre = next;
        Some(Move { length, levels })
    }

    fn reshape(&mut self, growth: f64, mut squeezes: Vec<Squeeze>, run: &Run) {
        let limits = self.chart.limits(&run.setup.space, &self.path.centre, self.width.daring());
        squeezes.extend(self.hazard.squeeze(&self.model));
        let moved = self.model.length(&(&self.path.centre - &self.path.previous));
        self.model.reshape(growth.min(self.hazard.most_growth()), &squeezes, &limits, moved);
    }
}
