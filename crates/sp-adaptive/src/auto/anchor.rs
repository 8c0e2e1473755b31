//! A guard against a slow climb, whose every step hides in the noise: A_SPSA's reset, applied to
//! the means of stretches of rounds.

use ndarray::Array1;
use serde::{Deserialize, Serialize};
use sp_core::internal::Tally;

use super::knob;

/// A stretch ends when it has this many measurements of its centres.
const STRETCH: usize = 8;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Anchor {
    stretch: Tally,
    best: Option<(Tally, Array1<f64>)>,
}

impl Anchor {
    /// Takes losses at `centre`. Gives the point to return to, if the loss has clearly risen.
    pub(super) fn watch(&mut self, losses: [f64; 2], centre: &Array1<f64>) -> Option<Array1<f64>> {
        self.stretch.extend(losses);
        if self.stretch.count() < STRETCH {
            return None;
        }
        let stretch = std::mem::take(&mut self.stretch);
        let pessimistic = |tally: &Tally| tally.mean() + tally.standard_error();
        let Some((best, _)) = self.best.as_ref().filter(|(best, _)| pessimistic(best) < pessimistic(&stretch)) else {
            self.best = Some((stretch, centre.clone()));
            return None;
        };
        let error = best.standard_error().hypot(stretch.standard_error());
        // The best stretch may have been lucky, so after a return it has to prove itself anew.
        let risen = stretch.mean() - best.mean() > knob("ANCHOR", 5.0) * error;
        self.best.take_if(|_| risen).map(|(_, centre)| centre)
    }
}
