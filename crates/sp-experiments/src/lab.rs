//! What all experiments share: seeded runs in parallel, and the course of one run.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use sp_core::{Engine, EngineBuilder, Method};
use sp_problems::{Noise, NoiseStream};

/// Runs experiments, and reports their progress.
pub(crate) struct Lab<'a> {
    progress: &'a (dyn Fn(&str, usize, usize) + Sync),
}

impl<'a> Lab<'a> {
    pub(crate) fn new(progress: &'a (dyn Fn(&str, usize, usize) + Sync)) -> Self {
        Self { progress }
    }

    /// The results of `runs` trials of each case. A trial's randomness depends only on its number,
    /// so threads cannot change a result, and all cases meet the same starts and the same noise.
    pub(crate) fn sweep<Case: Sync, T: Send>(
        &self,
        name: &str,
        cases: &[Case],
        runs: usize,
        run: impl Fn(&Case, Trial) -> T + Sync,
    ) -> Vec<Vec<T>> {
        let (done, total) = (AtomicUsize::new(0), cases.len() * runs);
        (self.progress)(name, 0, total);
        let counted = |case: &Case, number: usize| {
            let result = run(case, Trial(number as u64));
            (self.progress)(name, done.fetch_add(1, Ordering::Relaxed) + 1, total);
            result
        };
        let trials = |case| (0..runs).into_par_iter().map(|number| counted(case, number)).collect();
        cases.par_iter().map(trials).collect()
    }
}

/// The randomness of one run: a stream each for the problem, the method and the noise.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Trial(u64);

impl Trial {
    /// The trials of a sweep with this many runs.
    pub(crate) fn first(runs: usize) -> impl Iterator<Item = Self> {
        (0..runs as u64).map(Self)
    }

    /// A trial for choosing settings, which no reported run shares.
    pub(crate) fn for_tuning(self) -> Self {
        Self(self.0 + (1 << 24))
    }

    pub(crate) fn problem_seed(self) -> u64 {
        3 * self.0
    }

    pub(crate) fn method_seed(self) -> u64 {
        3 * self.0 + 1
    }

    pub(crate) fn noise_seed(self) -> u64 {
        3 * self.0 + 2
    }

    /// Independent normal noise. As in the papers, the two points of a pair share none of it.
    pub(crate) fn noise(self, sigma: f64) -> NoiseStream {
        Noise::gaussian(sigma).expect("a valid noise level").stream(self.noise_seed())
    }

    /// An engine that spends its whole budget on the search, as in the papers.
    pub(crate) fn engine(
        self,
        start: Vec<f64>,
        method: Method,
        set_up: impl FnOnce(EngineBuilder) -> EngineBuilder,
    ) -> Engine {
        let builder = Engine::builder(start, method).seed(self.method_seed()).final_measurements(0);
        set_up(builder).build().expect("the experiments' settings are valid")
    }
}

/// Runs `engine` to its end, and shows it to `watch` at the start and after each iteration.
pub(crate) fn follow(
    mut engine: Engine,
    mut measure: impl FnMut(&[f64]) -> f64,
    mut watch: impl FnMut(&Engine),
) -> Vec<f64> {
    watch(&engine);
    let watch = |engine: &Engine| {
        watch(engine);
        ControlFlow::Continue(())
    };
    engine.minimize_with(|x, _seed| measure(x), watch);
    engine.iterate().to_vec()
}

/// The noise-free loss at each iterate, from the start on, and the measurements spent until then.
#[derive(Clone, Debug, Default)]
pub(crate) struct Trace {
    pub(crate) losses: Vec<f64>,
    pub(crate) measurements: Vec<usize>,
}

impl Trace {
    /// Runs `engine` on `truth` plus `noise`.
    pub(crate) fn of(
        engine: Engine,
        truth: impl Fn(&[f64]) -> f64,
        mut noise: NoiseStream,
    ) -> Self {
        let mut trace = Self::default();
        follow(engine, |x| noise.apply(truth(x)), |engine| trace.record(engine, &truth));
        trace
    }

    pub(crate) fn record(&mut self, engine: &Engine, truth: impl Fn(&[f64]) -> f64) {
        self.losses.push(truth(engine.iterate()));
        self.measurements.push(engine.measurements());
    }

    pub(crate) fn last(&self) -> f64 {
        self.losses[self.losses.len() - 1]
    }

    /// The loss at the last iterate that took no more than `measurements`.
    pub(crate) fn after(&self, measurements: usize) -> f64 {
        self.losses[self.measurements.partition_point(|&spent| spent <= measurements) - 1]
    }

    /// The first iteration whose loss is at most `level`.
    pub(crate) fn iterations_to(&self, level: f64) -> Option<usize> {
        self.losses.iter().position(|&loss| loss <= level)
    }

    /// The measurements until the loss is first at most `level`.
    pub(crate) fn measurements_to(&self, level: f64) -> Option<usize> {
        self.iterations_to(level).map(|iteration| self.measurements[iteration])
    }
}

/// Every pair of one of `first` and one of `second`, with `second` changing fastest.
pub(crate) fn grid<A: Copy, B: Copy>(first: &[A], second: &[B]) -> Vec<(A, B)> {
    first.iter().flat_map(|&a| second.iter().map(move |&b| (a, b))).collect()
}

/// The position of the least of `values`.
pub(crate) fn position_of_least(values: impl IntoIterator<Item = f64>) -> usize {
    let least = values.into_iter().enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
    least.expect("there is a value").0
}
