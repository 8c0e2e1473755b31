//! The loop that measures one point at a time. With a cheap loss, its time is the run's.

use numpy::PyArray1;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFloat, PyTuple};
use sptune::Optimizer;

use crate::run::Run;

/// The user's function, and how it is to be called.
pub(crate) struct Loss<'py> {
    pub(crate) fun: Bound<'py, PyAny>,
    pub(crate) args: Vec<Bound<'py, PyAny>>,
    pub(crate) paired: bool,
    /// Turns what is not a float into one, or raises.
    pub(crate) convert: Bound<'py, PyAny>,
}

impl<'py> Loss<'py> {
    fn at(&self, x: Bound<'py, PyAny>, seed: u64) -> PyResult<f64> {
        let py = x.py();
        let args = match self.args.as_slice() {
            [] => (x,).into_pyobject(py)?,
            further => PyTuple::new(py, [&[x], further].concat())?,
        };
        let keywords = self.paired.then(|| PyDict::new(py));
        keywords.iter().try_for_each(|keywords| keywords.set_item(intern!(py, "seed"), seed))?;
        let returned = self.fun.call(args, keywords.as_ref())?;
        match returned.cast::<PyFloat>() {
            Ok(float) => Ok(float.value()),
            Err(_) => self.convert.call1((returned,))?.extract(),
        }
    }
}

/// A row of a batch.
#[derive(Clone, Copy, Default)]
struct Place {
    batch: u64,
    row: usize,
}

/// The run is not locked while Python code runs, so `watch` may look at it and stop it.
pub(crate) fn measure(run: &Run, loss: &Loss<'_>, watch: Option<Bound<'_, PyAny>>) -> PyResult<()> {
    let (py, mut place) = (loss.fun.py(), Place::default());
    while let Some((x, seed)) = run.look(|optimizer| next_point(py, optimizer, &mut place))? {
        let value = loss.at(x, seed)?;
        run.change(|optimizer| optimizer.tell_row(place.batch, place.row, value))?;
        // A loss that is compiled code would otherwise keep Ctrl-C waiting.
        py.check_signals()?;
        watch.iter().try_for_each(|watch| watch.call0().map(drop))?;
    }
    Ok(())
}

/// Moves `place` to the next row that has no result, and returns a copy of its point, which the
/// loss is free to keep or change, and its seed.
fn next_point<'py>(
    py: Python<'py>,
    optimizer: &Optimizer,
    place: &mut Place,
) -> Option<(Bound<'py, PyAny>, u64)> {
    let batch = optimizer.pending()?;
    let first = if batch.id() == place.batch { place.row } else { 0 };
    let row = (first..batch.len()).find(|&row| batch.told(row).is_none())?;
    *place = Place { batch: batch.id(), row };
    Some((PyArray1::from_slice(py, batch.point(row)).into_any(), batch.seeds()[row]))
}
