use pointproc_core::Events;
use pointproc_models::Spec;

use crate::FitOptions;

/// What an estimator is asked to do.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub(crate) model: &'a str,
    pub(crate) events: &'a Events,
    pub(crate) options: &'a FitOptions,
    /// A fit to similar events, from which a costly search may start.
    pub(crate) warm: Option<&'a Spec>,
}
