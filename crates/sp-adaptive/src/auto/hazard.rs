//! Learning on which side measurements fail, so that steps and probes keep away from it.

use ndarray::Array1;
use serde::{Deserialize, Serialize};

use super::model::{Model, Squeeze};
use super::readings::Readings;
use super::step::Wall;

/// The weight that a round keeps after the next.
const MEMORY: f64 = 0.75;
/// How many standard errors beyond chance the failures must line up.
const ALIGNED: f64 = 1.5;
/// How many spreads the centre keeps from the edge. Half the pairs then stay whole.
const CLEARANCE: f64 = 0.7;
/// The share of the pairs that may be lost to a region before all probes narrow.
const TOLERATED_LOSS: f64 = 0.4;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Hazard {
    /// The fading sum of the offsets towards the failed sides; empty until a side fails.
    towards: Array1<f64>,
    /// What the squared length of that sum would be by chance.
    chance: f64,
    /// The share of the last round's pairs that had a failure.
    lost: f64,
    /// Fading counts of failures among the probes and among the centres, as shares.
    probes_failing: f64,
    centres_failing: f64,
}

impl Hazard {
    pub(super) fn observe(&mut self, readings: &Readings, model: &Model) {
        self.towards *= MEMORY;
        self.chance *= MEMORY * MEMORY;
        let pairs = readings.layout.pairs();
        let (probes, centres) = readings.losses.split_at(2 * pairs);
        for (pair, sides) in probes.chunks(2).enumerate() {
            if sides[0].is_nan() != sides[1].is_nan() {
                let offset = readings.half(pair) * if sides[0].is_nan() { 1.0 } else { -1.0 };
                self.chance += model.length(&offset).powi(2);
                self.towards =
                    if self.towards.is_empty() { offset } else { offset + &self.towards };
            }
        }
        self.lost = readings.lost_share();
        for (share, losses) in
            [(&mut self.probes_failing, probes), (&mut self.centres_failing, centres)]
        {
            let failed = losses.iter().filter(|loss| loss.is_nan()).count() as f64;
            *share += (1.0 - MEMORY) * (failed / losses.len() as f64 - *share);
        }
    }

    /// The direction of the failures, one probe width long, if they have one.
    fn direction(&self, model: &Model) -> Option<Array1<f64>> {
        if self.towards.is_empty() || self.lost == 0.0 {
            return None;
        }
        let length = model.length(&self.towards);
        let threshold = 1.0 + ALIGNED * (2.0 / self.towards.len() as f64).sqrt();
        (length * length > threshold * self.chance).then(|| &self.towards / length)
    }

    /// A wall for the step that keeps the centre clear of where failures begin.
    pub(super) fn wall(&self, model: &Model) -> Option<Wall> {
        let direction = self.direction(model)?;
        let normal = model.normal(&direction) / (direction.len() as f64).sqrt();
        // The two-sided normal quantile of the share that was lost, by a logistic approximation.
        let distance = libm::log(2.0 / self.lost - 1.0) / 1.7;
        Some(Wall { normal, limit: distance - CLEARANCE })
    }

    pub(super) fn squeeze(&self, model: &Model) -> Option<Squeeze> {
        Some(Squeeze { direction: self.direction(model)?, factor: 1.0 - self.lost / 2.0 })
    }

    /// The most that the width may grow. It must shrink if most pairs fail while centres do not.
    pub(super) fn most_growth(&self) -> f64 {
        let regional = self.centres_failing < self.probes_failing / 2.0;
        if regional { TOLERATED_LOSS - self.lost } else { f64::INFINITY }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn failures_that_keep_to_one_side_build_a_wall_there() {
        let (mut hazard, model) = (Hazard::default(), Model::new(1));
        let readings = Readings::along_a_line(|x| if x < -0.7 { f64::NAN } else { x }, 0.0);
        hazard.observe(&readings, &model);
        assert!(hazard.wall(&model).is_none(), "two failures may be chance");
        (0..2).for_each(|_| hazard.observe(&readings, &model));
        let wall = hazard.wall(&model).unwrap();
        assert!(wall.normal[0] < 0.0 && wall.limit < 0.7);
    }
}
