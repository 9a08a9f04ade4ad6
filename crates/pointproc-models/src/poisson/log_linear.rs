use pointproc_core::{Bound, Events, Window};
use pointproc_distributions::internal::finite;
use pointproc_special::internal::{exp_moments, exp_ratio};

use super::rate::{describe_trend, poisson_process, rate_methods};
use super::windows::distinct_windows;
use crate::likelihood::{Derivatives, Likelihood, total};
use crate::{Family, Kind};
use crate::{Model, ModelError, Rate, Spec, Units};

pub(crate) const FAMILY: Family = Family {
    name: "log-linear",
    kind: Kind::Trend,
    formula: "λ = exp(a + b·(t − start))",
    parameters: "a, b",
    per_channel: true,
    build: |spec| Ok(Box::new(LogLinear::from_spec(spec)?)),
    likelihood: Some(|events| Box::new(log_linear_likelihood(events))),
    example: |n| (format!("a={},b=-0.02", (n / 43.233).ln()), 100.0),
};

/// The Poisson process with rate exp(a + b·(t − start)) (Damaj 2015, IV.1).
#[derive(Debug, Clone, PartialEq)]
pub struct LogLinear {
    a: f64,
    b: f64,
}

impl LogLinear {
    /// The process for finite `a` and `b`. Fails if either is not finite.
    pub fn new(a: f64, b: f64) -> Result<Self, ModelError> {
        Ok(Self { a: finite("a", a)?, b: finite("b", b)? })
    }

    fn from_spec(spec: &Spec) -> Result<Self, ModelError> {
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

    fn add_cumulative(&self, _: f64, offset: f64, weight: f64, sum: &mut Derivatives) {
        let [m0, m1, m2] = exp_moments(self.b * offset);
        let [m1, m2] = [m1 * offset, m2 * offset * offset];
        sum.add_pair(weight * self.a.exp() * offset, m0, [m0, m1], [m0, m1, m2]);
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
        describe_trend(self, window, units, "by a steady percentage")
    }

    fn diluted(&self, factor: f64) -> Option<Box<dyn Model>> {
        Some(Box::new(Self::new(self.a + factor.ln(), self.b).ok()?))
    }
}

/// The likelihood of `log-linear`.
fn log_linear_likelihood(events: &Events) -> impl Likelihood + use<> {
    let (n, windows) = (events.count() as f64, distinct_windows(events));
    let sum: f64 = events.trials().iter().flat_map(|trial| trial.offsets()).sum();
    move |values: &[f64]| {
        let (a, b) = (values[0], values[1]);
        let [m0, m1, m2] = total(windows.iter().map(|&(window, count)| {
            let (t, moments) = (window.length(), exp_moments(b * window.length()));
            [0, 1, 2].map(|k| count * a.exp() * moments[k] * t.powi(k as i32 + 1))
        }));
        Derivatives::from_triangle(n * a + b * sum - m0, &[n - m0, sum - m1], &[-m0, -m1, -m2])
    }
}
