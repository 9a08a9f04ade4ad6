use pointproc_core::{Process, State, Stream, Window};
use pointproc_distributions::internal::{non_negative, positive};
use pointproc_distributions::{Gamma, GapLaw};
use pointproc_special::internal::exp_ratio;
use rand_distr::Distribution;

use crate::birth::Staircase;
use crate::spec::each;
use crate::{Family, Kind};
use crate::{Model, ModelError, Spec, Units};

pub(crate) const FAMILY: Family = Family {
    name: "damage",
    kind: Kind::Excitation,
    formula: "λ = rate + the sum of one increment for each event so far; increments not listed are gamma(shape, scale)",
    parameters: "rate, shape=1, scale, increments=[]",
    per_channel: false,
    build: |spec| Ok(Box::new(Damage::from_spec(spec)?)),
    likelihood: None,
    example: |n| (format!("rate={},shape=1,scale=0.2", n / 31.945), 10.0),
};

/// Cumulative damage: each event raises the rate for good, by an increment of its own (Damaj 2015, Example II.4).
///
/// The k-th event adds the k-th of the listed increments. Past the list it adds its mark, which simulation draws from
/// a gamma law; an event without a mark adds that law's mean.
#[derive(Debug, Clone, PartialEq)]
pub struct Damage {
    rate: f64,
    law: Gamma,
    increments: Vec<f64>,
}

impl Damage {
    /// The process that starts at `rate`, with gamma increments. Fails unless all three parameters are positive and
    /// finite.
    pub fn from_shape_scale(rate: f64, shape: f64, scale: f64) -> Result<Self, ModelError> {
        Ok(Self { rate: positive("rate", rate)?, law: Gamma::from_shape_scale(shape, scale)?, increments: Vec::new() })
    }

    /// Gives the increments of the first events. Fails on one that is negative or not finite.
    pub fn with_increments(self, increments: Vec<f64>) -> Result<Self, ModelError> {
        each("increments", &increments, non_negative)?;
        Ok(Self { increments, ..self })
    }

    pub(crate) fn from_spec(spec: &Spec) -> Result<Self, ModelError> {
        Self::from_shape_scale(spec.number("rate")?, spec.number_or("shape", 1.0)?, spec.number("scale")?)?
            .with_increments(spec.get("increments").unwrap_or_default().to_vec())
    }
}

impl Process for Damage {
    fn begin(&self, _: f64) -> Box<dyn State + '_> {
        let step =
            |count: usize, mark: Option<f64>| self.increments.get(count).copied().or(mark).unwrap_or(self.law.mean());
        Box::new(Staircase::new(self.rate, move |count, mark| step(count, mark).max(0.0)))
    }

    fn draw_mark(&self, random: &mut Stream) -> Option<f64> {
        Some(self.law.sample(random))
    }
}

impl Model for Damage {
    fn spec(&self) -> Spec {
        let spec = Spec::new("damage").with_number("rate", self.rate).with_number("shape", self.law.shape());
        spec.with_number("scale", self.law.scale()).with_list("increments", &self.increments)
    }

    fn describe(&self, _: Window, units: &dyn Units) -> String {
        let (rate, step) = (units.rate(self.rate), units.rate(self.law.mean()));
        format!("The rate starts at {rate}, and every event does lasting damage that raises it by {step} on average.")
    }

    fn expected_count(&self, window: Window) -> Option<f64> {
        self.increments.is_empty().then(|| self.rate * window.length() * exp_ratio(self.law.mean() * window.length()))
    }
}
