//! One iteration of 2SPSA: measure, average the Hessian, propose a Newton step.

use std::f64::consts::SQRT_2;

use ndarray::{Array1, Array2};
use serde::{Deserialize, Serialize};
use sp_core::internal::{Rows, Run, Settings, Slot, Stage, Verdict, decode, encode, require};
use sp_core::{Batch, Error};

use super::evidence::Evidence;
use super::hessian::Hessian;
use super::newton::{constrained_step, destination};
use super::quadruple::{self, POINTS, Quadruple, SIGNS, probe_width};

/// The Hessian then takes 24 MB, and millions of measurements to learn.
const MOST_PARAMETERS: usize = 1000;
/// One estimate in this many is an anchor.
const ANCHOR_PERIOD: usize = 4;
/// The weight of an anchor in the size of H̄, and the most by which it may claim H̄ to be wrong.
const ANCHOR_WEIGHT: f64 = 0.3;
const LARGEST_SURPRISE: f64 = 10.0;
/// The longest first step, per parameter, in typical steps.
const FIRST_STEP: f64 = 2.0;
/// Probes along the flattest axis reach at most this many times the widest probe...
const FLAT_AXIS_REACH: f64 = 2.0;
/// ...or this many times a width that the user has given.
const GIVEN_WIDTH_REACH: f64 = 30.0;
/// The factors on later steps when one is blocked and when one is taken.
const AFTER_BLOCK: f64 = 0.8;
const AFTER_STEP: f64 = 1.2;
const LEAST_BOLDNESS: f64 = 1e-3;
/// The answer weights the iterates as the square of their number, and so forgets the early ones.
const AVERAGE_ORDER: f64 = 3.0;
/// The share of that average's memory that survives an iteration with a clear slope.
const KEPT_ON_A_SLOPE: f64 = 0.9;

pub(super) struct NewtonStage {
    gradients: usize,
    prior: Option<Array2<f64>>,
    state: State,
}

#[derive(Default, Serialize, Deserialize)]
struct State {
    hessian: Hessian,
    /// Whether an anchor has given H̄ its size. Until then every estimate is an anchor.
    sized: bool,
    /// The estimates before the pending batch.
    estimates: usize,
    /// ḡ: the model's gradient at the iterate. It is zero but for what pushes
    /// against constraints, which would otherwise act as noise on every slope.
    gradient: Array1<f64>,

    slopes: Evidence,
    /// A factor on the steps, which falls while they are blocked.
    boldness: f64,
    /// For about how many iterations the slopes have been noise, and the mean iterate of those.
    quiet: f64,
    answer: Vec<f64>,
}

impl NewtonStage {
    pub(super) fn new(gradients: usize, prior: Option<Array2<f64>>) -> Self {
        Self { gradients, prior, state: State::default() }
    }

    /// The estimates of the coming iteration: fewer than a full batch only at the budget's end.
    fn count(&self, run: &Run) -> usize {
        let filling = run.setup.batch_size.div_ceil(POINTS).min(run.remaining / POINTS / 2);
        self.gradients.max(filling)
    }
}

fn prior_in_units(run: &Run, prior: &Array2<f64>) -> Result<Hessian, Error> {
    let (p, (rows, columns)) = (run.dimension(), prior.dim());
    require(
        (rows, columns) == (p, p),
        "prior",
        &format!("{p} by {p}"),
        format!("{rows} by {columns}"),
    )?;
    let close = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-8 * a.abs().max(b.abs());
    require(prior.iter().zip(prior.t()).all(close), "prior", "finite and symmetric", "not")?;
    let scaled = Array2::from_shape_fn((p, p), |(i, j)| prior[[i, j]] * run.unit(i) * run.unit(j));
    let hessian = Hessian::shaped_like(scaled.view());
    require(hessian.is_some(), "prior", "positive definite", "not")?;
    Ok(hessian.unwrap_or_default())
}

/// The longest step: a few typical ones, or as far as the run has come.
fn longest_step(run: &Run) -> f64 {
    let first = run.given_first_step().unwrap_or_else(|| FIRST_STEP * run.typical_step());
    (first * (run.dimension() as f64).sqrt()).max(run.travelled())
}

/// The least eigenvalue of H̄, as a share of the mean, that keeps the probes within reach.
fn flattest(run: &Run) -> f64 {
    let given = if run.has_given_width() { GIVEN_WIDTH_REACH * run.c } else { 0.0 };
    (probe_width(run) / (FLAT_AXIS_REACH * run.widest_probe()).max(given)).powi(2)
}

impl State {
    fn is_anchor(&self, index: usize) -> bool {
        !self.sized || (self.estimates + index).is_multiple_of(ANCHOR_PERIOD)
    }

    fn compare(&self, run: &Run, rows: Rows<'_>) -> Quadruple {
        Quadruple::new(run, rows, &self.hessian, &self.gradient)
    }

    /// Follows the noise, the size of H̄ and the probe width, from one batch's anchors.
    fn heed_anchors(&mut self, run: &mut Run, anchors: &[Rows<'_>]) {
        let (mut predicted, mut measured, mut least, mut count) = (0.0, 0.0, 0.0, 0);
        for &rows in anchors {
            run.observe_noise((rows.losses[2] - rows.losses[3]).abs() / SQRT_2, 1);
            let rises = self.compare(run, rows).rises();
            if rises.1.is_finite() && rises.0 > 0.0 {
                // With less curvature than this, the slope would call for more than the longest step.
                let slope = (rows.losses[0] - rows.losses[1]).abs() / 2.0;
                least += slope * probe_width(run)
                    / longest_step(run)
                    / (run.dimension() as f64).sqrt()
                    / 2.0;
                (predicted, measured, count) = (predicted + rises.0, measured + rises.1, count + 1);
            }
        }
        if count == 0 {
            return;
        }
        let ratio = measured.abs().max(least).max(run.noise * f64::from(count).sqrt()) / predicted;
        let weight = 1.0 - (1.0 - ANCHOR_WEIGHT).powi(count);
        let tempered = 1.0 + weight * (ratio.min(LARGEST_SURPRISE) - 1.0);
        let factor = if self.sized { tempered } else { ratio };
        self.sized |= ratio > 0.0 && self.hessian.rescale(factor);
        run.fit_width_to_noise(if ratio > 0.0 {
            factor * predicted / f64::from(count)
        } else {
            0.0
        });
    }

    /// The whitened error of ḡ that the slopes show; `None` if none was measured.
    fn innovation(
        &mut self,
        run: &mut Run,
        quadruples: &[Quadruple],
        width: f64,
    ) -> Option<Array1<f64>> {
        let p = run.dimension() as f64;
        let usual_span = 4.0 * p * self.hessian.whitened_width(width).powi(2);
        let (mut sum, mut count) = (Array1::zeros(run.dimension()), 0.0);
        for (span, rise) in quadruples.iter().flat_map(|four| [four.pair(0), four.pair(2)]) {
            let length = span.dot(&span);
            if rise.is_finite() && length > 0.0 {
                self.slopes.add(rise, SQRT_2 * run.noise);
                if self.slopes.is_below_noise() {
                    run.observe_noise(rise.abs() / SQRT_2, 1);
                }
                sum.scaled_add(rise / length.max(usual_span), &span);
                count += 1.0;
            }
        }
        // The two spans of an estimate are orthogonal, but those of different ones overlap.
        (count > 0.0).then(|| sum * p / (p + f64::max(count - 2.0, 0.0)))
    }

    fn propose(&mut self, run: &mut Run, innovation: &Array1<f64>) -> Verdict {
        let gain = run.a * run.step_decay() * run.caution * self.boldness;
        let mut gradient = self.hessian.whiten(innovation) * gain;
        let own_step = self.hessian.unwhiten(innovation) * gain;
        gradient *= (longest_step(run) / own_step.dot(&own_step).sqrt()).min(1.0);
        gradient += &self.gradient;
        let free = -self.hessian.unwhiten(&self.hessian.unwhiten(&gradient));
        let mut step = constrained_step(run, &self.hessian, &gradient, &free);
        step *= (longest_step(run) / step.dot(&step).sqrt()).min(1.0);
        gradient += &self.hessian.times(&step);
        if step.iter().chain(&gradient).any(|entry| !entry.is_finite()) {
            return Verdict::Reject;
        }
        // The force on a constraint is there whether or not the step is taken.
        self.gradient = gradient;
        run.next = destination(run, &step);
        run.setup.space.confine(&mut run.next);
        Verdict::Continue
    }
}

impl Stage for NewtonStage {
    fn slot(&self) -> Slot {
        Slot::Measure
    }

    fn set_up(&mut self, run: &Run) -> Result<(), Error> {
        let p = run.dimension();
        let needed = format!("at most {MOST_PARAMETERS} for 2SPSA, which stores a p × p Hessian");
        require(p <= MOST_PARAMETERS, "parameters", &needed, p)?;
        require(self.gradients > 0, "gradients", "at least 1", self.gradients)?;
        let prior = self.prior.take().map(|prior| prior_in_units(run, &prior)).transpose()?;
        self.state = State {
            hessian: prior.unwrap_or_else(|| Hessian::round(p)),
            gradient: Array1::zeros(p),

            boldness: 1.0,
            answer: run.x.clone(),
            ..State::default()
        };
        Ok(())
    }

    fn works_from_differences(&self) -> bool {
        false
    }

    fn start_measurements(&self, run: &Run) -> usize {
        run.repeats_for_noise()
    }

    fn cost(&self, run: &Run) -> usize {
        self.count(run).saturating_mul(POINTS)
    }

    fn plan(&mut self, run: &mut Run, batch: &mut Batch) {
        run.begin_following_noise(None);
        if run.a.is_nan() {
            run.a = 1.0 / run.step_decay();
        }
        batch.begin();
        for index in 0..self.count(run) {
            quadruple::plan(
                run,
                &self.state.hessian,
                self.state.is_anchor(index),
                self.state.sized,
                batch,
            );
        }
    }

    fn absorb(&mut self, run: &mut Run, batch: &Batch) -> Verdict {
        let (state, width) = (&mut self.state, probe_width(run));
        let estimates = (0..batch.len() / POINTS)
            .map(|j| (state.is_anchor(j), batch.rows().slice(POINTS * j..POINTS * (j + 1))));
        let estimates: Vec<_> = estimates.collect();
        state.estimates += estimates.len();
        let anchors: Vec<_> = estimates.iter().filter(|e| e.0).map(|e| e.1).collect();
        state.heed_anchors(run, &anchors);
        run.heed_failures(batch);
        let quadruples: Vec<_> = estimates.iter().map(|e| state.compare(run, e.1)).collect();
        let innovation = state.sized.then(|| state.innovation(run, &quadruples, width)).flatten();
        let Some(innovation) = innovation else { return run.give_up_iteration(batch) };
        let verdict = state.propose(run, &innovation);
        for (four, _) in quadruples.iter().zip(&estimates).filter(|(_, e)| !e.0) {
            let moves: Vec<_> = SIGNS.into_iter().zip(&four.moves).collect();
            if four.mixed_residual().is_finite() {
                state.hessian.average(&moves, four.mixed_residual(), 2.0 * run.noise);
            }
        }
        state.hessian.repair(flattest(run));
        verdict
    }

    fn commit(&mut self, run: &mut Run, verdict: Verdict) {
        let state = &mut self.state;
        let change = if verdict == Verdict::Continue { AFTER_STEP } else { AFTER_BLOCK };
        state.boldness = (state.boldness * change).clamp(LEAST_BOLDNESS, 1.0);

        if state.slopes.excess() > 0.0 {
            run.decay_lag += 1;
            state.quiet *= KEPT_ON_A_SLOPE;
        } else {
            state.quiet += 1.0;
        }
        let weight = AVERAGE_ORDER / (AVERAGE_ORDER + state.quiet);
        state.answer.iter_mut().zip(&run.x).for_each(|(mean, x)| *mean += weight * (x - *mean));
    }

    fn answer<'a>(&'a self, _run: &'a Run) -> Option<&'a [f64]> {
        Some(&self.state.answer)
    }

    fn report(&self, run: &Run, settings: &mut Settings) {
        run.report_width(settings);
        run.report_step(settings);
        settings.push(("gradients", self.gradients as f64));
    }

    fn save(&self) -> Vec<u8> {
        encode(&self.state)
    }

    fn load(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let state: State = decode(bytes)?;
        if state.hessian.dimension() != self.state.hessian.dimension() {
            return Err(Error::BadState);
        }
        self.state = state;
        Ok(())
    }
}
