//! An outcome as the arguments of `sptune.Result`.

use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use sptune::{Outcome, Value};

pub(crate) fn fields(py: Python<'_>, outcome: Outcome) -> PyResult<Bound<'_, PyDict>> {
    let settings = PyDict::new(py);
    for (key, value) in outcome.settings {
        match value {
            Value::Number(number) => settings.set_item(key, number)?,
            Value::Switch(switch) => settings.set_item(key, switch)?,
            other => settings.set_item(key, other.to_string())?,
        }
    }
    let fields = PyDict::new(py);
    fields.set_item("x", PyArray1::from_slice(py, &outcome.x))?;
    fields.set_item("fun", outcome.fun)?;
    fields.set_item("fun_se", outcome.fun_se)?;
    fields.set_item("start_fun", outcome.start_fun)?;
    fields.set_item("start_fun_se", outcome.start_fun_se)?;
    fields.set_item("noise", outcome.noise)?;
    fields.set_item("nfev", outcome.nfev)?;
    fields.set_item("nit", outcome.nit)?;
    fields.set_item("failed", outcome.failed)?;
    fields.set_item("success", outcome.success)?;
    fields.set_item("message", outcome.message)?;
    fields.set_item("method", outcome.method.name())?;
    fields.set_item("seed", outcome.seed)?;
    fields.set_item("settings", settings)?;
    Ok(fields)
}
