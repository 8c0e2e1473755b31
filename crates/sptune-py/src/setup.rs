//! The description of a run, as it comes from Python.

use std::path::PathBuf;
use std::time::Duration;

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use sptune::{Optimizer, OptimizerBuilder, Parameter, Parameters};

use crate::errors::exception;
use crate::projection::projection;

/// SciPy's `tol` ends a run after this many small steps in a row. Under noise, one proves nothing.
const SMALL_STEPS: usize = 10;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Setup<'py> {
    start: PyReadonlyArray1<'py, f64>,
    /// Like `upper`: none, one for all parameters, or one for each.
    lower: PyReadonlyArray1<'py, f64>,
    upper: PyReadonlyArray1<'py, f64>,
    /// None, or one for each parameter with NaN where it is unset.
    scales: PyReadonlyArray1<'py, f64>,
    integers: Vec<usize>,
    /// Rising.
    log: Vec<usize>,
    method: Option<String>,
    settings: Vec<(String, String)>,
    budget: Option<usize>,
    seed: Option<u64>,
    batch: Option<usize>,
    maximize: bool,
    compare: bool,
    maxiter: Option<usize>,
    tol: Option<f64>,
    time_limit: Option<f64>,
    final_measurements: Option<usize>,
    projection: Option<Py<PyAny>>,
    checkpoint: Option<PathBuf>,
}

impl Setup<'_> {
    pub(crate) fn into_builder(self) -> PyResult<OptimizerBuilder> {
        use OptimizerBuilder as Builder;
        let mut builder = Optimizer::builder(self.parameters()?).maximize(self.maximize);
        let method = self.method.map(|name| name.parse()).transpose().map_err(exception)?;
        let seconds = |limit| Duration::try_from_secs_f64(limit).unwrap_or(Duration::MAX);
        builder = given(builder, method, Builder::method);
        builder = given(builder, self.settings, |builder, (key, value)| builder.set(key, value));
        builder = given(builder, self.budget, Builder::budget);
        builder = given(builder, self.seed, Builder::seed);
        builder = given(builder, self.batch, Builder::batch);
        builder = given(builder, self.maxiter, Builder::max_iterations);
        builder = given(builder, self.tol, |builder, tol| builder.little_change(tol, SMALL_STEPS));
        builder = given(builder, self.time_limit.map(seconds), Builder::time_limit);
        builder = given(builder, self.final_measurements, Builder::final_measurements);
        builder = given(builder, self.projection.map(projection), Builder::projection);
        builder = given(builder, self.checkpoint, Builder::checkpoint);
        Ok(if self.compare { builder.compare() } else { builder })
    }

    fn parameters(&self) -> PyResult<Parameters> {
        let (lower, upper) = (self.lower.as_slice()?.iter(), self.upper.as_slice()?.iter());
        let scales = self.scales.as_slice()?.iter().map(|&s| (!s.is_nan()).then_some(s));
        let parameters = Parameters::unnamed(self.start.as_slice()?)
            .bounds(lower.copied().zip(upper.copied()))
            .integers(self.integers.iter().copied())
            .scales(scales);
        if self.log.is_empty() {
            return Ok(parameters);
        }
        let marked = |(i, parameter): (usize, Parameter)| match self.log.binary_search(&i) {
            Ok(_) => parameter.log(),
            Err(_) => parameter,
        };
        Ok(parameters.iter().enumerate().map(marked).collect())
    }
}

/// Applies `set` for each value that was given.
fn given<T>(
    builder: OptimizerBuilder,
    values: impl IntoIterator<Item = T>,
    set: impl Fn(OptimizerBuilder, T) -> OptimizerBuilder,
) -> OptimizerBuilder {
    values.into_iter().fold(builder, set)
}
