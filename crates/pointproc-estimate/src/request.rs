use pointproc_core::Events;
use pointproc_models::Spec;

use crate::FitOptions;
use crate::level::Level;

/// What an estimator is asked to do.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub(crate) model: &'a str,
    pub(crate) events: &'a Events,
    pub(crate) options: &'a FitOptions,
    pub(crate) level: Level,
    /// A fit to similar events, from which a costly search may start.
    pub(crate) warm: Option<&'a Spec>,
    /// Whether only the estimates are wanted, as in a bootstrap.
    pub(crate) is_replicate: bool,
}

impl Request<'_> {
    pub(crate) fn has_covariates(&self) -> bool {
        !self.options.ignore_covariates && !self.events.covariate_names().is_empty()
    }
}
