use pointproc_core::{Bound, Events, Window};
use pointproc_distributions::{GapLaw, Weibull};
use pointproc_special::internal::sum_ln;

use super::rate::{describe_trend, poisson_process, rate_methods};
use super::windows::distinct_windows;
use crate::likelihood::{Derivatives, Likelihood, total};
use crate::power_hazard::{log_powers, weibull_derivatives};
use crate::{Family, Kind};
use crate::{Model, ModelError, Rate, Spec, Units};

pub(crate) const FAMILY: Family = Family {
    name: "power-law",
    kind: Kind::Trend,
    formula: "Λ = ((t − start)/scale)^shape",
    parameters: "shape, scale",
    per_channel: true,
    build: |spec| Ok(Box::new(PowerLaw::from_spec(spec)?)),
    likelihood: Some(|events| Box::new(power_law_likelihood(events))),
    example: |n| ("shape=0.6,scale=2".into(), 2.0 * n.powf(1.0 / 0.6)),
};

/// The Poisson process with mean count ((t − start)/scale)^shape, also called Weibull or Crow-AMSAA.
///
/// The rate rises for `shape > 1`. In Damaj 2015, II.5.2, the shape is β and the scale α.
#[derive(Debug, Clone, PartialEq)]
pub struct PowerLaw(Weibull);

impl PowerLaw {
    /// The process for a positive shape and scale. Fails unless both are positive and finite.
    pub fn from_shape_scale(shape: f64, scale: f64) -> Result<Self, ModelError> {
        Ok(Self(Weibull::from_shape_scale(shape, scale)?))
    }

    fn from_spec(spec: &Spec) -> Result<Self, ModelError> {
        Self::from_shape_scale(spec.number("shape")?, spec.number("scale")?)
    }
}

poisson_process!(PowerLaw);

impl Rate for PowerLaw {
    fn rate(&self, _: f64, offset: f64) -> f64 {
        self.0.hazard(offset)
    }

    fn cumulative(&self, _: f64, offset: f64) -> f64 {
        self.0.cumulative_hazard(offset)
    }

    fn bound(&self, _: f64, offset: f64) -> Bound {
        let until = (offset * (1.0 + 0.5 / self.0.shape().max(1.0))).max(self.0.scale());
        Bound::new(self.0.peak_hazard(offset, until), until)
    }

    fn add_cumulative(&self, _: f64, offset: f64, weight: f64, sum: &mut Derivatives) {
        let shape = self.0.shape();
        let per_scale = 1.0 / self.0.scale();
        let log = (offset * per_scale).ln();
        let bends = [log * log, -(1.0 + shape * log) * per_scale, shape * (shape + 1.0) * per_scale * per_scale];
        sum.add_pair(weight * (shape * log).exp(), 1.0, [log, -shape * per_scale], bends);
    }

    fn invert(&self, _: f64, amount: f64) -> f64 {
        self.0.inverse_cumulative_hazard(amount)
    }
}

impl Model for PowerLaw {
    rate_methods!();

    fn spec(&self) -> Spec {
        Spec::new("power-law").with_number("shape", self.0.shape()).with_number("scale", self.0.scale())
    }

    fn describe(&self, window: Window, units: &dyn Units) -> String {
        describe_trend(self, window, units, "as a power of the time since the start")
    }

    fn derived(&self, window: Window) -> Vec<(String, f64)> {
        vec![("mtbf".into(), 1.0 / self.0.hazard(window.length()))]
    }

    fn diluted(&self, factor: f64) -> Option<Box<dyn Model>> {
        let shape = self.0.shape();
        Some(Box::new(Self::from_shape_scale(shape, self.0.scale() / factor.powf(1.0 / shape)).ok()?))
    }
}

/// The likelihood of `power-law`.
fn power_law_likelihood(events: &Events) -> impl Likelihood + use<> {
    let (n, windows) = (events.count() as f64, distinct_windows(events));
    let logs: f64 = events.trials().iter().map(|trial| sum_ln(trial.offsets())).sum();
    move |values: &[f64]| {
        let (shape, scale) = (values[0], values[1]);
        let powers =
            total(windows.iter().map(|&(window, count)| log_powers(shape, (window.length() / scale).ln(), count)));
        weibull_derivatives(shape, scale, n, logs - n * scale.ln(), powers)
    }
}
