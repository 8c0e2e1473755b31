//! The step of Algorithm 2 as printed, with its faults.

use serde::{Deserialize, Serialize};
use sp_core::internal::{Run, Slot, Stage, Verdict, decode, encode};
use sp_core::{Batch, Error, Estimator};

use crate::Psp;
use crate::conjugate::Memory;
use crate::gradient_curvature::GradientPair;
use crate::line::propose;

/// The paper moves by the direction normalised to length one.
const DISTANCE: f64 = 1.0;

/// Steps along the direction of the *previous* gradient, which at first comes from one round.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct PrintedStep {
    memory: Memory,
    /// M of this iteration's gradient.
    rounds: usize,
    /// The id of the batch that this stage planned last.
    own_batch: u64,
    pair: GradientPair,
}

impl Stage for PrintedStep {
    fn slot(&self) -> Slot {
        Slot::Step
    }

    fn cost(&self, run: &Run) -> usize {
        if self.memory.ascent.is_empty() {
            Psp::printed(1).measurements(run.dimension())
        } else {
            0
        }
    }

    fn plan(&mut self, run: &mut Run, batch: &mut Batch) {
        if batch.id() != self.own_batch {
            self.rounds = batch.len() - 1;
        }
        self.own_batch = batch.id() + 1;
        let psp = Psp::printed(self.rounds);
        if self.memory.ascent.is_empty() {
            batch.begin();
            return Psp::printed(1).plan(&mut run.probe(run.probe_width()).0, batch);
        }
        let [ahead, behind] = [(); 2].map(|()| psp.draw(run.dimension(), &mut run.rng));
        let designs = (psp, [&ahead[..], &behind[..]]);
        self.pair = GradientPair::plan(run, batch, designs, &self.memory.ascent, DISTANCE);
    }

    fn absorb(&mut self, run: &mut Run, batch: &Batch) -> Verdict {
        if self.memory.ascent.is_empty() {
            let first = Psp::printed(1).fit(&run.probe(run.probe_width()).0, batch.rows());
            let Some(first) = first else { return Verdict::Reject };
            self.memory.advance(&first, f64::NEG_INFINITY);
            return Verdict::Again;
        }
        let curvature = self.pair.curvature(run, Psp::printed(self.rounds), batch);
        self.memory.advance(&run.gradient, f64::NEG_INFINITY);
        // The paper's Ĥ divides by each entry of the direction, so dᵀĤd is p times the curvature.
        let length = -self.pair.slope / (run.dimension() as f64 * curvature);
        propose(run, &self.pair.direction, length)
    }

    fn save(&self) -> Vec<u8> {
        encode(self)
    }

    fn load(&mut self, bytes: &[u8]) -> Result<(), Error> {
        decode(bytes).map(|state| *self = state)
    }
}
