//! Measuring the start, for the stages that compare with it or need the noise.

use crate::Batch;
use crate::run::Run;
use crate::stage::{Slot, Stage, Verdict};

pub(crate) struct MeasureStart {
    pub(crate) count: usize,
}

impl Stage for MeasureStart {
    fn slot(&self) -> Slot {
        Slot::Prepare
    }

    fn cost(&self, _run: &Run) -> usize {
        self.count
    }

    fn plan(&mut self, run: &mut Run, batch: &mut Batch) {
        batch.begin();
        run.push_start(self.count, batch);
    }

    fn absorb(&mut self, run: &mut Run, batch: &Batch) -> Verdict {
        run.start_loss.extend(batch.losses().iter().copied());
        run.level = run.start_loss.mean();
        Verdict::Continue
    }
}
