//! Renewal processes: independent gaps (Damaj 2015, I.5.3).

pub(crate) mod gaps;
pub(crate) mod mino;

use std::sync::Arc;

use pointproc_core::internal::map_each;
use pointproc_core::{Bound, Events, Process, State, Window};
use pointproc_distributions::{Gamma, GapLaw, Mino, Weibull};

use self::gaps::{Gaps, first_age};
use self::mino::MinoLikelihood;
use crate::likelihood::{Likelihood, TASK};
use crate::model::same_channels;
use crate::words::significant;
use crate::{Model, ModelError, Spec, Units};

/// An ordinary renewal process. Its clock starts at the last history event, or at the window's start if there is none.
#[derive(Debug, Clone)]
pub struct Renewal {
    law: Arc<dyn GapLaw>,
    spec: Spec,
}

impl Renewal {
    /// The Mino process: hazard μ(1 + α·e^(−βs)), s the time since the last event (Damaj 2015, III.3).
    pub fn mino(mu: f64, alpha: f64, beta: f64) -> Result<Self, ModelError> {
        let spec = Spec::new("mino").with_number("mu", mu).with_number("alpha", alpha).with_number("beta", beta);
        Ok(Self { law: Arc::new(Mino::new(mu, alpha, beta)?), spec })
    }

    /// The process with gamma gaps.
    pub fn gamma(shape: f64, scale: f64) -> Result<Self, ModelError> {
        let spec = Spec::new("gamma-renewal").with_number("shape", shape).with_number("scale", scale);
        Ok(Self { law: Arc::new(Gamma::from_shape_scale(shape, scale)?), spec })
    }

    /// The process with Weibull gaps.
    pub fn weibull(shape: f64, scale: f64) -> Result<Self, ModelError> {
        let spec = Spec::new("weibull-renewal").with_number("shape", shape).with_number("scale", scale);
        Ok(Self { law: Arc::new(Weibull::from_shape_scale(shape, scale)?), spec })
    }

    pub(crate) fn mino_from_spec(spec: &Spec) -> Result<Self, ModelError> {
        Self::mino(spec.number("mu")?, spec.number("alpha")?, spec.number("beta")?)
    }

    pub(crate) fn gamma_from_spec(spec: &Spec) -> Result<Self, ModelError> {
        Self::gamma(spec.number("shape")?, spec.number("scale")?)
    }

    pub(crate) fn weibull_from_spec(spec: &Spec) -> Result<Self, ModelError> {
        Self::weibull(spec.number("shape")?, spec.number("scale")?)
    }
}

impl Process for Renewal {
    fn begin(&self, _: f64) -> Box<dyn State + '_> {
        Box::new(RenewalState { law: &*self.law, later: &*self.law, last: 0.0, now: 0.0 })
    }
}

impl Model for Renewal {
    fn spec(&self) -> Spec {
        self.spec.clone()
    }

    fn describe(&self, _: Window, units: &dyn Units) -> String {
        let (mean, spread) = (self.law.mean(), self.law.variance().sqrt() / self.law.mean());
        let manner = match spread > 1.0 {
            true => "Events come in bursts: just after one, the next is more likely",
            false => "Events are more evenly spaced than chance: just after one, the next is less likely",
        };
        format!(
            "{manner}. Only the latest event matters. The mean gap is {}, and gaps vary {} times as much as random ones.",
            units.duration(mean),
            significant(spread, 2)
        )
    }

    fn accepts(&self, events: &Events) -> Result<(), ModelError> {
        same_channels(1, events)?;
        Gaps::check(events)
    }

    fn log_likelihood(&self, events: &Events) -> f64 {
        let gaps = Gaps::new(events);
        if self.spec.name() == "mino" {
            return MinoLikelihood::new(gaps).value(&self.spec.values());
        }
        let ends: f64 = gaps.ends().map(|(age, sign)| sign * self.law.cumulative_hazard(age)).sum();
        gaps.complete().iter().map(|&gap| self.law.ln_pdf(gap)).sum::<f64>() - ends
    }

    fn residuals(&self, events: &Events) -> Vec<Vec<f64>> {
        let mut gaps = Gaps::new(events).into_complete();
        map_each(gaps.chunks_mut(TASK).collect(), |part| {
            part.iter_mut().for_each(|gap| *gap = self.law.cumulative_hazard(*gap))
        });
        let (mut carried, mut first) = (0.0, 0);
        for trial in events.trials() {
            carried -= self.law.cumulative_hazard(first_age(trial));
            if trial.count() > 0 {
                gaps[first] += std::mem::take(&mut carried);
                first += trial.count();
            }
            carried += self.law.cumulative_hazard(trial.window().length() - trial.all_offsets().last().unwrap_or(&0.0));
        }
        vec![gaps]
    }

    fn expected_count(&self, window: Window) -> Option<f64> {
        Some(window.length() / self.law.mean())
    }

    fn as_renewal(&self) -> Option<&dyn GapLaw> {
        Some(&*self.law)
    }
}

/// A renewal process whose first gap has a law of its own (Damaj 2015, Corollary I.1). With the two laws equal it is
/// the ordinary renewal process of any [`GapLaw`].
#[derive(Debug, Clone)]
pub struct ModifiedRenewal<First, Later> {
    first: First,
    later: Later,
}

impl<First: GapLaw, Later: GapLaw> ModifiedRenewal<First, Later> {
    /// The process. `first` applies until there has been an event, in the history or after it.
    pub fn new(first: First, later: Later) -> Self {
        Self { first, later }
    }
}

impl<First: GapLaw, Later: GapLaw> Process for ModifiedRenewal<First, Later> {
    fn begin(&self, _: f64) -> Box<dyn State + '_> {
        Box::new(RenewalState { law: &self.first, later: &self.later, last: 0.0, now: 0.0 })
    }
}

struct RenewalState<'a> {
    law: &'a dyn GapLaw,
    later: &'a dyn GapLaw,
    last: f64,
    now: f64,
}

impl State for RenewalState<'_> {
    fn advance(&mut self, offset: f64) {
        self.now = offset;
    }

    fn record(&mut self, _: usize, _: Option<f64>) {
        (self.last, self.law) = (self.now, self.later);
    }

    fn intensities(&self, out: &mut [f64]) {
        out[0] = self.law.hazard(self.now - self.last);
    }

    fn compensators(&self, until: f64, out: &mut [f64]) {
        out[0] = self.law.cumulative_hazard(until - self.last) - self.law.cumulative_hazard(self.now - self.last);
    }

    fn bound(&self) -> Bound {
        let (age, reach) = (self.now - self.last, 0.5 * self.law.variance().sqrt());
        Bound::new(self.law.peak_hazard(age, age + reach), self.now + reach)
    }
}
