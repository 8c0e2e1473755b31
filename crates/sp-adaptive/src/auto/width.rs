//! How wide to probe. Wide probes drown the noise; narrow ones keep the model true.

use serde::{Deserialize, Serialize};
use sp_core::internal::Tally;

use super::knob;
use super::model::Evidence;
use super::round::Readings;

/// What else bears on the width.
pub(super) struct Circumstances {
    /// The variance of one measurement at the centre.
    pub(super) noise: f64,
    pub(super) seeded: bool,
    /// The length of the next step, in probe widths.
    pub(super) step: f64,
    /// How many pairs the whole budget holds for each parameter.
    pub(super) pairs_per_parameter: f64,
    /// The share of the budget that is spent.
    pub(super) progress: f64,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Width {
    /// Fading sums over the rounds of the rise at full width, of twice the rise at half width
    /// less that, and of the variances of both.
    rise: f64,
    rise_variance: f64,
    sag: f64,
    sag_variance: f64,
    /// Whether the search is following the loss's roughness down to the noise.
    pub(super) polishing: bool,
    /// Whether neither slope nor curvature shows above the noise.
    pub(super) blind: bool,
}

impl Width {
    /// The logarithm of the factor on the width.
    pub(super) fn growth(&mut self, readings: &Readings, evidence: &Evidence, at: &Circumstances) -> f64 {
        let Evidence { white, proportional, misfit, bias, signal } = *evidence;
        self.watch_the_rise(readings, evidence, at.noise, at.seeded);
        let tolerated = knob("SIG", 0.3) * signal;
        let averaged_noise = (white + proportional) / (1.0 + knob("EPS", 0.05) * at.pairs_per_parameter);
        let mut excess = (misfit + knob("PROP", 0.3) * proportional) / (knob("WHITE", 1.0) * (white + knob("PROPW", 0.05) * proportional) + tolerated) + knob("BW", 1.0) * bias / (averaged_noise + tolerated);

        let rough = white > knob("ROUGH", 5.0) * at.noise && at.progress > knob("POLISH", 0.55);
        self.polishing = rough && (self.polishing || signal < white);
        if self.polishing {
            excess = excess.max(white / (at.noise + tolerated));
        }
        let pace = (readings.layout.pairs() as f64 / 11.0).clamp(1.0, 4.0).powf(knob("PACE", 0.4));
        let mut growth = pace * (-knob("GAIN", 0.15) * libm::log(excess)).clamp(-knob("DOWN", 0.4), knob("UP", 0.4));
        if self.polishing && signal < 2.0 * white {
            return -knob("PDOWN", 0.7);
        }
        if self.levels_off() && signal < knob("LEVSIG", 2.0) * evidence.scatter(1.0) {
            growth = growth.min(-knob("LEVEL", 0.15));
        }
        // Probes far shorter than the steps would leave each round without neighbours.
        let least = knob("LINKG", 0.3) * libm::log(at.step / knob("LINK", 0.7));
        self.blind = signal < 0.3 * evidence.scatter(1.0) && self.rise.abs() < 2.0 * self.rise_variance.sqrt();
        if self.blind && proportional < white && excess < knob("BLINDX", 4.0) {
            growth = growth.max(knob("BLIND", 0.3));
        }
        growth.max(least.min(knob("LINKM", 0.1)))
    }

    fn watch_the_rise(&mut self, readings: &Readings, evidence: &Evidence, noise: f64, seeded: bool) {
        let layout = readings.layout;
        let level = |pairs: std::ops::Range<usize>| {
            pairs.filter(|&pair| !seeded || layout.seed_of(pair) == 0).map(|pair| readings.even(pair)).collect::<Tally>()
        };
        let (wide, narrow) = (level(0..layout.wide), level(layout.wide..layout.pairs()));
        let rise = wide.mean() - readings.centre();
        let sag = 2.0 * (narrow.mean() - readings.centre()) - rise;
        let scatter = evidence.white.max(wide.deviation().powi(2) / 2.0);
        let centre = (2.0 * evidence.white).min(2.0 * noise).max(noise.min(4.0 * evidence.white)) / readings.repeats as f64;
        let variance = centre + scatter / wide.count() as f64;
        let sag_variance = variance + 4.0 * scatter / narrow.count() as f64;
        // Each round counts in its own standard errors, so that no early round outweighs the rest.
        let (rise, sag) = (rise / variance.sqrt(), sag / sag_variance.sqrt());
        let sag = if sag.is_finite() { sag } else { 0.0 };
        if rise.is_finite() {
            let memory = knob("SAGMEM", 0.8);
            self.rise = memory * self.rise + rise.clamp(-4.0, 4.0);
            self.sag = memory * self.sag + sag.clamp(-4.0, 4.0);
            self.rise_variance = memory * memory * self.rise_variance + 1.0;
            self.sag_variance = self.rise_variance;
        }
    }

    /// Whether doubling the width less than doubles the rise: the probes reach beyond the basin.
    fn levels_off(&self) -> bool {
        self.rise > 3.0 * self.rise_variance.sqrt() && self.sag > knob("SAG", 1.0) * self.sag_variance.sqrt()
    }
}
