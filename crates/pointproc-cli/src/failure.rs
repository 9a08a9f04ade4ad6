//! What can go wrong, and the exit status of each kind.

use std::io::{self, Write};
use std::process::ExitCode;

use pointproc::ForecastError;
use pointproc::estimate::FitError;
use pointproc::hypothesis::TestError;
use pointproc::models::ModelError;
use pointproc::simulate::SimulateError;

#[derive(Debug)]
pub enum Failure {
    /// A fault in the data, or no fit.
    Data(String),
    /// A fault in the command.
    Usage(String),
    /// The reader of the output has gone, which is no fault.
    ClosedPipe,
}

impl Failure {
    pub fn report(self) -> ExitCode {
        let (message, status) = match self {
            Self::Data(message) => (message, 1),
            Self::Usage(message) => (message, 2),
            Self::ClosedPipe => return ExitCode::SUCCESS,
        };
        // There is nowhere left to report a failure to write this.
        let _ = writeln!(io::stderr(), "error: {message}");
        status.into()
    }

    fn of(error: &dyn std::fmt::Display, usage: bool) -> Self {
        if usage { Self::Usage(error.to_string()) } else { Self::Data(error.to_string()) }
    }

    /// Names the file whose events are at fault.
    pub fn in_file(self, name: &str) -> Self {
        if let Self::Data(message) = self { Self::Data(format!("{name}: {message}")) } else { self }
    }
}

pub fn usage<T>(message: impl Into<String>) -> Result<T, Failure> {
    Err(Failure::Usage(message.into()))
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            Self::ClosedPipe
        } else {
            Self::Data(format!("cannot write: {error}"))
        }
    }
}

impl From<pointproc::io::ReadError> for Failure {
    fn from(error: pointproc::io::ReadError) -> Self {
        Self::of(&error, false)
    }
}

impl From<ModelError> for Failure {
    fn from(error: ModelError) -> Self {
        use ModelError::*;
        Self::of(&error, matches!(error, Domain(_) | Unknown { .. } | Missing { .. } | Shape { .. } | Syntax { .. }))
    }
}

impl From<FitError> for Failure {
    fn from(error: FitError) -> Self {
        if let FitError::Model(error) = error {
            error.into()
        } else {
            Self::of(&error, matches!(error, FitError::Method { .. }))
        }
    }
}

impl From<SimulateError> for Failure {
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

impl From<TestError> for Failure {
    fn from(error: TestError) -> Self {
        match error {
            TestError::Model(error) => error.into(),
            TestError::Fit(error) => error.into(),
            TestError::Needs(what) => Self::Data(format!("this needs {what}")),
            _ => Self::of(&error, matches!(error, TestError::Unknown { .. } | TestError::Setting { .. })),
        }
    }
}

impl From<ForecastError> for Failure {
    fn from(error: ForecastError) -> Self {
        Self::of(&error, matches!(error, ForecastError::Horizon(_) | ForecastError::Unmarked))
    }
}
