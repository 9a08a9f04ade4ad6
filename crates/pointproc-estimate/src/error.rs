use pointproc_distributions::DomainError;
use pointproc_models::ModelError;

/// Why there is no estimate.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its variant and fields mean")]
pub enum FitError {
    #[error(transparent)]
    Model(#[from] ModelError),
    #[error(
        "too few events: {found} in the window, and at least {needed} are needed; give more data or a simpler model"
    )]
    #[non_exhaustive]
    TooFew { found: usize, needed: usize },
    #[error("the {model} model has no method '{method}'; its methods: {known}")]
    #[non_exhaustive]
    Method { model: String, method: String, known: String },
    #[error("{what} needs {needs}")]
    Unsuited { what: String, needs: &'static str },
    #[error("channel {channel} (counted from 1): {source}")]
    #[non_exhaustive]
    Channel { channel: usize, source: Box<FitError> },
    #[error("the covariate '{name}' {fault}")]
    #[non_exhaustive]
    Covariate { name: String, fault: String },
    #[error("no parameters were found under which these events are possible; check the window and any fixed values")]
    Impossible,
    #[error("two families are called '{name}'; give yours a name of its own")]
    NameTaken { name: String },
}

impl From<DomainError> for FitError {
    fn from(error: DomainError) -> Self {
        Self::Model(error.into())
    }
}

/// Fails, saying that `what` needs `needs`, unless `holds`.
pub(crate) fn needs(holds: bool, what: &str, needs: &'static str) -> Result<(), FitError> {
    if holds { Ok(()) } else { Err(FitError::Unsuited { what: what.to_owned(), needs }) }
}

/// Fails unless there are `needed` events.
pub(crate) fn enough(found: usize, needed: usize) -> Result<(), FitError> {
    if found >= needed { Ok(()) } else { Err(FitError::TooFew { found, needed }) }
}
