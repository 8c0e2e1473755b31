//! How often something befalls a measurement, with old rounds fading.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Rate {
    pub(super) events: f64,
    pub(super) tried: f64,
}

impl Rate {
    /// `memory` is the weight that the earlier counts keep.
    pub(super) fn add(&mut self, losses: &[f64], is_event: impl Fn(f64) -> bool, memory: f64) {
        let events = losses.iter().filter(|&&loss| is_event(loss)).count();
        self.events = memory * self.events + events as f64;
        self.tried = memory * self.tried + losses.len() as f64;
    }

    pub(super) fn share(self) -> f64 {
        self.events / self.tried.max(1.0)
    }

    /// The variance of the difference from the `other` share, if the true rate of both is `rate`.
    pub(super) fn variance_against(self, other: Self, rate: f64) -> f64 {
        rate * (1.0 - rate) * (self.tried.max(1.0).recip() + other.tried.max(1.0).recip())
    }
}
