//! Measuring a gradient, and backing away from where measurements fail.

use crate::codec::{decode, encode};
use crate::error::require;
use crate::run::Run;
use crate::stage::{Settings, Slot, Stage, Verdict};
use crate::{Batch, Error, Estimator};

/// One lost gradient may be chance; this many in a row suggest a region that always fails.
const SUSPICIOUS_STREAK: usize = 2;
const LEAST_CAUTION: f64 = 1e-3;
/// The factor by which `caution` recovers with each gradient that is measured.
const RECOVERY: f64 = 1.1;
/// The weight of the newest batch in `Run::level`.
const LEVEL_WEIGHT: f64 = 0.3;

pub(crate) struct Measure {
    estimator: Box<dyn Estimator>,
    /// c_k of the pending batch.
    width: f64,
    lost_in_a_row: usize,
}

impl Measure {
    pub(crate) fn new(estimator: Box<dyn Estimator>) -> Self {
        Self { estimator, width: 0.0, lost_in_a_row: 0 }
    }

    fn back_away(&mut self, run: &mut Run, batch: &Batch) -> Verdict {
        self.lost_in_a_row += 1;
        if self.lost_in_a_row < SUSPICIOUS_STREAK {
            return Verdict::Reject;
        }
        run.caution = (run.caution / 2.0).max(LEAST_CAUTION);
        if batch.rows().lowest().is_some() {
            return Verdict::Reject;
        }
        // `next` still holds the previous iterate, around which a gradient was measured.
        run.x.copy_from_slice(&run.next);
        Verdict::Restart
    }
}

impl Stage for Measure {
    fn slot(&self) -> Slot {
        Slot::Measure
    }

    fn set_up(&mut self, run: &Run) -> Result<(), Error> {
        require(self.cost(run) > 0, "gradients", "at least 1", 0)
    }

    fn works_from_differences(&self) -> bool {
        self.estimator.works_from_differences()
    }

    fn cost(&self, run: &Run) -> usize {
        self.estimator.measurements(run.dimension())
    }

    fn plan(&mut self, run: &mut Run, batch: &mut Batch) {
        self.width = run.probe_width();
        batch.begin();
        self.estimator.plan(&mut run.probe(self.width).0, batch);
    }

    fn absorb(&mut self, run: &mut Run, batch: &Batch) -> Verdict {
        let (probe, gradient) = run.probe(self.width);
        gradient.fill(0.0);
        let count = self.estimator.accumulate(&probe, batch.rows(), gradient);
        if count > 1 {
            gradient.iter_mut().for_each(|g| *g /= count as f64);
        }
        let mean = batch.losses().iter().sum::<f64>() / batch.len() as f64;
        if mean.is_finite() && !run.setup.differences {
            let moved = run.level + LEVEL_WEIGHT * (mean - run.level);
            run.level = if moved.is_nan() { mean } else { moved };
        }
        if count == 0 {
            return self.back_away(run, batch);
        }
        self.lost_in_a_row = 0;
        run.caution = (run.caution * RECOVERY).min(1.0);
        Verdict::Continue
    }

    fn answer<'a>(&'a self, run: &'a Run) -> Option<&'a [f64]> {
        // Near failures, the newest iterate may be one that cannot be measured.
        (run.caution < 1.0).then_some(&run.next)
    }

    fn report(&self, run: &Run, settings: &mut Settings) {
        settings.extend([("c", run.c), ("gamma", run.setup.gains.gamma)]);
    }

    fn save(&self) -> Vec<u8> {
        encode(&(self.width, self.lost_in_a_row))
    }

    fn load(&mut self, bytes: &[u8]) -> Result<(), Error> {
        (self.width, self.lost_in_a_row) = decode(bytes)?;
        Ok(())
    }
}
