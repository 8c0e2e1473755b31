//! SPSA as the chess-engine tuners run it, each with its own gains and rounding.

use std::fmt;
use std::str::FromStr;

use rand::RngExt;
use sp_core::internal::{Run, Slot, Stage, Verdict, decode, encode, require, require_positive};
use sp_core::{Batch, Space};

use crate::method::by_name;
use crate::plan::Plan;
use crate::settings::Settings;
use crate::{Error, Parameter, Parameters};

/// Stockfish's defaults are c_end = range / 20, which is half a typical step, and this r_end.
const C_END_PER_STEP: f64 = 0.5;
const R_END: f64 = 0.002;
/// A is this share of the run.
const STABILITY_SHARE: f64 = 0.1;
/// With one rounding shift for both sides, this width keeps two integers apart.
const LEAST_INTEGER_WIDTH: f64 = 0.5;

/// The gains and the rounding of a game-engine tuner. A measurement is then one match between the
/// plus and the minus side, and its result is R, the plus side's wins minus its losses.
///
/// ```
/// use sptune::{Optimizer, Parameter, Schedule};
///
/// let margin = Parameter::new("margin", 100.0).bounds(0.0, 200.0).integer().c_end(10.0);
/// let mut tuner = Optimizer::builder([margin]).schedule(Schedule::Fishtest).build()?;
/// while let Some(sides) = tuner.ask() {
///     let (plus, minus) = (sides.point(0)[0], sides.point(1)[0]);
///     tuner.tell_scores(&[if plus > minus { 2.0 } else { -2.0 }])?;
/// }
/// assert!(tuner.result().x[0] > 110.0);
/// # Ok::<(), sptune::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Schedule {
    /// `fishtest`: counts game pairs, and rounds each side at random by itself.
    Fishtest,
    /// `openbench`: counts matches, and rounds both sides with one random shift.
    OpenBench,
    /// `weather-factory`: counts games, and rounds plainly.
    WeatherFactory,
}

impl Schedule {
    /// Every schedule.
    pub const ALL: &'static [Self] = &[Self::Fishtest, Self::OpenBench, Self::WeatherFactory];

    /// The name that [`str::parse`] takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Fishtest => "fishtest",
            Self::OpenBench => "openbench",
            Self::WeatherFactory => "weather-factory",
        }
    }

    /// Fills in the tuner's own defaults, for a run of `matches`.
    pub(crate) fn resolve(self, settings: &mut Settings, matches: usize) {
        settings.default_to("pairs", 1);
        let stability = STABILITY_SHARE * (matches as f64 * self.ticks_per_match(settings));
        let (alpha, gamma) =
            if self == Self::WeatherFactory { (0.601, 0.102) } else { (0.602, 0.101) };
        let whole = self == Self::Fishtest;
        settings.default_to("stability", if whole { stability.floor() } else { stability });
        settings.default_to("alpha", alpha);
        settings.default_to("gamma", gamma);
        if self == Self::WeatherFactory {
            settings.default_to("a", 1.0);
            settings.default_to("c", 1.0);
        } else {
            settings.default_to("r_end", R_END);
        }
    }

    /// How far one match moves the tuner's clock.
    fn ticks_per_match(self, settings: &Settings) -> f64 {
        let pairs = settings.number("pairs").unwrap_or(1.0);
        match self {
            Self::Fishtest => pairs,
            Self::OpenBench => 1.0,
            Self::WeatherFactory => 2.0 * pairs,
        }
    }
}

impl fmt::Display for Schedule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Schedule {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        by_name("schedule", name, Self::ALL, Self::name)
    }
}

/// One parameter's gains. All three tuners come to c_k = c / k^γ, a_k = a / (A + k)^α and
/// θ += a_k R flip / c_k.
struct Gain {
    a: f64,
    c: f64,
    integer: bool,
    /// An integer that came without a tuner's width, whose two sides must always differ.
    kept_apart: bool,
}

/// The stage that plays a batch of matches around θ and adds up their steps.
pub(crate) struct Tuner {
    schedule: Schedule,
    gains: Vec<Gain>,
    stability: f64,
    alpha: f64,
    gamma: f64,
    ticks_per_match: f64,
    /// ±1 for each pending match and parameter.
    flips: Vec<i8>,
    /// The matches that gave a score.
    finished: usize,
}

impl Tuner {
    pub(crate) fn new(
        schedule: Schedule,
        plan: &Plan,
        parameters: &Parameters,
    ) -> Result<Self, Error> {
        let number = |key| plan.settings.number(key).unwrap_or(1.0);
        let (stability, alpha, gamma) = (number("stability"), number("alpha"), number("gamma"));
        require(stability >= 0.0, "stability", "zero or more", stability)?;
        for key in ["alpha", "gamma"] {
            require((0.0..=2.0).contains(&number(key)), key, "between 0 and 2", number(key))?;
        }
        ["a", "c", "r_end"].into_iter().try_for_each(|key| require_positive(key, number(key)))?;

        let ticks_per_match = schedule.ticks_per_match(&plan.settings);
        let end = plan.budget.unwrap_or(0).max(1) as f64 * ticks_per_match;
        let gain = |(parameter, typical): (Parameter, f64)| {
            let width = parameter.c_end.or(parameter.scale).unwrap_or(C_END_PER_STEP * typical);
            let (a, c) = if schedule == Schedule::WeatherFactory {
                (number("a") * width * width, number("c") * width)
            } else {
                let r_end = parameter.r_end.unwrap_or(number("r_end"));
                let a = r_end * width * width * libm::pow(stability + end, alpha);
                (a, width * libm::pow(end, gamma))
            };
            let plain = schedule == Schedule::Fishtest && parameter.c_end.is_none();
            Gain { a, c, integer: parameter.integer, kept_apart: parameter.integer && plain }
        };
        let ranges = parameters.iter().map(|parameter| (parameter.min, parameter.max));
        let typical = Space::new().bounds(ranges).typical_steps(&parameters.start);
        let gains = parameters.iter().zip(typical).map(gain).collect();
        Ok(Self {
            schedule,
            gains,
            stability,
            alpha,
            gamma,
            ticks_per_match,
            flips: Vec::new(),
            finished: 0,
        })
    }

    /// k, or weather-factory's t, which counts the match being played as well.
    fn clock(&self) -> f64 {
        let finished = self.finished as f64 * self.ticks_per_match;
        finished
            + if self.schedule == Schedule::WeatherFactory { self.ticks_per_match } else { 1.0 }
    }

    /// c_k, given k^−γ.
    fn width(&self, gain: &Gain, decay: f64) -> f64 {
        let floored = gain.kept_apart || (gain.integer && self.schedule == Schedule::OpenBench);
        (gain.c * decay).max(if floored { LEAST_INTEGER_WIDTH } else { 0.0 })
    }

    /// The values of parameter `i` below and above θ, which lie `width` away before rounding.
    fn sides(&self, run: &mut Run, i: usize, width: f64) -> [f64; 2] {
        let (min, max) = run.setup.space.range(i);
        let clip = |x: f64| x.clamp(min, max) + 0.0;
        let aims = [run.x[i] - width, run.x[i] + width];
        let gain = &self.gains[i];
        match self.schedule {
            _ if !gain.integer => aims.map(clip),
            Schedule::WeatherFactory => aims.map(|x| clip(x.round_ties_even())),
            Schedule::Fishtest if !gain.kept_apart => {
                aims.map(|x| clip((clip(x) + run.rng.random::<f64>()).floor()))
            }
            _ => {
                let shift = run.rng.random::<f64>();
                let [low, high] = aims.map(|x| clip((x + shift).floor()));
                let gap = if gain.kept_apart { 1.0 } else { 0.0 };
                [low.min(max - gap), high.max(min + gap)]
            }
        }
    }
}

impl Stage for Tuner {
    fn slot(&self) -> Slot {
        Slot::Measure
    }

    fn set_up(&mut self, run: &Run) -> Result<(), sp_core::Error> {
        self.finished = run.setup.history.measurements - run.setup.history.failed;
        Ok(())
    }

    fn cost(&self, run: &Run) -> usize {
        run.setup.batch_size.min(run.remaining).max(2)
    }

    fn plan(&mut self, run: &mut Run, batch: &mut Batch) {
        let decay = libm::pow(self.clock(), -self.gamma);
        batch.begin();
        self.flips.clear();
        for _ in 0..self.cost(run) / 2 {
            let (plus, minus) = batch.push_pair(run.fresh_seed());
            for (i, gain) in self.gains.iter().enumerate() {
                let [low, high] = self.sides(run, i, self.width(gain, decay));
                let up = run.rng.random::<bool>();
                (plus[i], minus[i]) = if up { (high, low) } else { (low, high) };
                self.flips.push(if up { 1 } else { -1 });
            }
            run.setup.space.confine_probe(plus);
            run.setup.space.confine_probe(minus);
        }
    }

    fn absorb(&mut self, run: &mut Run, batch: &Batch) -> Verdict {
        let clock = self.clock();
        let step_decay = libm::pow(self.stability + clock, -self.alpha);
        let width_decay = libm::pow(clock, -self.gamma);
        run.next.copy_from_slice(&run.x);
        for (pair, flips) in batch.losses().chunks(2).zip(self.flips.chunks(self.gains.len())) {
            // y⁺ − y⁻ = −2R.
            let score = (pair[1] - pair[0]) / 2.0;
            if score.is_nan() {
                continue;
            }
            for ((theta, gain), &flip) in run.next.iter_mut().zip(&self.gains).zip(flips) {
                let rate = gain.a * step_decay / self.width(gain, width_decay);
                *theta = (*theta + rate * score * f64::from(flip)).clamp(f64::MIN, f64::MAX);
            }
            run.setup.space.confine(&mut run.next);
            self.finished += 1;
        }
        Verdict::Continue
    }

    fn save(&self) -> Vec<u8> {
        encode(&(&self.flips, self.finished))
    }

    fn load(&mut self, bytes: &[u8]) -> Result<(), sp_core::Error> {
        (self.flips, self.finished) = decode(bytes)?;
        Ok(())
    }
}
