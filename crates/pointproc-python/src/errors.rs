//! The library's errors as Python's exceptions.

use pointproc::commands::Error;
use pyo3::PyErr;

pyo3::import_exception!(pointproc._errors, DataError);
pyo3::import_exception!(pointproc._errors, UsageError);

pub(crate) fn exception(error: Error) -> PyErr {
    match error {
        Error::Usage(message) => UsageError::new_err(message),
        other => DataError::new_err(other.to_string()),
    }
}
