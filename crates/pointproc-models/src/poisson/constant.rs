use pointproc_core::{Bound, Events, Window};
use pointproc_distributions::internal::non_negative;

use super::rate::{poisson_process, rate_methods};
use crate::likelihood::{Derivatives, Likelihood};
use crate::{Family, Kind};
use crate::{Model, ModelError, Rate, Spec, Units};

pub(crate) const FAMILY: Family = Family {
    name: "poisson",
    kind: Kind::Steady,
    formula: "λ = rate",
    parameters: "rate",
    per_channel: true,
    build: |spec| Ok(Box::new(Poisson::from_spec(spec)?)),
    likelihood: Some(|events| Box::new(poisson_likelihood(events))),
    example: |n| ("rate=2".into(), n / 2.0),
};

/// The homogeneous Poisson process.
#[derive(Debug, Clone, PartialEq)]
pub struct Poisson {
    rate: f64,
}

impl Poisson {
    /// The process with `rate ≥ 0` events for each unit of time. Fails on a rate that is negative or not finite.
    pub fn new(rate: f64) -> Result<Self, ModelError> {
        Ok(Self { rate: non_negative("rate", rate)? })
    }

    fn from_spec(spec: &Spec) -> Result<Self, ModelError> {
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

    fn add_cumulative(&self, _: f64, offset: f64, weight: f64, sum: &mut Derivatives) {
        sum.value += weight * self.rate * offset;
        sum.gradient[0] += weight * offset;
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

    fn derived(&self, _: Window) -> Vec<(String, f64)> {
        vec![("mean_gap".into(), 1.0 / self.rate)]
    }

    fn spectrum_at(&self, _: f64) -> Option<f64> {
        Some(self.rate / std::f64::consts::TAU)
    }

    fn covariance_at(&self, _: f64) -> Option<f64> {
        Some(0.0)
    }

    fn describe(&self, _: Window, units: &dyn Units) -> String {
        format!("Events come at random, independently of each other, at a steady rate of {}.", units.rate(self.rate))
    }
}

/// The likelihood of `poisson`.
fn poisson_likelihood(events: &Events) -> impl Likelihood + use<> {
    let (n, exposure) = (events.count() as f64, events.exposure());
    move |values: &[f64]| {
        let rate = values[0];
        Derivatives::from_triangle(n * rate.ln() - rate * exposure, &[n / rate - exposure], &[-n / rate / rate])
    }
}
