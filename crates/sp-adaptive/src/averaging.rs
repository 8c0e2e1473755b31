//! Iterate averaging (Polyak and Juditsky 1992).

use serde::{Deserialize, Serialize};
use sp_core::Error;
use sp_core::internal::{Run, Settings, Slot, Stage, Verdict, require};

/// Answers with the mean of the last iterates, which cancels their jitter about the optimum.
/// The iterates themselves are unchanged.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Averaging {
    share: f64,
    /// A number of iterates, which takes the place of `share`.
    iterates: Option<usize>,
    mean: Vec<f64>,
    count: usize,
    /// The points that the budget had left after the first iteration.
    first_remaining: Option<usize>,
}

impl Averaging {
    /// Averages this share of the planned iterations, above 0 and up to 1. The early ones are
    /// best left out, since they are still on their way.
    pub fn last(share: f64) -> Self {
        Self { share, iterates: None, mean: Vec::new(), count: 0, first_remaining: None }
    }

    /// Averages the last `count` of the planned iterations.
    pub fn last_iterates(count: usize) -> Self {
        Self { iterates: Some(count), ..Self::last(1.0) }
    }
}

impl Stage for Averaging {
    fn slot(&self) -> Slot {
        Slot::Answer
    }

    fn set_up(&mut self, run: &Run) -> Result<(), Error> {
        self.mean = vec![0.0; run.dimension()];
        let share = self.share;
        require(share > 0.0 && share <= 1.0, "averaging", "a share above 0 and up to 1", share)
    }

    fn commit(&mut self, run: &mut Run, verdict: Verdict) {
        let left_out = match self.iterates {
            Some(count) => run.planned_iterations.saturating_sub(count),
            None => ((1.0 - self.share) * run.planned_iterations as f64) as usize,
        };
        // A method whose iterations grow takes fewer of them than were planned.
        let first = *self.first_remaining.get_or_insert(run.remaining) as f64;
        let late = self.iterates.is_none() && (run.remaining as f64) < self.share * first;
        if (run.iteration < left_out && !late) || verdict == Verdict::Restart {
            self.count = 0;
            return;
        }
        self.count += 1;
        if self.count == 1 {
            self.mean.copy_from_slice(&run.x);
        }
        let weight = 1.0 / self.count as f64;
        self.mean.iter_mut().zip(&run.x).for_each(|(mean, x)| *mean += weight * (x - *mean));
    }

    fn answer<'a>(&'a self, _run: &'a Run) -> Option<&'a [f64]> {
        (self.count > 0).then_some(&self.mean)
    }

    fn report(&self, _run: &Run, settings: &mut Settings) {
        settings.push(("averaging", self.iterates.map_or(self.share, |count| count as f64)));
    }

    crate::stored_whole!();
}
