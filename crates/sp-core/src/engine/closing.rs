//! Measuring the answer afresh, so that `fun` owes nothing to a lucky measurement.

use super::{Engine, Phase};
use crate::{Batch, Outcome, Stop};

/// With eight repeats, ±2 standard errors cover 91% (Student's t), and the error is 0.35σ.
const USUAL_REPEATS: usize = 8;
const MOST_REPEATS: usize = 200;
/// The final measurements take at most one part in this many of a small budget.
const BUDGET_PARTS: usize = 8;
/// After a stop that the caller asked for, they will not want to wait long.
const HURRIED_REPEATS: usize = 4;
/// From this budget on, a few final measurements go to the start if the method made none.
const BUDGET_TO_COMPARE: usize = 200;
const START_REPEATS: usize = 4;
/// An improvement is shown when it exceeds this many standard errors.
const SHOWN_BETTER: f64 = 2.0;
/// A search seldom ends above its start, so mere parity is no reason to give its answer up.
const SEEMS_WORSE: f64 = 1.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Closing {
    /// The user's number of final measurements.
    pub(super) count: Option<usize>,
    pub(super) falls_back_to_start: bool,
}

impl Closing {
    /// The measurements to hold back from a budget.
    pub(super) fn reserve(&self, budget: usize) -> usize {
        // A run that may fall back decides on these measurements, so it takes half as many more.
        let quarters = if self.falls_back_to_start { 3 } else { 2 };
        let wanted = (budget.isqrt() * quarters / 4).clamp(USUAL_REPEATS, MOST_REPEATS);
        let start = if budget >= BUDGET_TO_COMPARE { START_REPEATS } else { 0 };
        self.count.unwrap_or((wanted + start).min(budget.div_ceil(BUDGET_PARTS)))
    }
}

impl Engine {
    #[cold]
    pub(super) fn close(&mut self, stop: Stop) {
        let rows = self.closing_rows(stop).min(self.progress.budget - self.progress.spent);
        if rows == 0 {
            return self.finish(stop);
        }
        let compares = self.closing.count.is_none() && rows >= USUAL_REPEATS + START_REPEATS;
        let wanted = if compares { START_REPEATS.max(rows / 4) } else { 0 };
        let start_rows = wanted.saturating_sub(self.run.start_loss.count());
        self.plan_closing(stop, rows - start_rows, start_rows);
    }

    fn plan_closing(&mut self, stop: Stop, answer_rows: usize, start_rows: usize) {
        let mut rows = (answer_rows + start_rows).min(self.run.rows_at_once());
        if self.may_move_to_haven() {
            // Half is kept back, to measure the haven with if need be.
            rows = rows.min(answer_rows.div_ceil(2));
        }
        let mut batch = std::mem::replace(&mut self.batch, Batch::new(0));
        batch.begin();
        for _ in 0..rows.min(answer_rows) {
            let seed = self.run.fresh_seed();
            self.run.setup.space.settle(batch.push_copy(self.unsettled_estimate(), seed));
        }
        self.run.push_start(rows.saturating_sub(answer_rows), &mut batch);
        self.batch = batch;
        self.progress.phase = Phase::Closing { stop, answer_rows, start_rows };
    }

    /// Whether the run has met failures, and its estimate has yet to be measured.
    fn may_move_to_haven(&self) -> bool {
        let progress = &self.progress;
        !self.haven.is_empty() && !progress.in_haven && progress.answer_loss.count() == 0
    }

    fn closing_rows(&self, stop: Stop) -> usize {
        let usual = self.closing.reserve(self.progress.spent.max(USUAL_REPEATS * BUDGET_PARTS));
        match (stop, self.closing.count) {
            (Stop::Failures, _) => 0,
            (_, Some(count)) => count,
            (Stop::Requested | Stop::Time, _) => HURRIED_REPEATS,
            // What the search had no use for sharpens the estimate, and keeps the workers busy.
            (Stop::Budget, _) => (2 * self.progress.reserve).max(2 * self.run.setup.batch_size),
            _ => usual,
        }
    }

    pub(super) fn absorb_closing(&mut self, stop: Stop, answer_rows: usize, start_rows: usize) {
        let (answer, start) = self.batch.losses().split_at(answer_rows.min(self.batch.len()));
        self.progress.answer_loss.extend(answer.iter().copied());
        self.progress.answer_failures += answer.iter().filter(|loss| loss.is_nan()).count();
        self.run.start_loss.extend(start.iter().copied());
        self.progress.in_haven |= self.may_move_to_haven();
        let left = (answer_rows - answer.len(), start_rows.saturating_sub(start.len()));
        if left != (0, 0) {
            return self.plan_closing(stop, left.0, left.1);
        }
        self.finish(stop);
        // The budget may have been raised while this batch was out.
        let room = self.cost_of(self.progress.cursor..self.stages.len()) <= self.run.remaining;
        if room && matches!(stop, Stop::Budget | Stop::BudgetTooSmall) {
            self.reopen();
        }
    }

    fn finish(&mut self, stop: Stop) {
        let nothing_measured =
            self.progress.spent > 0 && self.progress.failed == self.progress.spent;
        self.progress.phase = Phase::Done(if nothing_measured { Stop::Failures } else { stop });
        self.batch.release();
    }

    fn unsettled_estimate(&self) -> &[f64] {
        let own = || self.stages.iter().rev().find_map(|stage| stage.answer(&self.run));
        if self.progress.in_haven { &self.haven } else { own().unwrap_or(&self.run.x) }
    }

    /// The method's estimate, as a point that can be measured.
    pub(super) fn estimate(&self) -> Vec<f64> {
        self.settled(self.unsettled_estimate())
    }

    fn settled(&self, point: &[f64]) -> Vec<f64> {
        let mut point = point.to_vec();
        self.run.setup.space.settle(&mut point);
        point
    }

    /// How far the answer lies below the start, in standard errors; NaN where that is unknown.
    fn evidence_of_gain(&self) -> f64 {
        let (start, answer) = (self.run.start_loss, self.progress.answer_loss);
        let error = start.standard_error().hypot(answer.standard_error());
        (start.mean() - answer.mean()) / if error == 0.0 { f64::MIN_POSITIVE } else { error }
    }

    /// Whether the final measurements of the answer were made, and all failed.
    fn answer_failed(&self) -> bool {
        self.progress.answer_failures > 0 && self.progress.answer_loss.count() == 0
    }

    /// The answer, or the answer so far.
    pub fn outcome(&self) -> Outcome {
        let stop = self.stop_reason();
        let (start, evidence) = (self.run.start_loss, self.evidence_of_gain());
        let unmeasurable = stop.is_some() && self.answer_failed();
        let worse = evidence < -SEEMS_WORSE || (unmeasurable && start.count() > 0);
        let falls_back = self.closing.falls_back_to_start && worse;
        let (x, loss) = match falls_back {
            true => (self.settled(&self.run.setup.start), start),
            false => (self.estimate(), self.progress.answer_loss),
        };

        let mut message =
            stop.map_or("the run is not finished".to_owned(), |stop| stop.to_string());
        if stop == Some(Stop::Failures) && self.progress.failed == self.progress.spent {
            message += &format!(": all {} failed", self.progress.failed);
        } else if falls_back {
            message += "; no improvement was found, so this is the start";
        } else if unmeasurable {
            message += "; the final measurements of the answer failed";
        } else if self.progress.in_haven {
            message += "; the estimate could not be measured, so this is a recent point that could";
        } else if evidence < SHOWN_BETTER && self.run.iteration > 0 {
            message += "; the final measurements show no improvement on the start";
        }
        let followed =
            if self.progress.failed < self.progress.spent { self.run.noise } else { f64::NAN };
        let noises = [loss.deviation(), followed, start.deviation()];
        let mut settings = Vec::new();
        self.stages.iter().for_each(|stage| stage.report(&self.run, &mut settings));
        settings.retain(|(_, value)| !value.is_nan());
        Outcome {
            x,
            fun: if loss.count() > 0 { loss.mean() } else { self.run.level },
            fun_se: loss.standard_error(),
            start_fun: start.mean(),
            start_fun_se: start.standard_error(),
            noise: (noises.into_iter().find(|noise| !noise.is_nan())).unwrap_or(f64::NAN),
            nfev: self.progress.spent,
            nit: self.iterations(),
            failed: self.progress.failed,
            stop,
            success: !matches!(stop, None | Some(Stop::Failures | Stop::BudgetTooSmall))
                && (falls_back || !unmeasurable),
            message,
            settings,
        }
    }
}
