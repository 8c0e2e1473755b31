//! One run of equations 2.1 to 2.5.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use sp_core::{Gains, Mean, Method, Space, TwoSided};
use sp_problems::Likelihood;

use crate::lab::{Trace, Trial, follow};

const FIRST_PERTURBATION: f64 = 100.0;
const GAMMA: f64 = 0.25;

/// a_k = a / (1 + k)^α, with k from one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Gain {
    pub(super) a: f64,
    pub(super) alpha: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Algorithm {
    /// The mean of this many gradients.
    Spsa(usize),
    Fdsa,
}

impl Algorithm {
    pub(super) fn label(self) -> String {
        match self {
            Self::Spsa(gradients) => format!("SPSA-{gradients}"),
            Self::Fdsa => "FDSA".to_owned(),
        }
    }

    /// The course of L̄ (equation 4.1).
    pub(super) fn run(
        self,
        problem: &Likelihood,
        gain: Gain,
        sigma: f64,
        budget: usize,
        trial: Trial,
    ) -> Trace {
        let method = match self {
            Self::Spsa(gradients) => Method::new(Mean::new(TwoSided, gradients)),
            Self::Fdsa => Method::fdsa(),
        };
        let gains = Gains::practical().a(gain.a).alpha(gain.alpha).stability(1.0);
        let method = method.gains(gains.width_schedule(perturbation));
        // A variance at or above the perturbation keeps both probes positive.
        let iteration = Arc::new(AtomicUsize::new(0));
        let seen = Arc::clone(&iteration);
        let space = Space::new().clip_iterate_only().projection(move |theta| {
            let least = perturbation(seen.load(Ordering::Relaxed));
            theta.iter_mut().for_each(|variance| *variance = variance.max(least));
        });
        let engine = trial.engine(problem.start(), method, |run| run.space(space).budget(budget));
        let (minimum, mut noise, mut trace) =
            (problem.minimum(), trial.noise(sigma), Trace::default());
        follow(
            engine,
            |theta| noise.apply(problem.value(theta)),
            |engine| {
                iteration.store(engine.iterations(), Ordering::Relaxed);
                trace.record(engine, |theta| problem.value(theta) - minimum);
            },
        );
        trace
    }
}

/// δ / c_k for the engine's iteration, which counts from zero.
fn perturbation(iteration: usize) -> f64 {
    FIRST_PERTURBATION / libm::pow(iteration as f64 + 2.0, GAMMA)
}

pub(super) fn diagonal_problem(dimension: usize, trial: Trial) -> Likelihood {
    Likelihood::diagonal(dimension, trial.problem_seed()).expect("a valid dimension")
}

/// The measurements until `trace` first reaches `level`; all of `budget` if it never does.
pub(super) fn measurements_to(trace: &Trace, level: f64, budget: usize) -> f64 {
    trace.measurements_to(level).unwrap_or(budget) as f64
}
