//! A family that pointproc does not have, written with its public API alone: gaps with Gompertz's hazard.
//!
//! [`Gompertz`] says how the intensity moves, which gives a likelihood, simulations and residuals. [`GompertzFamily`]
//! names the parameters, and writes the log-likelihood out. The tests show the rest: fits with profile intervals, `analyze` and `forecast`.

use pointproc::core::{Bound, Process, State};
use pointproc::estimate::{Objective, ParameterInfo, Skip};
use pointproc::models::{Kind, Model, ModelError, Spec, Units};
use pointproc::{Events, Window};

const NAME: &str = "gompertz-renewal";

/// A renewal process with the hazard `rate`·exp(`wear`·age), where the age is the time since the last event.
#[derive(Debug, Clone, Copy)]
pub struct Gompertz {
    /// The hazard just after an event.
    pub rate: f64,
    /// The growth of its logarithm in a unit of time; at least 0.
    pub wear: f64,
}

impl Gompertz {
    fn hazard(&self, age: f64) -> f64 {
        self.rate * (self.wear * age).exp()
    }

    /// The hazard's integral over some `length` of time from an `age`.
    fn spent(&self, age: f64, length: f64) -> f64 {
        self.hazard(age) * if self.wear == 0.0 { length } else { (self.wear * length).exp_m1() / self.wear }
    }
}

struct Ageing {
    model: Gompertz,
    last_event: f64,
    now: f64,
}

impl State for Ageing {
    fn advance(&mut self, offset: f64) {
        self.now = offset;
    }

    fn record(&mut self, _: usize, _: Option<f64>) {
        self.last_event = self.now;
    }

    fn intensities(&self, out: &mut [f64]) {
        out[0] = self.model.hazard(self.now - self.last_event);
    }

    fn compensators(&self, until: f64, out: &mut [f64]) {
        out[0] = self.model.spent(self.now - self.last_event, until - self.now);
    }

    fn bound(&self) -> Bound {
        // The hazard grows without end, so a ceiling holds only for as long as it takes to double.
        let doubling = std::f64::consts::LN_2 / self.model.wear;
        Bound::new(2.0 * self.model.hazard(self.now - self.last_event), self.now + doubling)
    }
}

impl Process for Gompertz {
    /// With no history, a trial starts as if an event had just happened.
    fn begin(&self, _: f64) -> Box<dyn State + '_> {
        Box::new(Ageing { model: *self, last_event: 0.0, now: f64::NEG_INFINITY })
    }
}

impl Model for Gompertz {
    fn spec(&self) -> Spec {
        Spec::new(NAME).with_number("rate", self.rate).with_number("wear", self.wear)
    }

    fn describe(&self, _: Window, units: &dyn Units) -> String {
        let start = units.rate(self.rate);
        if self.wear == 0.0 {
            return format!("Events come at a steady {start}.");
        }
        let doubling = units.duration(std::f64::consts::LN_2 / self.wear);
        format!("After each event the rate starts again from {start}, and doubles every {doubling}.")
    }
}

/// All Gompertz models.
#[derive(Debug)]
pub struct GompertzFamily;

impl Objective for GompertzFamily {
    fn name(&self) -> &'static str {
        NAME
    }

    fn kind(&self) -> Kind {
        Kind::Renewal
    }

    /// The search starts from a Poisson process.
    fn parameters(&self, events: &Events) -> Vec<ParameterInfo> {
        let rate = events.mean_rate();
        vec![ParameterInfo::positive("rate", rate), ParameterInfo::real("wear", 0.0, rate).within(0.0..=f64::INFINITY)]
    }

    fn model(&self, values: &[f64]) -> Result<Box<dyn Model>, ModelError> {
        Ok(Box::new(Gompertz { rate: values[0], wear: values[1] }))
    }

    /// Each gap g adds ln(rate) + wear·g, less the hazard's integral. The gap that the window cuts short adds only the latter.
    fn log_likelihood(&self, values: &[f64], events: &Events) -> f64 {
        let model = Gompertz { rate: values[0], wear: values[1] };
        if events.trials().iter().any(|trial| trial.has_pauses() || trial.history() > 0) {
            return model.log_likelihood(events);
        }
        let mut sum = 0.0;
        for trial in events.trials() {
            let mut last = 0.0;
            for &offset in trial.offsets() {
                sum += model.hazard(offset - last).ln() - model.spent(0.0, offset - last);
                last = offset;
            }
            sum -= model.spent(0.0, trial.window().length() - last);
        }
        sum
    }

    fn applies(&self, events: &Events) -> Result<(), Skip> {
        if events.channels() == 1 { Ok(()) } else { Err(Skip::NeedsOneChannel) }
    }
}
