//! Imperfect repair as a process. A unit is new at its window's start, so its history plays no part.

use pointproc_core::{Bound, Events, Process, State, Window};
use pointproc_distributions::internal::require;
use pointproc_distributions::{GapLaw, Weibull};

use super::repair::Repair;
use crate::model::same_channels;
use crate::renewal::gaps::Gaps;
use crate::words::significant;
use crate::{Model, ModelError, Spec, Units};

#[derive(Debug)]
pub(super) struct Kijima {
    law: Weibull,
    q: f64,
    repair: Repair,
}

impl Kijima {
    pub(super) fn from_spec(spec: &Spec, repair: Repair) -> Result<Self, ModelError> {
        let law = Weibull::from_shape_scale(spec.number("shape")?, spec.number("scale")?)?;
        let q = spec.number("q")?;
        Ok(Self { law, q: require("q", q, (0.0..=1.0).contains(&q), "from 0 to 1")?, repair })
    }
}

struct Worn<'a> {
    model: &'a Kijima,
    now: f64,
    repaired: f64,
    /// The virtual age just after that repair.
    age: f64,
}

impl Worn<'_> {
    fn age_at(&self, offset: f64) -> f64 {
        self.age + (offset - self.repaired)
    }
}

impl State for Worn<'_> {
    fn advance(&mut self, offset: f64) {
        self.now = offset;
    }

    fn record(&mut self, _: usize, _: Option<f64>) {
        if self.now > 0.0 {
            self.age = self.model.repair.after([self.age, 0.0, 0.0], self.now - self.repaired, self.model.q)[0];
            self.repaired = self.now;
        }
    }

    fn intensities(&self, out: &mut [f64]) {
        out[0] = self.model.law.hazard(self.age_at(self.now));
    }

    fn compensators(&self, until: f64, out: &mut [f64]) {
        let spent = |offset: f64| self.model.law.cumulative_hazard(self.age_at(offset));
        out[0] = spent(until) - spent(self.now);
    }

    fn bound(&self) -> Bound {
        let law = &self.model.law;
        let age = self.age_at(self.now);
        let reach = (0.5 * age / law.shape().max(1.0)).max(0.5 * law.scale() - age);
        Bound::new(law.peak_hazard(age, age + reach), self.now + reach)
    }
}

impl Process for Kijima {
    fn begin(&self, _: f64) -> Box<dyn State + '_> {
        Box::new(Worn { model: self, now: 0.0, repaired: 0.0, age: 0.0 })
    }
}

impl Model for Kijima {
    fn spec(&self) -> Spec {
        let spec = Spec::new(self.repair.name()).with_number("shape", self.law.shape());
        spec.with_number("scale", self.law.scale()).with_number("q", self.q)
    }

    fn describe(&self, _: Window, units: &dyn Units) -> String {
        let wears = self.law.shape() >= 1.0;
        let course = if wears { "grows more prone to events" } else { "grows less prone to events" };
        let span = match self.repair {
            Repair::LastGap => "the ageing since the one before",
            Repair::WholeAge => "all the ageing so far",
        };
        let effect = match self.q {
            0.0 => "Each repair leaves it as good as new".to_owned(),
            1.0 => "A repair leaves it as it was".to_owned(),
            q => format!("Each repair undoes {}% of {span}", significant(100.0 * (1.0 - q), 3)),
        };
        let harm = if !wears && self.q < 1.0 { ", and so brings its early troubles back" } else { "" };
        let first = units.duration(self.law.mean());
        format!("A unit {course} as it ages, and has its first after {first} on average. {effect}{harm}.")
    }

    fn accepts(&self, events: &Events) -> Result<(), ModelError> {
        same_channels(1, events)?;
        Gaps::check(events)
    }
}
