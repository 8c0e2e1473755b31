//! One optimizer over all methods.

mod change;
mod drive;
mod persist;
mod tell;

use std::fmt;
use std::sync::Arc;
use std::time::Instant;

pub(crate) use change::Change;
pub use drive::minimize;
use sp_core::Engine;

use crate::coordinates::Coordinates;
use crate::plan::{Plan, WarmStart};
use crate::stored::{Checkpoint, Measurement};
use crate::{Batch, Error, Method, OptimizerBuilder, Outcome, Parameters, Schedule, Value};

/// A run: it asks for batches of points, and is told their losses.
///
/// ```
/// use sptune::{Optimizer, Parameter};
///
/// let heat = Parameter::new("heat", 150.0).bounds(100.0, 250.0);
/// let mut optimizer = Optimizer::builder([heat]).budget(200).seed(1).build()?;
/// while let Some(batch) = optimizer.ask() {
///     let losses: Vec<f64> = batch.iter().map(|x| (x[0] - 180.0).powi(2)).collect();
///     optimizer.tell(&losses)?;
/// }
/// assert!((optimizer.result().x[0] - 180.0).abs() < 1.0);
/// # Ok::<(), sptune::Error>(())
/// ```
pub struct Optimizer {
    pub(crate) plan: Plan,
    pub(crate) coordinates: Arc<Coordinates>,
    pub(crate) engine: Engine,
    pub(crate) warm_start: Option<WarmStart>,
    /// What another revision of the method had found, until this one has anything to add.
    pub(crate) inherited: Option<Outcome>,
    /// The pending points in the user's terms; empty where they are the engine's own.
    pub(crate) shown: Vec<f64>,
    pub(crate) note: serde_json::Value,
    pub(crate) checkpoint: Option<Checkpoint>,
    pub(crate) journal: Vec<Measurement>,
    pub(crate) warning: Option<String>,
    /// Room for negated losses.
    scratch: Vec<f64>,
    began: Instant,
}

impl Optimizer {
    /// Begins the description of a run: from a start, or from a list of
    /// [`Parameter`](crate::Parameter)s.
    pub fn builder(parameters: impl Into<Parameters>) -> OptimizerBuilder {
        OptimizerBuilder::new(parameters.into())
    }

    pub(crate) fn new(
        plan: Plan,
        coordinates: Arc<Coordinates>,
        warm_start: Option<WarmStart>,
    ) -> Result<Self, Error> {
        let mut optimizer = Self {
            engine: plan.engine(&coordinates, warm_start.as_ref())?,
            plan,
            coordinates,
            warm_start,
            inherited: None,
            shown: Vec::new(),
            note: serde_json::Value::Null,
            checkpoint: None,
            journal: Vec::new(),
            warning: None,
            scratch: Vec::new(),
            began: Instant::now(),
        };
        optimizer.show_batch();
        Ok(optimizer)
    }

    /// The batch that is waiting for results, or `None` once the run is over. Asking again
    /// gives the same batch.
    #[inline]
    pub fn ask(&mut self) -> Option<Batch<'_>> {
        self.engine.ask();
        self.pending()
    }

    /// Looks at the batch that [`ask`](Self::ask) gives. That is enough for telling single rows.
    #[inline]
    pub fn pending(&self) -> Option<Batch<'_>> {
        self.engine.pending().map(|inner| Batch {
            inner,
            points: if self.shown.is_empty() { inner.flat() } else { &self.shown },
            dimension: self.plan.parameters.len(),
            rows_per_result: self.plan.rows_per_result(),
            sign: self.plan.sign(),
            spent: self.engine.measurements(),
        })
    }

    /// Translates a new batch into the user's terms.
    #[inline]
    pub(crate) fn show_batch(&mut self) {
        self.shown.clear();
        if let Some(batch) = self.engine.pending().filter(|_| !self.coordinates.is_identity()) {
            batch.iter().for_each(|point| self.coordinates.expand_into(point, &mut self.shown));
        }
    }

    /// Whether the run is over.
    #[inline]
    pub fn is_done(&self) -> bool {
        self.engine.is_done()
    }

    /// The answer, or the answer so far. Looking does not change the run.
    pub fn result(&self) -> Outcome {
        if let Some(outcome) = &self.inherited {
            return outcome.clone();
        }
        let (inner, sign) = (self.engine.outcome(), self.plan.sign());
        let mut settings: Vec<(String, Value)> =
            inner.settings.iter().map(|&(key, value)| (key.to_owned(), value.into())).collect();
        for (key, value) in self.plan.settings.iter() {
            if settings.iter().all(|(reported, _)| reported != key) {
                settings.push((key.to_string(), value.clone()));
            }
        }
        Outcome {
            x: self.coordinates.expand(inner.x),
            fun: sign * inner.fun + 0.0,
            fun_se: inner.fun_se,
            start_fun: sign * inner.start_fun + 0.0,
            start_fun_se: inner.start_fun_se,
            noise: inner.noise,
            nfev: inner.nfev,
            nit: inner.nit,
            failed: inner.failed,
            stop: inner.stop,
            success: inner.success,
            message: inner.message,
            method: self.plan.method,
            seed: self.plan.seed,
            settings,
        }
    }

    /// The iterate θ_k, with integers unrounded. The answer may differ from it.
    pub fn iterate(&self) -> Vec<f64> {
        self.coordinates.expand(self.engine.iterate().to_vec())
    }

    /// The measurements so far.
    #[inline]
    pub fn measurements(&self) -> usize {
        self.engine.measurements()
    }

    /// The iterations so far.
    #[inline]
    pub fn iterations(&self) -> usize {
        self.engine.iterations()
    }

    /// The most measurements that the run may take.
    pub fn budget(&self) -> usize {
        self.engine.budget()
    }

    /// What is being tuned.
    pub fn parameters(&self) -> &Parameters {
        &self.plan.parameters
    }

    /// The method that runs.
    pub fn method(&self) -> Method {
        self.plan.method
    }

    /// The game-engine tuner whose gains are followed, if any.
    pub fn schedule(&self) -> Option<Schedule> {
        self.plan.schedule
    }

    /// The seed that repeats the run.
    pub fn seed(&self) -> u64 {
        self.plan.seed
    }

    /// What [`OptimizerBuilder::batch`] was given.
    pub fn batch_size(&self) -> usize {
        self.plan.batch
    }

    /// Whether the highest value is sought.
    pub fn maximizes(&self) -> bool {
        self.plan.maximize
    }

    /// Whether the run is told differences or scores instead of losses.
    pub fn compares(&self) -> bool {
        self.plan.compare
    }
}

impl fmt::Debug for Optimizer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Optimizer")
            .field("method", &self.plan.method)
            .field("seed", &self.plan.seed)
            .field("measurements", &self.measurements())
            .field("budget", &self.budget())
            .finish_non_exhaustive()
    }
}
