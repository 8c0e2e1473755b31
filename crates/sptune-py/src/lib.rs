//! `sptune._native`: the front door's optimizer for the Python package, which checks and converts
//! the arguments first. Its interface is declared in `python/sptune/_native.pyi`.

#![cfg(feature = "python")]

mod errors;
mod measure;
mod outcome;
mod projection;
mod run;
mod setup;

use pyo3::prelude::*;
use sptune::Method;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    let settings: Vec<&str> = Method::ALL.iter().flat_map(|method| method.settings()).collect();
    module.add("SETTINGS", settings)?;
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<run::Run>()
}
