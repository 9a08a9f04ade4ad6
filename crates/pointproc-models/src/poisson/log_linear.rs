use pointproc_core::{Bound, Window};
use pointproc_distributions::internal::finite;
use pointproc_special::internal::exp_ratio;

use crate::{Model, ModelError, Rate, Spec, Units};

/// The Poisson process with rate exp(a + b·(t − start)) (Damaj 2015, IV.1).
#[derive(Debug, Clone, PartialEq)]
pub struct LogLinear {
    a: f64,
    b: f64,
}

impl LogLinear {
    /// The process for finite `a` and `b`.
    pub fn new(a: f64, b: f64) -> Result<Self, ModelError> {
        Ok(Self { a: finite("a", a)?, b: finite("b", b)? })
    }

    pub(crate) fn from_spec(spec: &Spec) -> Result<Self, ModelError> {
        Self::new(spec.number("a")?, spec.number("b")?)
    }
}

poisson_process!(LogLinear);

impl Rate for LogLinear {
    fn rate(&self, _: f64, offset: f64) -> f64 {
        (self.a + self.b * offset).exp()
    }

    fn cumulative(&self, _: f64, offset: f64) -> f64 {
        let rise = self.b * offset;
        (self.a + rise.max(0.0)).exp() * offset * exp_ratio(-rise.abs())
    }

    fn bound(&self, start: f64, offset: f64) -> Bound {
        let until = offset + 0.5 / self.b.abs();
        Bound::new(self.rate(start, if self.b > 0.0 { until } else { offset }), until)
    }

    fn invert(&self, _: f64, amount: f64) -> f64 {
        let flat = amount * (-self.a).exp();
        match self.b * flat {
            0.0 => flat,
            f64::INFINITY => ((amount * self.b).ln() - self.a) / self.b,
            rise if rise > -1.0 => rise.ln_1p() / self.b,
            _ => f64::INFINITY,
        }
    }
}

impl Model for LogLinear {
    rate_methods!();

    fn spec(&self) -> Spec {
        Spec::new("log-linear").with_number("a", self.a).with_number("b", self.b)
    }

    fn describe(&self, window: Window, units: &dyn Units) -> String {
        super::describe_trend(self, window, units, "by a steady percentage")
    }

    fn diluted(&self, factor: f64) -> Option<Box<dyn Model>> {
        Some(Box::new(Self::new(self.a + factor.ln(), self.b).ok()?))
    }
}
