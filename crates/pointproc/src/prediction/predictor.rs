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
}

impl fmt::Debug for Predictor<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fitted(fit) => f.debug_tuple("Fitted").field(fit).finish(),
            Self::Given(model) => f.debug_tuple("Given").field(model).finish(),
            Self::Process(_) => f.write_str("Process(..)"),
        }
    }
}

impl<'a> Predictor<'a> {
    pub(super) fn model(self) -> Option<&'a dyn Model> {
        match self {
            Self::Fitted(fit) => Some(fit.model()),
            Self::Given(model) => Some(model),
            Self::Process(_) => None,
        }
    }

    pub(super) fn process(self) -> &'a dyn Process {
        match self {
            Self::Fitted(fit) => fit.model(),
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
