use std::sync::Arc;

use pointproc_core::internal::map_each;
use pointproc_core::{Bound, Events, Process, State, Window};
use pointproc_distributions::GapLaw;

use super::gaps::{Gaps, first_age};
use crate::likelihood::TASK;
use crate::model::same_channels;
use crate::properties::Properties;
use crate::{Model, ModelError, Spec, Units};

/// An ordinary renewal process. Its clock starts at the last history event, or at the window's start if there is none.
#[derive(Debug, Clone)]
pub struct Renewal {
    law: Arc<dyn GapLaw>,
    spec: Spec,
    kernel: Option<Kernel>,
}

/// A faster way to the log-likelihood than gap by gap.
type Kernel = fn(Gaps, &[f64]) -> f64;

impl Renewal {
    pub(super) fn new(law: impl GapLaw + 'static, spec: Spec) -> Self {
        Self { law: Arc::new(law), spec, kernel: None }
    }

    pub(super) fn with_kernel(self, kernel: Kernel) -> Self {
        Self { kernel: Some(kernel), ..self }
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

    fn properties(&self) -> Properties {
        Properties { is_quick_to_simulate: true, ..Properties::GENERAL }
    }

    fn describe(&self, _: Window, units: &dyn Units) -> String {
        let spread = self.law.variance().sqrt() / self.law.mean();
        let manner = match spread > 1.0 {
            true => "Events come in bursts: just after one, the next is more likely",
            false => "Events are more evenly spaced than chance: just after one, the next is less likely",
        };
        // The mean of a heavy-tailed law lies far out among gaps that were never seen, and the median does not.
        let median = units.duration(self.law.quantile(0.5));
        format!("{manner}. Only the latest event matters. By this law, half of the gaps are under {median}.")
    }

    fn accepts(&self, events: &Events) -> Result<(), ModelError> {
        same_channels(1, events)?;
        Gaps::check(events)
    }

    fn log_likelihood(&self, events: &Events) -> f64 {
        let gaps = Gaps::new(events);
        if let Some(kernel) = self.kernel {
            return kernel(gaps, &self.spec.values());
        }
        let ends: f64 = gaps.ends().map(|(age, sign)| sign * self.law.cumulative_hazard(age)).sum();
        gaps.complete().iter().map(|&gap| self.law.ln_pdf(gap)).sum::<f64>() - ends
    }

    fn residuals(&self, events: &Events) -> Vec<Vec<f64>> {
        if events.has_pauses() {
            return pointproc_core::residuals(self, events);
        }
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
