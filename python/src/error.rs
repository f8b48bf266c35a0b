//! Errors as exceptions.

use std::error::Error as _;
use std::fmt;

use lamc_vm::ErrorKind;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

pyo3::import_exception!(lamc._error, Error);

/// The exception of a host function, on its way through the machine.
#[derive(Debug)]
pub(crate) struct Raised(pub(crate) PyErr);

impl fmt::Display for Raised {
    /// To show the exception itself would be to run the user's `__str__`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("it raised an exception")
    }
}

impl std::error::Error for Raised {}

pub(crate) fn exception(py: Python<'_>, error: impl Into<lamc_source::Error>) -> PyErr {
    use lamc_source::Error::{Argument, Conflict, Machine};
    let error = error.into();
    match &error {
        Machine(error)
            if let Some(Raised(raised)) = error.source().and_then(|it| it.downcast_ref()) =>
        {
            raised.clone_ref(py)
        }
        Machine(error) if matches!(error.kind(), ErrorKind::NotPaused | ErrorKind::Panic) => {
            PyRuntimeError::new_err(error.to_string())
        }
        Argument { text, why } => {
            PyValueError::new_err(format!("invalid argument {text:.80}: {why}"))
        }
        Conflict(message) => PyValueError::new_err(message.clone()),
        _ => match error.position() {
            Some((file, line, column)) => {
                Error::new_err((error.to_string(), file.to_owned(), line, column))
            }
            None => Error::new_err(error.to_string()),
        },
    }
}
