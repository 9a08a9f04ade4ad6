use std::fmt::Debug;

use pointproc_core::Events;
use pointproc_models::{Model, ModelError, Spec};

use crate::FitError;

/// An estimator of your own, for [`fit_with`](crate::fit_with). Only the first two methods must be written.
pub trait Fitter: Debug + Send + Sync {
    /// Its name, which the fit gives as its [method](crate::Fit::method).
    fn name(&self) -> &'static str;

    /// The model's name and its estimated parameters. Fails if these events give no estimate.
    fn estimate(&self, events: &Events) -> Result<Spec, FitError>;

    /// The model at some parameters. Write this if the model is your own too. By default it fails as [`Spec::build`]
    /// does.
    fn build(&self, spec: &Spec) -> Result<Box<dyn Model>, ModelError> {
        spec.build()
    }

    /// Whether the value with this [label](Spec::labels) is given, and not estimated.
    fn holds(&self, _label: &str) -> bool {
        false
    }

    /// The covariance of the estimate's values, row by row, if you know it. It spares the bootstrap.
    fn covariance(&self, _estimate: &Spec, _events: &Events) -> Option<Vec<Vec<f64>>> {
        None
    }
}
