/// Why a test gives no result.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its variant and fields mean")]
pub enum TestError {
    #[error("there is no test named '{name}'; choose from {known}")]
    #[non_exhaustive]
    Unknown { name: String, known: String },
    #[error("too few events: it has {found} to work with, and needs {needed}")]
    #[non_exhaustive]
    TooFew { found: usize, needed: usize },
    #[error("it needs {0}")]
    Needs(&'static str),
    #[error("{name} is {value}, but it must be {domain}")]
    #[non_exhaustive]
    Setting { name: &'static str, value: f64, domain: &'static str },
    #[error(
        "{subsets:.0} subsets of channels in {windows:.0} window(s) are more than the {limit} tests that can be made; lower \
         --max-order, widen --step or select fewer channels"
    )]
    #[non_exhaustive]
    TooMany { subsets: f64, windows: f64, limit: usize },
    #[error("the number of coincidences exceeds 2^128; use a smaller delta or fewer channels")]
    Overflow,
    #[error(transparent)]
    Model(#[from] pointproc_models::ModelError),
    #[cfg(feature = "fitted")]
    #[error(transparent)]
    Fit(#[from] pointproc_estimate::FitError),
}

pub(crate) fn enough(found: usize, needed: usize) -> Result<(), TestError> {
    if found >= needed { Ok(()) } else { Err(TestError::TooFew { found, needed }) }
}

pub(crate) fn needs(holds: bool, what: &'static str) -> Result<(), TestError> {
    if holds { Ok(()) } else { Err(TestError::Needs(what)) }
}

pub(crate) fn positive(name: &'static str, value: f64) -> Result<f64, TestError> {
    if value.is_finite() && value > 0.0 {
        Ok(value)
    } else {
        Err(TestError::Setting { name, value, domain: "positive and finite" })
    }
}
