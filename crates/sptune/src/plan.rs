//! All that defines a run, with the defaults filled in, and the engine that it stands for.

use std::sync::Arc;
use std::time::Duration;

use sp_core::internal::History;
use sp_core::{Engine, Space, StoppingRules};

use crate::assembly::assemble;
use crate::coordinates::Coordinates;
use crate::settings::Settings;
use crate::{Error, Method, Parameters, Schedule};

pub(crate) type Projection = Arc<dyn Fn(&mut [f64]) + Send + Sync>;

#[derive(Clone, Default)]
pub(crate) struct Plan {
    pub(crate) parameters: Parameters,
    pub(crate) method: Method,
    pub(crate) schedule: Option<Schedule>,
    pub(crate) settings: Settings,
    /// The budget with which the run began; `None` where only the iterations are limited.
    pub(crate) budget: Option<usize>,
    pub(crate) seed: u64,
    pub(crate) maximize: bool,
    pub(crate) compare: bool,
    /// Measurements at once.
    pub(crate) batch: usize,
    pub(crate) final_measurements: Option<usize>,
    pub(crate) max_iterations: Option<usize>,
    pub(crate) little_change: Option<(f64, usize)>,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) projection: Option<Projection>,
}

/// The point from which a method began afresh in the middle of a run.
#[derive(Clone, Debug)]
pub(crate) struct WarmStart {
    pub(crate) x: Vec<f64>,
    pub(crate) budget: usize,
    pub(crate) measurements: usize,
    pub(crate) failed: usize,
    pub(crate) iterations: usize,
    pub(crate) last_batch: u64,
}

impl Plan {
    /// The points of one measurement.
    #[inline]
    pub(crate) fn rows_per_result(&self) -> usize {
        if self.compare { 2 } else { 1 }
    }

    /// The factor between the user's values and the engine's losses.
    #[inline]
    pub(crate) fn sign(&self) -> f64 {
        if self.maximize { -1.0 } else { 1.0 }
    }

    /// An engine at the start, or at `warm`.
    pub(crate) fn engine(
        &self,
        coordinates: &Arc<Coordinates>,
        warm: Option<&WarmStart>,
    ) -> Result<Engine, Error> {
        // A stated length counts in the parameters' own units, which a scale would change.
        let in_own_units = ["a", "first_step", "c"].iter().any(|key| self.settings.is_on(key));
        let mapped = (!coordinates.is_identity())
            .then(|| coordinates.inner(!in_own_units || !self.parameters.scales.is_empty()));
        let inner = mapped.as_ref().unwrap_or(&self.parameters);

        let mut space = Space::new()
            .bounds(inner.bounds.iter().copied())
            .scales(inner.scales.iter().copied())
            .integers(inner.integers.iter().copied());
        if let Some(projection) = &self.projection {
            space = coordinates.project(space, Arc::clone(projection));
        }
        let start = warm.map_or(Arc::clone(&inner.start), |w| coordinates.contract(&w.x).into());
        let mut builder = sp_core::EngineBuilder::sharing(start, assemble(self, inner)?)
            .space(space)
            .seed(self.seed)
            .batch(self.batch.saturating_mul(self.rows_per_result()))
            .stopping(self.rules());
        if let Some(budget) = warm.map(|warm| warm.budget).or(self.budget) {
            builder = builder.budget(budget);
        }
        if let Some(count) = self.final_measurements {
            builder = builder.final_measurements(count);
        }
        if let Some(&WarmStart { measurements, failed, iterations, last_batch, .. }) = warm {
            builder = builder.after(History { measurements, failed, iterations, last_batch });
        }
        let builder = if self.compare { builder.differences() } else { builder };
        builder.build().map_err(|error| self.explain(error))
    }

    fn rules(&self) -> StoppingRules {
        let rules =
            self.max_iterations.into_iter().fold(StoppingRules::new(), |r, n| r.iterations(n));
        self.little_change.map_or(rules, |(tolerance, steps)| rules.little_change(tolerance, steps))
    }

    fn explain(&self, error: sp_core::Error) -> Error {
        match (error, self.method) {
            (sp_core::Error::NeedsLosses, Method::Spsa | Method::Fdsa) => {
                let key = if self.settings.is_on("blocking") { "blocking" } else { "sides" };
                Error::NeedsLosses { what: format!("the setting `{key}`") }
            }
            (sp_core::Error::NeedsLosses, method) => Error::needs_losses(method),
            (error, _) => error.into(),
        }
    }
}
