//! The front door's errors as Python's own exceptions.

use std::io;

use pyo3::PyErr;
use pyo3::exceptions::{PyBlockingIOError, PyFileExistsError, PyValueError};
use sptune::Error;

pub(crate) fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Read { cause, .. } | Error::Write { cause, .. } => {
            io::Error::new(cause.kind(), message).into()
        }
        Error::Locked { .. } => PyBlockingIOError::new_err(message),
        Error::Exists { .. } => PyFileExistsError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}
