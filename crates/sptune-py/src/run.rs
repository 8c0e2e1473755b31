//! The optimizer as a Python class.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, TryLockError};

use numpy::{PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use sptune::{Error, Loader, Optimizer};

use crate::errors::exception;
use crate::measure::{Loss, measure};
use crate::outcome;
use crate::projection::{catching, projection};
use crate::setup::Setup;

/// The engine stands for "no limit" by a budget far above this one.
const ENDLESS: usize = usize::MAX / 8;

/// `None` once it is closed, or a projection has interrupted a change.
#[pyclass(frozen, module = "sptune._native")]
pub(crate) struct Run(Mutex<Option<Optimizer>>);

impl Run {
    fn opened(open: impl FnOnce() -> Result<Optimizer, Error>) -> PyResult<Self> {
        Ok(Self(Mutex::new(Some(catching(open)?.map_err(exception)?))))
    }

    /// It never waits: only a projection lets other Python code run while the lock is held.
    #[inline]
    fn lock(&self) -> PyResult<MutexGuard<'_, Option<Optimizer>>> {
        self.0.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => PyRuntimeError::new_err("the optimizer is in use"),
            TryLockError::Poisoned(_) => closed(),
        })
    }

    #[inline]
    pub(crate) fn look<T>(&self, at: impl FnOnce(&Optimizer) -> T) -> PyResult<T> {
        let slot = self.lock()?;
        let optimizer = slot.as_ref().ok_or_else(closed)?;
        catching(|| at(optimizer))
    }

    #[inline]
    pub(crate) fn change<T>(
        &self,
        act: impl FnOnce(&mut Optimizer) -> Result<T, Error>,
    ) -> PyResult<T> {
        let mut slot = self.lock()?;
        let optimizer = slot.as_mut().ok_or_else(closed)?;
        catching(|| act(optimizer)).inspect_err(|_| *slot = None)?.map_err(exception)
    }
}

fn closed() -> PyErr {
    PyRuntimeError::new_err("an exception has ended this optimizer; open its checkpoint again")
}

fn loader(function: Option<Py<PyAny>>) -> Loader {
    function.map(projection).into_iter().fold(Loader::new(), Loader::projection)
}

#[pymethods]
impl Run {
    #[new]
    fn new(setup: Setup<'_>) -> PyResult<Self> {
        let builder = setup.into_builder()?;
        Self::opened(|| builder.build())
    }

    #[staticmethod]
    fn from_bytes(stored: &[u8], projection: Option<Py<PyAny>>) -> PyResult<Self> {
        Self::opened(|| loader(projection).from_bytes(stored))
    }

    #[staticmethod]
    fn load(path: PathBuf, projection: Option<Py<PyAny>>) -> PyResult<Self> {
        Self::opened(|| loader(projection).load(path))
    }

    fn to_bytes(&self) -> PyResult<Vec<u8>> {
        self.look(Optimizer::to_bytes)
    }

    fn save(&self, path: PathBuf) -> PyResult<()> {
        self.look(|optimizer| optimizer.save(path))?.map_err(exception)
    }

    fn close(&self) -> PyResult<()> {
        self.lock().map(|mut slot| *slot = None)
    }

    fn ask<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<f64>>> {
        self.change(|optimizer| {
            let columns = optimizer.parameters().len();
            let points = optimizer.ask().map_or(&[][..], |batch| batch.as_slice());
            Ok(PyArray1::from_slice(py, points).reshape([points.len() / columns, columns]))
        })?
    }

    fn seeds<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray1<i64>>> {
        let seeds =
            self.look(|o| o.pending().map_or(Vec::new(), |batch| batch.seeds().to_vec()))?;
        Ok(PyArray1::from_iter(py, seeds.into_iter().map(u64::cast_signed)))
    }

    fn pending(&self) -> PyResult<Vec<usize>> {
        self.look(|optimizer| optimizer.pending().iter().flat_map(|b| b.waiting()).collect())
    }

    fn tell(&self, values: PyReadonlyArray1<'_, f64>, differences: bool) -> PyResult<()> {
        let values = values.as_slice()?;
        self.change(|o| if differences { o.tell_differences(values) } else { o.tell(values) })
    }

    fn tell_some(&self, batch: u64, results: Vec<(usize, f64)>, differences: bool) -> PyResult<()> {
        self.change(|optimizer| {
            if !differences {
                return optimizer.tell_rows(batch, &results);
            }
            let score = if optimizer.maximizes() { 0.5 } else { -0.5 };
            let scores: Vec<_> =
                results.iter().map(|&(pair, value)| (pair, score * value)).collect();
            optimizer.tell_pair_scores(batch, &scores)
        })
    }

    fn measure<'py>(
        &self,
        fun: Bound<'py, PyAny>,
        args: Vec<Bound<'py, PyAny>>,
        paired: bool,
        convert: Bound<'py, PyAny>,
        watch: Option<Bound<'py, PyAny>>,
    ) -> PyResult<()> {
        measure(self, &Loss { fun, args, paired, convert }, watch)
    }

    fn stop(&self) -> PyResult<()> {
        self.change(Optimizer::stop)
    }

    fn extend(&self, budget: usize) -> PyResult<()> {
        self.change(|optimizer| optimizer.extend_budget(budget).and_then(|()| optimizer.reopen()))
    }

    fn result<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        outcome::fields(py, self.look(Optimizer::result)?)
    }

    #[getter]
    fn closed(&self) -> PyResult<bool> {
        Ok(self.lock()?.is_none())
    }

    #[getter]
    fn done(&self) -> PyResult<bool> {
        self.look(Optimizer::is_done)
    }

    /// Zero once the run is over.
    #[getter]
    fn batch_id(&self) -> PyResult<u64> {
        self.look(|optimizer| optimizer.pending().map_or(0, |batch| batch.id()))
    }

    #[getter]
    fn nfev(&self) -> PyResult<usize> {
        self.look(Optimizer::measurements)
    }

    #[getter]
    fn nit(&self) -> PyResult<usize> {
        self.look(Optimizer::iterations)
    }

    #[getter]
    fn budget(&self) -> PyResult<Option<usize>> {
        self.look(|optimizer| Some(optimizer.budget()).filter(|&budget| budget < ENDLESS))
    }

    #[getter]
    fn warning(&self) -> PyResult<Option<String>> {
        self.look(|optimizer| optimizer.warning().map(str::to_owned))
    }
}
