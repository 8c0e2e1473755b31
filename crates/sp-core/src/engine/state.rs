//! An engine's working state as bytes, for checkpoints.

use super::{Engine, Progress};
use crate::codec::{decode, encode};
use crate::run::Run;
use crate::{Batch, Error};

type State = (Run, Batch, Progress, Vec<f64>, Option<f64>, Vec<Vec<u8>>);

/// For the checkpoints of `sptune`, which add a version, a revision and a checksum.
#[doc(hidden)]
impl Engine {
    /// Everything that has changed since `build`, a pending batch and its results included.
    pub fn save_state(&self) -> Vec<u8> {
        let stages: Vec<Vec<u8>> = self.stages.iter().map(|stage| stage.save()).collect();
        let stability = self.run.setup.gains.stability;
        encode(&(&self.run, &self.batch, &self.progress, &self.haven, stability, stages))
    }

    /// Continues from `bytes`. The engine must have been built as the saved one was, with its
    /// first budget.
    pub fn with_state(mut self, bytes: &[u8]) -> Result<Self, Error> {
        let (mut run, batch, progress, haven, stability, stages): State = decode(bytes)?;
        let p = self.run.dimension();
        let fits = (run.x.len(), run.next.len(), run.gradient.len())
            == (p, p, self.run.gradient.len())
            && [0, p].contains(&haven.len())
            && batch.is_whole(p)
            && stages.len() == self.stages.len()
            && progress.cursor < stages.len()
            && progress.spent <= progress.budget;
        if !fits {
            return Err(Error::BadState);
        }
        self.stages.iter_mut().zip(&stages).try_for_each(|(stage, bytes)| stage.load(bytes))?;
        run.setup = self.run.setup;
        run.setup.gains.stability = stability;
        Ok(Self { run, batch, progress, haven, ..self })
    }
}
