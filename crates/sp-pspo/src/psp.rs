//! The PSP gradient (Alaeddini and Klein, Algorithm 1).

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use sp_core::internal::{Probe, Rows, require, require_positive};
use sp_core::{Batch, Error, Estimator};

use crate::Blocks;
use crate::blocks::draw_printed;
use crate::least_squares::fit_slopes;

/// The most numbers (rounds × parameters) in the directions of one gradient, which is 2 GiB.
const MOST_VALUES: usize = 1 << 28;
/// The two sides of an integer lie at least this far from their middle.
const INTEGER_REACH: f64 = 0.5;

/// A gradient fitted to the changes of the loss along M directions, the *rounds*: by least squares
/// for M ≥ p, and with the least norm below.
///
/// It works alone, and as the [`Estimator`] of any first-order method.
///
/// ```
/// let gradient = sp_pspo::Psp::new(2).gradient(|x| x[0] * x[0] + 5.0 * x[1], &[1.0, 0.0], 0.1, 7)?;
/// assert!((gradient[0] - 2.0).abs() < 1e-9 && (gradient[1] - 5.0).abs() < 1e-9);
/// # Ok::<(), sp_pspo::sp_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Psp {
    pub(crate) rounds: usize,
    /// `None` is the printed design.
    pub(crate) blocks: Option<Blocks>,
}

impl Psp {
    /// Measures each direction on both sides, which takes 2M measurements. The gradient of a
    /// quadratic is then exact for M ≥ p.
    pub fn new(rounds: usize) -> Self {
        Self { rounds, blocks: Some(Blocks::default()) }
    }

    /// The paper's form, for comparison: the sign flips of one Δ₀, measured on one side against
    /// one shared baseline, which takes M + 1 measurements. More rounds remove neither the bias
    /// from curvature nor the baseline's noise, and with p = 2 the directions do not span the plane.
    pub fn printed(rounds: usize) -> Self {
        Self { rounds, blocks: None }
    }

    /// The fewest whole `blocks` whose gradient has a root-mean-square error of at most
    /// `tolerance`, under `noise` of this standard deviation and with probes of this `width`.
    ///
    /// This is Theorem 1 corrected: M ≥ σ²pT / 2c²ε², with T from [`Blocks::error_factor`].
    ///
    /// ```
    /// use sp_pspo::{Blocks, Psp};
    ///
    /// assert_eq!(Psp::for_tolerance(Blocks::Orthogonal, 5, 3.0, 1.0, 0.5)?.rounds(), 90);
    /// # Ok::<(), sp_pspo::sp_core::Error>(())
    /// ```
    pub fn for_tolerance(
        blocks: Blocks,
        parameters: usize,
        noise: f64,
        width: f64,
        tolerance: f64,
    ) -> Result<Self, Error> {
        require_noise(noise)?;
        require_positive("c", width)?;
        require_positive("tolerance", tolerance)?;
        let needed = blocks_for_tolerance(blocks, parameters, noise / width / tolerance);
        let psp = Self::new((needed.ceil() as usize).max(1).saturating_mul(parameters));
        psp.check(parameters).map(|()| psp.blocks(blocks))
    }

    /// Sets the kind of block, with both sides of each direction measured.
    pub fn blocks(mut self, blocks: Blocks) -> Self {
        self.blocks = Some(blocks);
        self
    }

    /// M, the number of directions.
    pub fn rounds(&self) -> usize {
        self.rounds
    }

    /// Measures `loss` at `x` ± `width` · Δᵢ, and fits the gradient. A direction whose measurement
    /// is not finite is left out; if all are, the gradient is NaN.
    pub fn gradient(
        &self,
        mut loss: impl FnMut(&[f64]) -> f64,
        x: &[f64],
        width: f64,
        seed: u64,
    ) -> Result<Vec<f64>, Error> {
        let p = x.len();
        self.check(p)?;
        require_positive("c", width)?;
        let directions = self.draw(p, &mut Xoshiro256PlusPlus::seed_from_u64(seed));
        let baseline = self.blocks.is_none().then(|| loss(x));
        let (mut design, mut rises, mut point) = (Vec::new(), Vec::new(), x.to_vec());
        for direction in directions.chunks(p) {
            let mut measure = |length: f64| {
                (0..p).for_each(|i| point[i] = x[i] + length * direction[i]);
                loss(&point)
            };
            let slope = match baseline {
                Some(baseline) => (measure(width) - baseline) / width,
                None => (measure(width) - measure(-width)) / (2.0 * width),
            };
            if slope.is_finite() {
                design.extend_from_slice(direction);
                rises.push(slope);
            }
        }
        Ok(if rises.is_empty() { vec![f64::NAN; p] } else { fit_slopes(&design, &rises, p) })
    }

    pub(crate) fn check(&self, parameters: usize) -> Result<(), Error> {
        let most = MOST_VALUES.checked_div(parameters).ok_or(Error::NoParameters)?;
        let needed = format!("from 1 to {most} with {parameters} parameters");
        require((1..=most).contains(&self.rounds), "rounds", &needed, self.rounds)
    }

    pub(crate) fn draw(&self, p: usize, rng: &mut Xoshiro256PlusPlus) -> Vec<f64> {
        match self.blocks {
            Some(blocks) => blocks.draw(p, self.rounds, rng),
            None => draw_printed(p, self.rounds, rng),
        }
    }

    /// Adds the rows that measure `directions` around the probe's centre.
    pub(crate) fn place(&self, directions: &[f64], probe: &mut Probe<'_>, batch: &mut Batch) {
        let p = probe.centre.len();
        let shared_seed = self.blocks.is_none().then(|| probe.fresh_seed());
        if let Some(seed) = shared_seed {
            probe.setup.space.settle(batch.push_copy(probe.centre, seed));
        }
        let mut unused_side = vec![0.0; p];
        for direction in directions.chunks(p) {
            let (plus, minus) = match shared_seed {
                Some(seed) => (batch.push_rows(1, seed), &mut unused_side[..]),
                None => batch.push_pair(probe.fresh_seed()),
            };
            (0..p).for_each(|i| plus[i] = probe.reach(i) * direction[i]);
            probe.place(plus, minus);
        }
    }

    /// Fits the gradient to the distances that the probes really covered, so that a slope at a
    /// bound is the true one. `None` if no direction was measured.
    pub(crate) fn fit(&self, probe: &Probe<'_>, rows: Rows<'_>) -> Option<Vec<f64>> {
        let p = probe.centre.len();
        let least = |i: usize| if probe.setup.space.is_integer(i) { INTEGER_REACH } else { 0.0 };
        let reach: Vec<f64> = (0..p).map(|i| probe.reach(i).max(least(i))).collect();
        let (mut design, mut rises) = (Vec::with_capacity(self.rounds * p), Vec::new());
        for round in 0..self.rounds {
            let (to, from) =
                if self.blocks.is_some() { (2 * round, 2 * round + 1) } else { (round + 1, 0) };
            let rise = rows.losses[to] - rows.losses[from];
            if rise.is_finite() {
                let (to, from) = (rows.point(to), rows.point(from));
                design.extend((0..p).map(|i| (to[i] - from[i]) / reach[i]));
                rises.push(rise);
            }
        }
        let slopes = fit_slopes(&design, &rises, p).into_iter().zip(reach);
        (!rises.is_empty()).then(|| slopes.map(|(slope, reach)| slope / reach).collect())
    }
}

/// How many blocks, in fractions, bring the error down to ε, given σ/cε.
pub(crate) fn blocks_for_tolerance(blocks: Blocks, parameters: usize, noise_ratio: f64) -> f64 {
    noise_ratio * noise_ratio * blocks.error_factor(parameters) / 2.0
}

pub(crate) fn require_noise(noise: f64) -> Result<(), Error> {
    require(noise >= 0.0 && noise.is_finite(), "noise", "zero or more", noise)
}

impl Estimator for Psp {
    fn measurements(&self, _parameters: usize) -> usize {
        match (self.rounds, self.blocks) {
            (rounds @ 1.., None) => rounds.saturating_add(1),
            (rounds, _) => rounds.saturating_mul(2),
        }
    }

    fn directions(&self, parameters: usize) -> f64 {
        // Below p rounds the estimate is a projection, which is as stable as the whole gradient.
        parameters as f64
    }

    fn works_from_differences(&self) -> bool {
        self.blocks.is_some()
    }

    fn plan(&self, probe: &mut Probe<'_>, batch: &mut Batch) {
        self.place(&self.draw(probe.centre.len(), probe.rng), probe, batch);
    }

    fn accumulate(&self, probe: &Probe<'_>, rows: Rows<'_>, sum: &mut [f64]) -> usize {
        let Some(gradient) = self.fit(probe, rows) else { return 0 };
        crate::vector::add_scaled(sum, 1.0, &gradient);
        1
    }
}
