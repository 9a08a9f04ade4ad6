use pointproc_core::{Bound, Window};
use pointproc_distributions::internal::non_negative;

use crate::{Model, ModelError, Rate, Spec, Units};

/// The homogeneous Poisson process.
#[derive(Debug, Clone, PartialEq)]
pub struct Poisson {
    rate: f64,
}

impl Poisson {
    /// The process with `rate ≥ 0` events for each unit of time.
    pub fn new(rate: f64) -> Result<Self, ModelError> {
        Ok(Self { rate: non_negative("rate", rate)? })
    }

    pub(crate) fn from_spec(spec: &Spec) -> Result<Self, ModelError> {
        Self::new(spec.number("rate")?)
    }
}

poisson_process!(Poisson);

impl Rate for Poisson {
    fn rate(&self, _: f64, _: f64) -> f64 {
        self.rate
    }

    fn cumulative(&self, _: f64, offset: f64) -> f64 {
        self.rate * offset
    }

    fn bound(&self, _: f64, _: f64) -> Bound {
        Bound::new(self.rate, f64::INFINITY)
    }

    fn invert(&self, _: f64, amount: f64) -> f64 {
        amount / self.rate
    }
}

impl Model for Poisson {
    rate_methods!();

    fn spec(&self) -> Spec {
        Spec::new("poisson").with_number("rate", self.rate)
    }

    fn describe(&self, _: Window, units: &dyn Units) -> String {
        format!("Events come at random, independently of each other, at a steady rate of {}.", units.rate(self.rate))
    }
}
