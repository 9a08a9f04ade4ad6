//! What can go wrong in a command.

use std::io;

use pointproc_estimate::FitError;
use pointproc_hypothesis::TestError;
use pointproc_models::ModelError;
use pointproc_simulate::SimulateError;

use crate::ForecastError;

/// Why a command gave no result. The text is for its user, and names the way out.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A fault in the data, or no fit.
    #[error("{0}")]
    Data(String),
    /// A fault in the command.
    #[error("{0}")]
    Usage(String),
    /// The reader of the output has gone, which is no fault.
    #[error("the output was closed")]
    ClosedPipe,
}

impl Error {
    fn of(error: &dyn std::fmt::Display, usage: bool) -> Self {
        if usage { Self::Usage(error.to_string()) } else { Self::Data(error.to_string()) }
    }

    /// Names the file whose events are at fault.
    pub(super) fn in_file(self, name: &str) -> Self {
        if let Self::Data(message) = self { Self::Data(format!("{name}: {message}")) } else { self }
    }
}

pub(super) fn usage<T>(message: impl Into<String>) -> Result<T, Error> {
    Err(Error::Usage(message.into()))
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            Self::ClosedPipe
        } else {
            Self::Data(format!("cannot write: {error}"))
        }
    }
}

impl From<pointproc_io::ReadError> for Error {
    fn from(error: pointproc_io::ReadError) -> Self {
        Self::of(&error, false)
    }
}

impl From<ModelError> for Error {
    fn from(error: ModelError) -> Self {
        use ModelError::*;
        Self::of(&error, matches!(error, Domain(_) | Unknown { .. } | Missing { .. } | Shape { .. } | Syntax { .. }))
    }
}

impl From<FitError> for Error {
    fn from(error: FitError) -> Self {
        if let FitError::Model(error) = error {
            error.into()
        } else {
            Self::of(&error, matches!(error, FitError::Method { .. }))
        }
    }
}

impl From<SimulateError> for Error {
    fn from(error: SimulateError) -> Self {
        Self::of(
            &error,
            matches!(
                error,
                SimulateError::Unsuited { .. } | SimulateError::UnknownMethod { .. } | SimulateError::Events(_)
            ),
        )
    }
}

impl From<TestError> for Error {
    fn from(error: TestError) -> Self {
        match error {
            TestError::Model(error) => error.into(),
            TestError::Fit(error) => error.into(),
            TestError::Needs(what) => Self::Data(format!("this needs {what}")),
            _ => Self::of(&error, matches!(error, TestError::Unknown { .. } | TestError::Setting { .. })),
        }
    }
}

impl From<ForecastError> for Error {
    fn from(error: ForecastError) -> Self {
        Self::of(&error, matches!(error, ForecastError::Horizon(_) | ForecastError::Unmarked))
    }
}

/// Fails with `message`, as a fault in the command, unless `holds`.
pub(super) fn require(holds: bool, message: &str) -> Result<(), Error> {
    if holds { Ok(()) } else { usage(message) }
}
