use pointproc_core::{Bound, Window};
use pointproc_distributions::{GapLaw, Weibull};

use crate::{Model, ModelError, Rate, Spec, Units};

/// The Poisson process with mean count ((t − start)/scale)^shape, also called Weibull or Crow-AMSAA.
///
/// The rate rises for `shape > 1`. In Damaj 2015, II.5.2, the shape is β and the scale α.
#[derive(Debug, Clone, PartialEq)]
pub struct PowerLaw(Weibull);

impl PowerLaw {
    /// The process for a positive shape and scale.
    pub fn from_shape_scale(shape: f64, scale: f64) -> Result<Self, ModelError> {
        Ok(Self(Weibull::from_shape_scale(shape, scale)?))
    }

    pub(crate) fn from_spec(spec: &Spec) -> Result<Self, ModelError> {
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
        super::describe_trend(self, window, units, "as a power of the time since the start")
    }

    fn diluted(&self, factor: f64) -> Option<Box<dyn Model>> {
        let shape = self.0.shape();
        Some(Box::new(Self::from_shape_scale(shape, self.0.scale() / factor.powf(1.0 / shape)).ok()?))
    }
}
