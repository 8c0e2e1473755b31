//! The model for many parameters: SPSA along nearly orthogonal directions, whose gain comes from
//! the measured curvature and whose scales from its diagonal. All is linear in p.

use ndarray::{Array1, Zip};
use rand::seq::SliceRandom;
use rand::{Rng, RngExt};
use serde::{Deserialize, Serialize};
use sp_core::internal::Tally;

use super::chart::Limits;
use super::knob;
use super::model::{Evidence, Proposal, Situation};
use super::noise::Noise;
use super::round::{NARROW, Readings};

/// Each squared entry of a direction is 1 ± this, at random, which reveals the diagonal.
const SIZE_CONTRAST: f64 = 0.5;

/// A mean that follows the latest rounds.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Recent {
    sum: f64,
    weight: f64,
}

impl Recent {
    fn add(&mut self, value: f64, memory: f64) {
        if value.is_finite() {
            (self.sum, self.weight) = (memory * self.sum + value, memory * self.weight + 1.0);
        }
    }

    fn mean(&self) -> f64 {
        self.sum / self.weight.max(1.0)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Diagonal {
    spreads: Array1<f64>,
    /// Each parameter's column of a Hadamard matrix, and the rows left in this sweep.
    columns: Vec<u32>,
    signs: Vec<bool>,
    rows: Vec<u32>,
    /// Of the wide pairs: the odd part's square, the rise, and the even parts' variance.
    slope: Recent,
    rise: Recent,
    unevenness: Recent,
    /// The square of odd(wide) − odd(narrow) / NARROW, which is zero for a quadratic.
    contrast: Recent,
    /// The rise that the narrow pairs foretell for the wide, less the true one, and its square.
    profile: Recent,
    profile_squares: Recent,
    /// The share of the odd parts that is scatter.
    noisy_share: Recent,
    pairs: f64,
    /// Sums for the regression of the even parts on each parameter's squared offset.
    moments: Array1<f64>,
    even_squares: f64,
    pairs_in_moments: f64,
    #[serde(skip)]
    step: Option<Array1<f64>>,
}

impl Diagonal {
    pub(super) fn new(p: usize) -> Self {
        Self {
            spreads: Array1::ones(p),
            columns: (0..p.next_power_of_two() as u32).collect(),
            signs: vec![false; p],
            rows: Vec::new(),
            slope: Recent::default(),
            rise: Recent::default(),
            unevenness: Recent::default(),
            contrast: Recent::default(),
            profile: Recent::default(),
            profile_squares: Recent::default(),
            noisy_share: Recent::default(),
            pairs: 0.0,
            moments: Array1::zeros(p),
            even_squares: 0.0,
            pairs_in_moments: 0.0,
            step: None,
        }
    }

    pub(super) fn draw(&mut self, rng: &mut impl Rng) -> Array1<f64> {
        if self.rows.is_empty() {
            self.columns.shuffle(rng);
            self.signs.iter_mut().for_each(|sign| *sign = rng.random());
            self.rows = self.columns.clone();
            self.rows.shuffle(rng);
        }
        let row = self.rows.pop().unwrap_or(0);
        let (small, large) = ((1.0 - SIZE_CONTRAST).sqrt(), (1.0 + SIZE_CONTRAST).sqrt());
        let (entries, mut bits) = ([small, -small, large, -large], 0);
        Array1::from_shape_fn(self.spreads.len(), |i| {
            bits = if i % 64 == 0 { rng.next_u64() } else { bits >> 1 };
            let sign = ((row & self.columns[i]).count_ones() as usize + usize::from(self.signs[i])) % 2;
            self.spreads[i] * entries[2 * (bits % 2) as usize + sign]
        })
    }

    pub(super) fn length(&self, offset: &Array1<f64>) -> f64 {
        let squares = Zip::from(offset).and(&self.spreads).fold(0.0, |sum, d, s| sum + (d / s).powi(2));
        (squares / offset.len() as f64).sqrt()
    }

    pub(super) fn normal(&self, offset: &Array1<f64>) -> Array1<f64> {
        offset / &self.spreads / &self.spreads
    }

    pub(super) fn spreads(&self) -> Array1<f64> {
        self.spreads.clone()
    }

    pub(super) fn learn(&mut self, readings: &Readings, _centre: &Array1<f64>, noise: &Noise, _rng: &mut impl Rng) -> Option<Evidence> {
        let layout = readings.layout;
        let mut sizes: Vec<f64> = (0..layout.wide).map(|pair| readings.odd(pair).abs()).filter(|odd| !odd.is_nan()).collect();
        sizes.sort_by(f64::total_cmp);
        let usual = sizes.get(sizes.len() * 2 / 3)?.max(self.slope.mean().sqrt());
        let most = if usual > 0.0 { 6.0 * usual } else { f64::MAX };
        let tame: Vec<usize> = (0..layout.wide).filter(|&pair| readings.odd(pair).abs() <= most).collect();
        let odd: Tally = tame.iter().map(|&pair| readings.odd(pair)).collect();
        let evens = |seed: usize| tame.iter().filter(|&&pair| layout.seed_of(pair) == seed).map(|&pair| readings.even(pair)).collect::<Tally>();
        let levels = [evens(0), evens(1)];
        let even = levels[0];
        let limit = 10.0 * (self.rise.mean().abs() + odd.rms() + even.deviation().max(0.0));
        let rise = even.mean() - readings.centre();
        let rise = if self.pairs > 0.0 { rise.clamp(-limit, limit) } else { rise };
        if odd.rms() == 0.0 && rise == 0.0 {
            return None;
        }
        let memory = knob("DMEM", 0.85);
        self.slope.add(odd.rms().powi(2), knob("DMEMS", 0.7));
        self.rise.add(rise, memory);
        self.unevenness.add(even.deviation().powi(2), memory);
        let contrasts = (0..layout.echoes).map(|pair| (readings.odd(pair) - readings.odd(layout.wide + pair) / NARROW).clamp(-most, most));
        self.contrast.add(contrasts.collect::<Tally>().rms().powi(2), memory);
        let narrow: Tally = (layout.wide..layout.pairs()).filter(|&pair| layout.seed_of(pair) == 0).map(|pair| readings.even(pair)).collect();
        let profile = ((narrow.mean() - readings.centre()) / (NARROW * NARROW) - rise).clamp(-limit, limit);
        self.profile.add(profile, memory);
        self.profile_squares.add(profile * profile, memory);
        self.pairs += tame.len() as f64;

        let mut direction = Array1::zeros(self.spreads.len());
        for &pair in &tame {
            let (half, surprise) = (readings.half(pair), readings.even(pair) - levels[layout.seed_of(pair)].mean());
            direction.scaled_add(-readings.odd(pair), &half);
            Zip::from(&mut self.moments).and(&half).and(&self.spreads).for_each(|moment, d, s| *moment += surprise * (d / s).powi(2));
            self.even_squares += surprise * surprise;
        }
        self.pairs_in_moments += tame.len() as f64 - 2.0;

        // The contrast holds five times an odd part's noise, and three quarters of its cubic term.
        let contrast = self.contrast.mean();
        let white = (noise.variance() / 2.0).min(contrast / knob("DWHITE", 2.5)).max(1e-14 * self.slope.mean());
        let (white, proportional) = if noise.follows_seed() { (0.05 * white, contrast / 2.0) } else { (white, 0.0) };
        let misfit = ((contrast - knob("DCON", 8.0) * white - 2.0 * proportional) / 0.5625).max(0.02 * (white + proportional));
        // A rise that is no parabola is the only sign of lopsidedness that so few pairs can give.
        let doubt = 3.0 * (self.profile_squares.mean() - self.profile.mean().powi(2)) / self.profile.weight.max(1.0);
        let bent = ((self.profile.mean().powi(2) - doubt).max(0.0) / self.rise.mean().powi(2)).min(1.0);
        let bias = if self.profile.weight > 2.5 { knob("DBENT", 2.0) * bent * self.slope.mean() } else { 0.0 };
        let scatter = white + proportional + misfit.min(self.slope.mean() / 2.0);
        self.noisy_share.add((scatter / self.slope.mean()).min(2.0), knob("DSHARE", 0.8));
        self.step = Some(direction * self.gain(scatter, tame.len() as f64));
        Some(Evidence { white, proportional, misfit, bias, signal: (self.slope.mean() - scatter).max(0.0) })
    }

    /// An exact line search along each direction would have the gain 1 / uᵀHu.
    fn gain(&self, scatter: f64, pairs: f64) -> f64 {
        let p = self.spreads.len() as f64;
        // Kalman's factor while the slope shows, and Robbins and Monro's 1 / k once it does not.
        let doubt = knob("DDOUBT", 1.0) / self.noisy_share.weight.max(1.0).sqrt();
        let trust = (1.0 - self.noisy_share.mean() * (1.0 + doubt)).max(knob("DRM", 1.5) * p / self.pairs).min(1.0);
        let curvature = 2.0 * self.rise.mean().abs() + (8.0 * scatter / self.rise.weight.max(1.0)).sqrt();
        // The directions of one round interfere through the Hessian's off-diagonal part.
        let coupling = (2.0 * (self.unevenness.mean() - scatter).max(0.0)).sqrt();
        trust / (curvature + knob("DCOUP", 0.7) * (pairs - 1.0) * coupling)
    }

    pub(super) fn propose(&mut self, at: &Situation<'_>) -> Option<Proposal> {
        let mut step = self.step.take().filter(|step| step.iter().all(|s| s.is_finite()))?;
        if let Some(wall) = &at.fence.hazard {
            let along = &wall.normal * &self.spreads * &self.spreads;
            let excess = (wall.normal.dot(&step) - wall.limit).max(0.0);
            step.scaled_add(-excess / wall.normal.dot(&along), &along);
        }
        let length = self.length(&step);
        let shortening = (at.radius / length).min(1.0);
        Some(Proposal { step: step * shortening, length: length * shortening })
    }

    pub(super) fn reshape(&mut self, growth: f64, limits: &Limits) {
        let before = self.spreads.dot(&(&self.spreads / &limits.most / &limits.most));
        if self.pairs_in_moments >= knob("DEPOCH", 1.0) * self.spreads.len() as f64 {
            self.even_out();
        }
        let factor = libm::exp(growth * knob("DGROW", 0.5));
        Zip::from(&mut self.spreads).and(&limits.least).and(&limits.most).for_each(|s, &least, &most| *s = (*s * factor).min(most).max(least));
        let square = (self.spreads.dot(&(&self.spreads / &limits.most / &limits.most)) / before).clamp(factor.min(1.0).powi(2), factor.max(1.0).powi(2));
        self.slope.sum *= square;
        self.rise.sum *= square;
        self.profile.sum *= square;
        self.profile_squares.sum *= square * square;
        self.unevenness.sum *= square.powi(2);
        self.contrast.sum *= square.powi(2);
    }

    /// Narrows the parameters that bend the loss most, as far as their estimates can be believed.
    fn even_out(&mut self) {
        let (p, design) = (self.spreads.len() as f64, self.pairs_in_moments * SIZE_CONTRAST.powi(2));
        let deviations = &self.moments / design;
        let error = self.even_squares / self.pairs_in_moments / design;
        let believed = (1.0 - error * (1.0 + (2.0 / p).sqrt()) / (deviations.dot(&deviations) / p)).max(0.0);
        // Beyond Donoho and Johnstone's threshold, an estimate stands by itself.
        let (threshold, mean) = (2.0 * libm::log(p) * error, self.rise.mean().abs() / p);
        if mean > 0.0 && error > 0.0 {
            let shares = deviations.mapv(|d| (1.0 + d * believed.max(1.0 - threshold / (d * d)) / mean).clamp(0.25, 16.0));
            self.spreads.zip_mut_with(&shares, |spread, share| *spread /= share.sqrt());
        }
        self.moments.fill(0.0);
        (self.even_squares, self.pairs_in_moments) = (0.0, 0.0);
    }
}
