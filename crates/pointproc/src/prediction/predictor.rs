use std::fmt;

use pointproc_core::{Process, Window};
use pointproc_estimate::Fit;
use pointproc_models::Model;
use pointproc_simulate::Simulation;

/// What a forecast is made from.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Predictor<'a> {
    /// A fit, whose uncertainty is included.
    Fitted(&'a Fit),
    /// A model whose parameters are taken as exact.
    Given(&'a dyn Model),
    /// Any process, such as your own.
    Process(&'a dyn Process),
    /// Several fits to the same events, the best first. Each makes a share of the futures, by its score,
    /// so that the doubt about the model is included too.
    Rivals(&'a [Fit]),
}

impl fmt::Debug for Predictor<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fitted(fit) => f.debug_tuple("Fitted").field(fit).finish(),
            Self::Rivals(fits) => f.debug_tuple("Rivals").field(fits).finish(),
            Self::Given(model) => f.debug_tuple("Given").field(model).finish(),
            Self::Process(_) => f.write_str("Process(..)"),
        }
    }
}

impl<'a> Predictor<'a> {
    pub(super) fn model(self) -> Option<&'a dyn Model> {
        match self {
            Self::Fitted(fit) => Some(fit.model()),
            Self::Rivals(fits) => fits.first().map(Fit::model),
            Self::Given(model) => Some(model),
            Self::Process(_) => None,
        }
    }

    /// The fits whose uncertainty is to be included.
    pub(super) fn fits(self) -> &'a [Fit] {
        match self {
            Self::Fitted(fit) => std::slice::from_ref(fit),
            Self::Rivals(fits) => fits,
            Self::Given(_) | Self::Process(_) => &[],
        }
    }

    pub(super) fn process(self) -> &'a dyn Process {
        match self {
            Self::Fitted(fit) => fit.model(),
            Self::Rivals(fits) => fits[0].model(),
            Self::Given(model) => model,
            Self::Process(process) => process,
        }
    }

    pub(super) fn simulation(self, window: Window) -> Simulation<'a> {
        match self.model() {
            Some(model) => Simulation::new(model, window),
            None => Simulation::of_process(self.process(), window),
        }
    }
}
