//! The default method. `docs/auto.md` gives the reasoning behind each part.

mod anchor;
mod chart;
mod diagonal;
mod hazard;
mod model;
mod noise;
mod quadratic;
mod round;
mod step;
mod width;

use ndarray::Array1;
use serde::{Deserialize, Serialize};
use sp_core::internal::{Run, Settings, Slot, Stage, Verdict};
use sp_core::{Batch, Error, Method};

use anchor::Anchor;
use chart::Chart;
use hazard::Hazard;
use model::{Evidence, Model, Situation};
use noise::Noise;
use round::{Layout, Readings, Round};
use step::Fence;
use width::{Circumstances, Width};

thread_local! { static KNOBS: std::cell::RefCell<Vec<(String, f64)>> = const { std::cell::RefCell::new(Vec::new()) }; }
pub(crate) fn knob(name: &'static str, default: f64) -> f64 {
    KNOBS.with_borrow(|knobs| knobs.iter().find(|(k, _)| k == name).map_or(default, |(_, v)| *v))
}

/// The method that needs no tuning: only a start and a budget, and bounds or scales if known.
///
/// It probes in pairs as SPSA does, fits a local model to the pairs that it remembers, takes
/// checked Newton steps, and finds the probe width that suits the noise.
///
/// ```
/// use sp_adaptive::sp_core::Engine;
///
/// let mut engine = Engine::builder([3.0, -2.0], sp_adaptive::auto()).budget(200).build()?;
/// let outcome = engine.minimize(|x| (x[0] - 1.0).powi(2) + 100.0 * (x[0] + x[1]).powi(2));
/// assert!(outcome.fun < 1e-6);
/// # Ok::<(), sp_adaptive::sp_core::Error>(())
/// ```
pub fn auto() -> Method {
    KNOBS.set(std::env::vars().filter_map(|(k, v)| Some((k.strip_prefix("K_")?.to_owned(), v.parse().ok()?))).collect());
    Method::of_parts().with(Auto::new(1)).fall_back_to_start()
}

/// The smallest round: a wide pair, a narrow pair and the two centres.
const LEAST_ROWS: usize = 6;

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Auto {
    chart: Chart,
    model: Model,
    noise: Noise,
    width: Width,
    hazard: Hazard,
    anchor: Anchor,
    round: Round,
    start: Array1<f64>,
    /// The centre of the round, and that of the round before it.
    centre: Array1<f64>,
    previous: Array1<f64>,
    /// The last mean loss at the previous centre, and of how many measurements.
    previous_loss: (f64, usize),
    /// The longest step, in probe widths.
    radius: f64,
    daring: f64,
    evidence: Evidence,
    /// The loss is divided by this, so that no square of it can overflow.
    unit: f64,
    spent: usize,
    answer: Vec<f64>,
    mean: Array1<f64>,
    mean_weight: f64,
}

impl Auto {
    fn new(p: usize) -> Self {
        Self {
            chart: Chart::default(),
            model: Model::new(p),
            noise: Noise::default(),
            width: Width::default(),
            hazard: Hazard::default(),
            anchor: Anchor::default(),
            round: Round::default(),
            start: Array1::zeros(0),
            centre: Array1::zeros(0),
            previous: Array1::zeros(0),
            previous_loss: (f64::NAN, 1),
            radius: knob("R0", 1.0),
            daring: 1.0,
            evidence: Evidence::default(),
            unit: 0.0,
            spent: 0,
            answer: Vec::new(),
            mean: Array1::zeros(0),
            mean_weight: 0.0,
        }
    }

    fn layout(&self, run: &Run) -> Layout {
        let (p, batch) = (run.dimension(), run.setup.batch_size);
        let total = self.spent + run.remaining;
        let is_large = matches!(self.model, Model::Diagonal(_));
        let wanted = if is_large { 15 } else { ((p as f64 * knob("NP", 1.0)) as usize).clamp(3, knob("NMAX", 11.0) as usize) };
        let pairs = wanted.min(total / knob("NROUNDS", 56.0) as usize).max(2) | 1;
        let mut rows = (2 * pairs + 2).next_multiple_of(batch);
        if run.remaining < rows + LEAST_ROWS.max(batch) {
            rows = if batch <= 4 { run.remaining } else { rows.min(run.remaining) };
        }
        let pairs = (rows - if self.noise.wants_a_seed_test() && rows > LEAST_ROWS { 3 } else { 2 }) / 2;
        let share = if is_large { 0.13 } else { knob("NARROW", 0.25) };
        let narrow = ((pairs as f64 * share).round() as usize).max(1);
        let pairs_per_seed = if self.noise.follows_seed() && !is_large { p.max(2) } else { pairs };
        Layout { wide: pairs - narrow, narrow, centres: rows - 2 * pairs, pairs_per_seed, echoes: if self.noise.follows_seed() || is_large { narrow } else { 1 } }
    }

    /// Whether the step to the centre has clearly raised the loss.
    fn step_did_harm(&self, readings: &Readings, step: f64) -> bool {
        let (new, old) = (readings.centre(), readings.previous_centre());
        let rough = if self.width.polishing { 0.0 } else { 2.0 * self.evidence.scatter(step / 2.0) };
        let variance = if self.noise.follows_seed() { rough } else { rough.max(self.noise.variance()) };
        let tolerance = knob("TOL", 2.5) * (2.0 * variance / readings.repeats as f64).sqrt();
        self.centre != self.previous && (new.is_nan() && !old.is_nan() || new > old + tolerance)
    }

    fn conclude(&mut self, readings: &Readings, run: &mut Run) {
        if self.spent == readings.layout.rows() {
            self.noise = Noise::new(&run.start_loss, self.unit);
        }
        let centres = &readings.losses[readings.centre_rows()];
        if self.centre == self.previous {
            self.noise.test_seed(centres[0] - readings.previous_centre());
        } else if centres.len() > 1 {
            self.noise.test_seed(centres[0] - centres[1]);
        }
        self.noise.observe(readings.previous_centre() - self.previous_loss.0, (readings.repeats, self.previous_loss.1));
        let last_step = self.model.length(&(&self.centre - &self.previous));
        let rejected = self.step_did_harm(readings, last_step);
        if rejected {
            self.centre = self.previous.clone();
            self.radius = (knob("RDOWN", 0.4) * last_step).max(0.2 * self.radius).max(0.02);
        } else {
            self.radius = (knob("RUP", 1.5) * self.radius).min(knob("RMAX", 2.0));
        }
        let loss = if rejected { readings.previous_centre() } else { readings.centre() };
        self.previous_loss = (loss, readings.repeats);
        self.previous = self.centre.clone();
        if loss.is_finite() {
            run.level = loss * self.unit;
        }

        self.hazard.observe(readings, &self.model);
        let overshoots = readings.overshoots();
        let evidence = if overshoots { None } else { self.model.learn(readings, &self.centre, &self.noise, &mut run.rng) };
        let progress = self.spent as f64 / (self.spent + run.remaining) as f64;
        let fence = || Fence { chart: &self.chart, run, hazard: self.hazard.wall(&self.model) };
        let situation = Situation { centre: &self.centre, start: &self.start, fence: fence(), radius: self.radius, progress };
        let (proposal, fence) = (self.model.propose(&situation), situation.fence);
        let step = proposal.as_ref().map_or(0.0, |proposal| proposal.length);
        if let Some(proposal) = proposal.filter(|proposal| proposal.length.is_finite()) {
            self.centre = fence.confine(&(proposal.step + &self.centre));
        }

        if let Some(refuge) = readings.refuge() {
            self.centre = refuge;
        }

        let pairs_per_parameter = (self.spent + run.remaining) as f64 / (2 * run.dimension()) as f64;
        let at = Circumstances { noise: self.noise.variance(), seeded: self.noise.follows_seed(), step: if rejected { 0.0 } else { step }, pairs_per_parameter, progress };
        let mut growth = evidence.map_or(0.4, |evidence| self.width.growth(readings, &evidence, &at));
        if overshoots {
            growth = -1.0;
        }
        if let Some(centre) = self.anchor.watch([readings.previous_centre(), loss], &self.previous) {
            (self.previous, self.centre, self.previous_loss.0) = (centre.clone(), centre, f64::NAN);
            (growth, self.radius, self.mean_weight) = (-0.5, 0.3, 0.0);
        }
        if rejected {
            growth = growth.min(-knob("REJ", 0.05));
        }
        self.daring = (self.daring * if self.width.blind || evidence.is_none() { 1.3 } else { 0.87 }).clamp(1.0, knob("DARE", 300.0));
        self.evidence = evidence.unwrap_or(self.evidence);
        if let Some(direction) = self.hazard.direction(&self.model) {
            self.model.squeeze(&direction, self.hazard.squeeze());
        }
        let coupling = self.model.coupling().filter(|_| knob("BABAI", 1.0) > 0.0 && !run.setup.space.integer_positions().is_empty());
        let limits = self.chart.spread_limits(&run.setup.space, &self.centre, self.daring);
        self.model.reshape(growth.min(self.hazard.most_growth()), &limits);

        // The answer.
        let settled = evidence.is_some_and(|e| e.signal < knob("AVGSIG", 1.0) * e.scatter(1.0)) && !self.width.polishing;
        let weight = readings.layout.rows() as f64 * readings.repeats as f64;
        self.mean_weight = if settled { (self.mean_weight + weight).min(knob("AVG", 0.1) * self.spent as f64).max(weight) } else { weight };
        let share = weight / self.mean_weight;
        self.mean = &self.mean * (1.0 - share) + &self.centre * share;
        let mut answer = self.mean.clone();
        if let Some(coupling) = coupling {
            step::round_together(&mut answer, coupling, &self.chart, run.setup.space.integer_positions());
        }
        self.chart.write_values(answer.view(), &mut self.answer);

        if knob("TRACE", 0.0) > 0.0 {
            let Evidence { white, proportional, misfit, bias, signal } = evidence.unwrap_or_default();
            let s = self.model.spreads();
            let u = self.unit;
            eprintln!("n={:5} y={:9.2e} {} sp={:.1e}..{:.1e} g={growth:5.2} st={step:.2} R={:.2} nz={:.1e} A={:.1e} P={:.1e} M={:.1e} B={:.1e} S={:.1e} k={} {}{}", self.spent, loss * u, if rejected {"X"} else {" "},
                s.fold(f64::MAX, |a, b| a.min(*b)), s.fold(0.0, |a: f64, b| a.max(*b)), self.radius, self.noise.variance().sqrt() * u, white.sqrt() * u, proportional.sqrt() * u, misfit.sqrt() * u, bias.sqrt() * u, signal.sqrt() * u, readings.repeats, if self.width.polishing {"P"} else {""}, if self.width.blind {"b"} else {""});
        }
    }
}

impl Stage for Auto {
    fn slot(&self) -> Slot {
        Slot::Measure
    }

    fn set_up(&mut self, run: &Run) -> Result<(), Error> {
        let chart = Chart::new(&run.setup.space, &run.x);
        let start = chart.coordinates(&run.x);
        let (centre, previous, mean) = (start.clone(), start.clone(), start.clone());
        *self = Self { chart, start, centre, previous, mean, answer: run.x.clone(), ..Self::new(run.dimension()) };
        Ok(())
    }

    fn works_from_differences(&self) -> bool {
        false
    }

    fn start_measurements(&self, run: &Run) -> usize {
        (run.remaining / 50).clamp(2, 4)
    }

    fn cost(&self, _run: &Run) -> usize {
        if self.round.is_to_be_repeated() { self.round.layout.rows() } else { LEAST_ROWS }
    }

    fn plan(&mut self, run: &mut Run, batch: &mut Batch) {
        batch.begin();
        if self.round.is_to_be_repeated() {
            return self.round.repeat(run, batch);
        }
        let layout = self.layout(run);
        self.round = Round::draw(layout, (&self.chart, &mut self.model), (&self.centre, &self.previous), run, batch);
    }

    fn absorb(&mut self, run: &mut Run, batch: &Batch) -> Verdict {
        if self.unit == 0.0 {
            let mut sizes: Vec<f64> = batch.losses().iter().map(|y| y.abs()).filter(|&y| y > 0.0).collect();
            sizes.sort_by(f64::total_cmp);
            self.unit = sizes.get(sizes.len() / 2).map_or(1.0, |&size| libm::exp2(libm::log2(size).floor()));
        }
        self.spent += batch.len();
        self.round.add(&batch.losses().iter().map(|y| y / self.unit).collect::<Vec<_>>());
        let real_noise = self.noise.variance() > self.evidence.white / 2.0;
        let repeats = self.model.repeats().min(run.remaining / (6 * batch.len()) + 1);
        if real_noise && self.round.repeats < repeats && run.remaining >= batch.len() {
            self.round.keep_points(batch);
        } else {
            let readings = self.round.finish(&self.chart, batch);
            self.conclude(&readings, run);
        }
        self.chart.write_values(self.centre.view(), &mut run.next);
        run.setup.space.confine(&mut run.next);
        Verdict::Continue
    }

    fn answer<'a>(&'a self, _run: &'a Run) -> Option<&'a [f64]> {
        Some(&self.answer)
    }

    fn report(&self, _run: &Run, _settings: &mut Settings) {}

    crate::stored_whole!();
}
