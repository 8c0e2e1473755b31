//! The few things that can happen to a run. A checkpoint's journal is a list of them.

use std::time::Instant;

use serde_json::Value;
use sp_core::internal::require;

use super::Optimizer;
use crate::plan::{Plan, WarmStart};
use crate::{Error, Stop};

/// The JSON reader stops at 128 levels, and a file must never hold what cannot be read back.
const DEEPEST_NOTE: usize = 100;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Change<'a> {
    /// Losses or differences, in the user's sign.
    Results {
        batch: u64,
        results: &'a [(usize, f64)],
    },
    Budget(usize),
    Stop(Stop),
    Reopen,
    Note(&'a Value),
}

impl Optimizer {
    /// Ends the search. A last short batch still measures the answer, if the budget allows.
    pub fn stop(&mut self) -> Result<(), Error> {
        if self.engine.is_searching() { self.commit(Change::Stop(Stop::Requested)) } else { Ok(()) }
    }

    /// Raises the budget to this total. A run that had ended goes on, with the gains that it had.
    pub fn extend_budget(&mut self, budget: usize) -> Result<(), Error> {
        self.engine.check_budget(budget)?;
        if budget == self.budget() { Ok(()) } else { self.commit(Change::Budget(budget)) }
    }

    /// Lets a run go on that was stopped, ran out of time, or ended because measurements kept
    /// failing. The failed measurements stay counted. Any other run is left as it is.
    pub fn reopen(&mut self) -> Result<(), Error> {
        self.began = Instant::now();
        match self.engine.stop_reason() {
            Some(Stop::Failures | Stop::Requested | Stop::Time) => self.commit(Change::Reopen),
            _ => Ok(()),
        }
    }

    /// What the caller has stored with the run; `Null` at first.
    pub fn note(&self) -> &Value {
        &self.note
    }

    /// Stores anything of the caller's own with the run.
    pub fn set_note(&mut self, note: Value) -> Result<(), Error> {
        let limit = format!("nested at most {DEEPEST_NOTE} deep");
        require(fits_in(&note, DEEPEST_NOTE), "note", &limit, "deeper")?;
        self.commit(Change::Note(&note))
    }

    /// Takes the limits that `asked` states in place of the stored ones.
    pub(crate) fn adopt_limits(&mut self, asked: &Plan) -> Result<(), Error> {
        let plan = &mut self.plan;
        plan.time_limit = asked.time_limit;
        let before = (plan.max_iterations, plan.little_change, plan.final_measurements);
        plan.max_iterations = asked.max_iterations.or(plan.max_iterations);
        plan.little_change = asked.little_change.or(plan.little_change);
        plan.final_measurements = asked.final_measurements.or(plan.final_measurements);
        if before == (plan.max_iterations, plan.little_change, plan.final_measurements) {
            return Ok(());
        }
        let engine = plan.engine(&self.coordinates, self.warm_start.as_ref())?;
        self.engine = engine.with_state(&self.engine.save_state())?;
        self.apply(Change::Budget(self.budget()))?;
        self.snapshot()
    }

    /// Stores a change that has been checked, and then makes it.
    pub(super) fn commit(&mut self, change: Change<'_>) -> Result<(), Error> {
        self.store(change)?;
        let moved_on = self.apply(change)?;
        if moved_on {
            self.store_progress();
        }
        let late = || self.plan.time_limit.is_some_and(|limit| self.began.elapsed() >= limit);
        if moved_on && self.engine.is_searching() && late() {
            // The results are in, so this call has succeeded. The next batch tries again.
            self.commit(Change::Stop(Stop::Time)).ok();
        }
        Ok(())
    }

    /// Makes a change, and says whether another batch is pending now, or none.
    pub(crate) fn apply(&mut self, change: Change<'_>) -> Result<bool, Error> {
        let position = |run: &Self| (run.engine.last_batch(), run.engine.stop_reason());
        let before = position(self);
        match change {
            Change::Results { batch, results } => {
                for &(index, value) in results {
                    let value = self.plan.sign() * value;
                    match self.plan.compare {
                        true => self.engine.tell_pair(batch, index, value)?,
                        false => self.engine.tell_row(batch, index, value)?,
                    }
                }
                self.inherited = None;
            }
            Change::Budget(budget) if self.must_begin_again() => self.begin_again(budget)?,
            Change::Budget(budget) => self.engine.extend_budget(budget)?,
            Change::Stop(reason) => self.engine.stop_for(reason),
            Change::Reopen if self.must_begin_again() => self.begin_again(self.budget())?,
            Change::Reopen => self.engine.reopen(),
            Change::Note(note) => self.note = note.clone(),
        }
        let moved_on = position(self) != before;
        if moved_on {
            self.inherited = None;
            self.show_batch();
        }
        Ok(moved_on)
    }

    /// A method that has ended without one result, or one iteration, is calibrated on nothing.
    fn must_begin_again(&self) -> bool {
        let nothing_measured = self.engine.failures() == self.measurements();
        self.is_done()
            && (nothing_measured || self.engine.stop_reason() == Some(Stop::BudgetTooSmall))
    }

    fn begin_again(&mut self, budget: usize) -> Result<(), Error> {
        let warm = WarmStart {
            x: self.iterate(),
            budget,
            measurements: self.measurements(),
            failed: self.engine.failures(),
            iterations: if self.engine.failures() == self.measurements() {
                0
            } else {
                self.iterations()
            },
            last_batch: self.engine.last_batch(),
        };
        self.engine = self.plan.engine(&self.coordinates, Some(&warm))?;
        self.warm_start = Some(warm);
        Ok(())
    }
}

fn fits_in(note: &Value, levels: usize) -> bool {
    let fits = |inner| levels > 0 && fits_in(inner, levels - 1);
    match note {
        Value::Array(items) => items.iter().all(fits),
        Value::Object(entries) => entries.values().all(fits),
        _ => true,
    }
}
