//! The model of Andersen and Gill (1982): covariates multiply a rate that may take any course with age.
//!
//! To be simulated and checked it carries that rate as steps: `rates` between `ages`.

use pointproc_core::{Bound, Window};

use crate::poisson::piecewise::Piecewise;
use crate::poisson::rate::{poisson_process, rate_methods};
use crate::properties::Role;
use crate::{Family, Kind, Model, ModelError, Rate, Spec, Units};

pub(crate) const FAMILY: Family = Family {
    name: "andersen-gill",
    kind: Kind::Trend,
    formula: "λ = λ₀(t − start)·exp(Σ b_x·x) over the covariates x, with λ₀ free",
    parameters: "b_x for each covariate x; ages=[], rates=[1] for the steps of λ₀",
    per_channel: false,
    build,
    likelihood: None,
    example: |n| (format!("b_x=0.5,ages=[4],rates=[{},{}]", n / 16.0, n / 8.0), 10.0),
};

/// A rate in steps of age, the time since a trial's start.
#[derive(Debug)]
struct ByAge(Piecewise);

fn build(spec: &Spec) -> Result<Box<dyn Model>, ModelError> {
    let ages = spec.get("ages").unwrap_or_default().to_vec();
    let rates = spec.get("rates").unwrap_or(&[1.0]).to_vec();
    Ok(Box::new(ByAge(Piecewise::new(ages, rates)?)))
}

poisson_process!(ByAge);

impl Rate for ByAge {
    fn rate(&self, _: f64, offset: f64) -> f64 {
        self.0.rate(0.0, offset)
    }

    fn cumulative(&self, _: f64, offset: f64) -> f64 {
        self.0.cumulative(0.0, offset)
    }

    fn bound(&self, _: f64, offset: f64) -> Bound {
        self.0.bound(0.0, offset)
    }

    fn invert(&self, _: f64, amount: f64) -> f64 {
        self.0.invert(0.0, amount)
    }
}

impl Model for ByAge {
    rate_methods!();

    fn spec(&self) -> Spec {
        let steps = self.0.spec();
        let list = |name: &str| steps.get(name).unwrap_or_default();
        Spec::new(FAMILY.name).with_list("ages", list("breaks")).with_list("rates", list("rates"))
    }

    fn role(&self, _: &str) -> Role {
        Role::Series
    }

    fn describe(&self, window: Window, units: &dyn Units) -> String {
        let mean = units.rate(self.cumulative(0.0, window.length()) / window.length());
        format!("The rate may take any course with age, and averages {mean}.")
    }
}
