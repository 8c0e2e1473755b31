//! How far a datum may lie from the model, by its width and its distance from the centre.
//!
//! With r a pair's width and w its middle's distance, both in probe widths, Taylor's theorem
//! gives what a quadratic leaves out: r³ and r w² in an odd part, r⁴ and r² w in an even one.
//! The size of each is fitted to the residuals of the latest rounds.

use serde::{Deserialize, Serialize};

use crate::auto::knob;

/// Where a datum lies, as squares.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub(super) r2: f64,
    pub(super) w2: f64,
    pub(super) is_even: bool,
    pub(super) is_centre: bool,
}

const ODD_WHITE: usize = 0;
const ODD_MISFIT: usize = 1;
const EVEN_WHITE: usize = 2;
const EVEN_MISFIT: usize = 3;
const DRIFT: usize = 4;
const ODD_SEED: usize = 5;
const SOURCES: usize = 6;

impl Place {
    /// The variance that each source adds here, per unit of its size.
    fn exposure(&self) -> [f64; SOURCES] {
        let Self { r2, w2, .. } = *self;
        let (r4, mut exposure) = (r2 * r2, [0.0; SOURCES]);
        if self.is_even {
            exposure[EVEN_WHITE] = if self.is_centre { 2.0 } else { 1.0 };
            exposure[EVEN_MISFIT] = r4 * r4;
            exposure[DRIFT] = (r4 + if self.is_centre { 0.5 } else { 0.0 }) * w2 * (1.0 + w2);
        } else {
            exposure[ODD_WHITE] = 1.0;
            exposure[ODD_SEED] = r2;
            exposure[ODD_MISFIT] = r4 * r2;
            exposure[DRIFT] = r2 * w2 * (w2 + ODD_NEAR * r4);
        }
        exposure
    }
}
const ODD_NEAR: f64 = 0.1;

/// A squared residual, with the share of a degree of freedom that the fit left it.
pub(super) struct Residual {
    pub(super) place: Place,
    pub(super) square: f64,
    pub(super) freedom: f64,
    pub(super) weight: f64,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Scatter {
    sizes: [f64; SOURCES],
}

impl Scatter {
    /// A first guess, from the noise and the size of the first round's differences.
    pub(super) fn new(noise: f64, size: f64) -> Self {
        let (white, misfit) = (noise / 2.0 + 1e-3 * size * size, 0.02 * size * size);
        Self { sizes: [white, misfit, white, misfit, misfit, 0.0] }
    }

    /// A shared seed cancels the noise in the loss, and leaves the noise in its slope.
    pub(super) fn allow_for_seeds(&mut self, follows_seed: bool) {
        let least = 0.05 * (self.white() + self.misfit());
        if follows_seed && self.sizes[ODD_SEED] == 0.0 {
            self.sizes[ODD_SEED] = self.white() + self.misfit();
            self.sizes[ODD_WHITE] *= 0.2;
        }
        self.sizes[ODD_SEED] = if follows_seed { self.sizes[ODD_SEED].max(least) } else { 0.0 };
    }

    pub(super) fn proportional(&self) -> f64 {
        self.sizes[ODD_SEED]
    }

    pub(super) fn is_unset(&self) -> bool {
        self.sizes[ODD_WHITE] == 0.0
    }

    pub(super) fn white(&self) -> f64 {
        self.sizes[ODD_WHITE]
    }

    pub(super) fn misfit(&self) -> f64 {
        self.sizes[ODD_MISFIT]
    }

    /// The share of all scatter that grows with the width.
    pub(super) fn growing_share(&self) -> f64 {
        let growing = self.sizes[ODD_MISFIT] + self.sizes[EVEN_MISFIT] + self.sizes[ODD_SEED];
        growing / (growing + self.sizes[ODD_WHITE] + self.sizes[EVEN_WHITE])
    }

    pub(super) fn variance(&self, place: &Place) -> f64 {
        place.exposure().iter().zip(&self.sizes).map(|(exposure, size)| exposure * size).sum()
    }

    /// Restricted maximum likelihood, by multiplicative updates. `least` is the rounding error,
    /// and `cubic` the variance that the model's own cubic terms explain.
    pub(super) fn refit(&mut self, residuals: &[Residual], least: f64, cubic: f64, noise: f64) {
        let (before, inertia) = (self.sizes, knob("INERT", 0.3));
        let exposures: Vec<_> = residuals.iter().map(|residual| residual.place.exposure()).collect();
        let (drift, drift_cubic, floor) = (knob("DRIFT", 10.0), knob("DRIFTC", 0.2), knob("MFLOOR", 0.02));
        for _ in 0..12 {
            // The old sizes count as a fraction of a datum, which steadies a fit to few.
            let mut seen: [f64; SOURCES] = std::array::from_fn(|k| inertia * before[k] / (before[k] + self.sizes[k]));
            let mut expected: [f64; SOURCES] = seen.map(|seen| inertia - seen);
            for (residual, exposure) in residuals.iter().zip(&exposures) {
                let parts: [f64; SOURCES] = std::array::from_fn(|k| exposure[k] * self.sizes[k]);
                let precision = parts.iter().sum::<f64>().recip();
                for k in 0..SOURCES {
                    let share = residual.weight * parts[k] * precision;
                    seen[k] += share * residual.square * precision;
                    expected[k] += share * residual.freedom;
                }
            }
            let sizes = &mut self.sizes;
            (0..SOURCES).filter(|&k| before[k] > 0.0).for_each(|k| sizes[k] = (sizes[k] * (seen[k] / expected[k]).clamp(0.2, 5.0)).max(least));
            let both = sizes[ODD_WHITE] + sizes[ODD_MISFIT] / 4.0;
            sizes[ODD_WHITE] = sizes[ODD_WHITE].max((knob("NOISEA", 0.5) * noise / 2.0).min(both * knob("NOISEB", 0.7)).min(4.0 * before[ODD_WHITE]));
            // Two widths cannot tell a source from none once it is this small beside the other.
            for (white, misfit) in [(ODD_WHITE, ODD_MISFIT), (EVEN_WHITE, EVEN_MISFIT)] {
                sizes[misfit] = sizes[misfit].max(floor * sizes[white]);
                sizes[white] = sizes[white].max(3e-3 * sizes[misfit]);
            }
            sizes[ODD_MISFIT] = sizes[ODD_MISFIT].max(floor * sizes[ODD_SEED]);
            sizes[ODD_WHITE] = sizes[ODD_WHITE].max(3e-3 * sizes[ODD_SEED]);
            // An even part holds the same noise as the odd, and perhaps more that a seed cancels.
            sizes[EVEN_WHITE] = sizes[EVEN_WHITE].max(0.7 * sizes[ODD_WHITE]);
            sizes[DRIFT] = sizes[DRIFT].max(drift * (sizes[ODD_MISFIT] + drift_cubic * cubic));
        }
    }

    /// Follows a change of the probe width by e^`growth`.
    pub(super) fn rescale(&mut self, growth: f64) {
        for (source, power) in [(ODD_MISFIT, 6.0), (EVEN_MISFIT, 8.0), (DRIFT, 6.0), (ODD_SEED, 2.0)] {
            self.sizes[source] *= libm::exp(power * growth);
        }
    }
}
