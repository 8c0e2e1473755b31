//! A stage is one slice of an iteration; a method is a list of them.

use crate::run::Run;
use crate::{Batch, Error};

/// Where in an iteration a stage runs. Stages of one slot keep the order in which they came.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Slot {
    /// Once, before the first iteration.
    Prepare,
    /// Measures, and fills `Run::gradient`.
    Measure,
    /// Judges the measurements, which are still in the batch.
    Review,
    /// Changes `Run::gradient` or `Run::step_factor`.
    Direction,
    /// Writes `Run::next`, inside the constraints.
    Step,
    /// Accepts or rejects `Run::next`.
    Check,
    /// Only watches the iterates, to form the answer.
    Answer,
}

/// What a stage says of the iteration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// On to the next stage. After the last, `Run::next` becomes the iterate.
    Continue,
    /// This stage plans again. No stage hears this in `commit`.
    Again,
    /// The iteration ends and the iterate stays.
    Reject,
    /// The iteration ends, `Run::next` becomes the iterate, and stages forget their momentum.
    Restart,
}

/// Resolved settings, by the names that users set them with.
pub type Settings = Vec<(&'static str, f64)>;

/// A part of a [`Method`](crate::Method).
pub trait Stage: Send + Sync + 'static {
    /// Where the stage runs.
    fn slot(&self) -> Slot;

    /// Checks the settings and allocates, once.
    fn set_up(&mut self, _run: &Run) -> Result<(), Error> {
        Ok(())
    }

    /// Whether the stage can do without loss values.
    fn works_from_differences(&self) -> bool {
        true
    }

    /// How many measurements of the start the stage wants in `Run::start_loss` beforehand.
    fn start_measurements(&self, _run: &Run) -> usize {
        0
    }

    /// The points that the stage needs for the coming iteration. The run ends when the sum over
    /// all stages exceeds `Run::remaining`, or when a batch does.
    fn cost(&self, _run: &Run) -> usize {
        0
    }

    /// To measure, calls `Batch::begin` and adds rows. Until then `batch` holds the last batch.
    fn plan(&mut self, _run: &mut Run, _batch: &mut Batch) {}

    /// Does the stage's work. `batch` is the last that was measured, by this or an earlier stage.
    fn absorb(&mut self, _run: &mut Run, _batch: &Batch) -> Verdict {
        Verdict::Continue
    }

    /// Hears how the iteration ended. `Run::x` is the new iterate already.
    fn commit(&mut self, _run: &mut Run, _verdict: Verdict) {}

    /// The answer, where it is not the iterate. The last stage that has one decides.
    fn answer<'a>(&'a self, _run: &'a Run) -> Option<&'a [f64]> {
        None
    }

    /// Whether more iterations could change nothing.
    fn has_converged(&self) -> bool {
        false
    }

    /// Whether `cost` never changes, and `commit` and `has_converged` are left as they are. If all
    /// stages say so, the engine spares itself those calls.
    fn is_steady(&self) -> bool {
        false
    }

    /// Adds the stage's resolved settings.
    fn report(&self, _run: &Run, _settings: &mut Settings) {}

    /// All that the stage has learnt, mid-iteration too.
    fn save(&self) -> Vec<u8> {
        Vec::new()
    }

    /// Takes back what `save` gave, after `set_up`.
    fn load(&mut self, _bytes: &[u8]) -> Result<(), Error> {
        Ok(())
    }
}
