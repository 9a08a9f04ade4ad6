//! Space-time ETAS as a [`Model`].

use std::borrow::Cow;
use std::sync::Arc;

use pointproc_core::{Events, Window};
use pointproc_distributions::internal::{finite, non_negative, positive, require};
use pointproc_special::internal::find_root;

use super::decay::Decay;
use super::likelihood::NUMBERS;
use super::plane::DISTANCES;
use super::process::EtasSpace;
use super::scene::Scene;
use super::triggering::Triggering;
use crate::model::same_channels;
use crate::properties::{Properties, Role};
use crate::words::significant;
use crate::{Model, ModelError, Spec, Units};

pub(super) const NAME: &str = "etas-space";

/// Whether each event has a place, and no trial a pause.
fn are_placed(events: &Events) -> bool {
    events.has_places() && !events.has_pauses()
}

impl EtasSpace {
    pub(super) fn in_scene(spec: &Spec, scene: Arc<Scene>) -> Result<Self, ModelError> {
        let number =
            |name: &str, guard: fn(&str, f64) -> Result<f64, _>| Ok::<_, ModelError>(guard(name, spec.number(name)?)?);
        let law = Triggering {
            a: number("a", non_negative)?,
            c: number("c", positive)?,
            alpha: number("alpha", finite)?,
            p: number("p", positive)?,
            d: number("d", positive)?,
            q: number("q", positive)?,
            gamma: number("gamma", finite)?,
            tau: if spec.get("tau").is_some() { number("tau", positive)? } else { f64::INFINITY },
        };
        require(
            "p",
            law.p,
            law.p <= 10.0 && (law.p > 1.0 || law.tau.is_finite()),
            "at most 10, and above 1 unless there is a taper tau",
        )?;
        require("q", law.q, law.q > 1.0, "above 1")?;
        let threshold = number("m0", finite)?;
        let bin = spec.number_or("bin", 0.0)?;
        let largest = spec.number_or("m_max", (threshold + 1.0).max(8.5))?;
        Ok(Self {
            mu: number("mu", non_negative)?,
            decay: Decay::new(law.c, law.p, law.tau),
            law,
            threshold,
            b: positive("b", spec.number_or("b", 1.0)?)?,
            bin: require("bin", bin, bin == 0.0 || bin >= 1e-4, "0, or at least 0.0001")?,
            largest: require(
                "m_max",
                largest,
                largest > threshold && largest < threshold + 100.0,
                "above m0, by less than 100",
            )?,
            scene,
        })
    }

    /// The model with the numbers of `spec`, in its own region and with its own shape of background.
    pub fn with_numbers(&self, spec: &Spec) -> Result<Self, ModelError> {
        Self::in_scene(spec, self.scene.clone())
    }
}

impl Model for EtasSpace {
    fn spec(&self) -> Spec {
        let Triggering { a, c, alpha, p, d, q, gamma, tau } = self.law;
        let scene = &self.scene;
        let numbers =
            NUMBERS.into_iter().zip([self.mu, a, c, alpha, p, d, q, gamma, tau]).filter(|number| number.1.is_finite());
        let magnitudes = [("b", self.b), ("m0", self.threshold), ("bin", self.bin), ("m_max", self.largest)];
        let corners = scene.region.corners();
        let spec = numbers
            .chain(magnitudes)
            .fold(Spec::new(NAME), |spec, (name, value)| spec.with_number(name, value))
            .with_option("background", if scene.sources.is_empty() { "uniform" } else { "kernel" })
            .with_option("distance", DISTANCES[scene.plane.distance as usize].0)
            .with_option("integral", if scene.is_unbounded { "plane" } else { "region" })
            .with_array("region", &[corners.len(), 2], corners.as_flattened());
        match scene.sources.len() {
            0 => spec,
            count => spec.with_array("sources", &[count, 4], scene.sources.as_flattened()),
        }
    }

    fn describe(&self, window: Window, units: &dyn Units) -> String {
        let background = units.rate(self.background_rate());
        if self.law.a == 0.0 {
            return format!("No event triggers another: they come independently at {background} in the region.");
        }
        let length = window.length();
        let half = self.decay.between(0.0, length)[0] / 2.0;
        let delay =
            find_root((1e-12 * length).ln(), length.ln(), 1e-6, |log| self.decay.between(0.0, log.exp())[0] - half)
                .exp();
        format!(
            "Earthquakes provoke further ones nearby. Within the window's length, one of magnitude {} triggers about {} \
             directly, half of them within {} and half within {} km. One unit more of magnitude multiplies their number \
             by {}, and their distances by {}. The background rate in the region is {background}.",
            significant(self.threshold, 3),
            significant(2.0 * self.law.a * half, 2),
            units.duration(delay),
            significant(self.law.square_beyond(0.0, 0.5).sqrt() * self.km(), 2),
            significant(self.law.alpha.exp(), 2),
            significant((self.law.gamma / 2.0).exp(), 2),
        )
    }

    fn accepts(&self, events: &Events) -> Result<(), ModelError> {
        same_channels(1, events)?;
        let threshold = self.threshold;
        for event in events.trials().iter().flat_map(|trial| trial.iter()) {
            let mark = event.mark.ok_or(ModelError::NeedsMarks)?;
            if mark < threshold {
                return Err(ModelError::BelowThreshold { mark, threshold });
            }
        }
        if !are_placed(events) {
            return Err(ModelError::NeedsPlaces);
        }
        let places: Vec<_> =
            events.trials().iter().flat_map(|trial| trial.iter()).filter_map(|event| event.place).collect();
        self.region().holds_any(&places)
    }

    /// Events without places get that of their times alone.
    fn log_likelihood(&self, events: &Events) -> f64 {
        if !are_placed(events) {
            return pointproc_core::log_likelihood(self, events);
        }
        events.trials().iter().map(|trial| self.scores(trial)).map(|scores| scores.in_time + scores.in_space).sum()
    }

    /// Events outside the region have none.
    fn residuals(&self, events: &Events) -> Vec<Vec<f64>> {
        if !are_placed(events) {
            return pointproc_core::residuals(self, events);
        }
        let mut gaps = Vec::new();
        let mut carried = 0.0;
        for trial in events.trials() {
            let first = gaps.len();
            gaps.extend(self.along(&self.quakes(trial), trial).iter().map(|step| step[1]));
            gaps[first] += carried;
            carried = gaps.pop().unwrap_or(0.0);
        }
        vec![gaps]
    }

    fn derived(&self, window: Window) -> Vec<(String, f64)> {
        vec![("branching_ratio".into(), self.branching_within(window.length()))]
    }

    fn is_explosive(&self) -> bool {
        self.branching_within(f64::INFINITY) >= 1.0
    }

    fn properties(&self) -> Properties {
        Properties { has_places: true, ..Properties::GENERAL }
    }

    fn role(&self, parameter: &str) -> Role {
        if matches!(parameter, "region" | "sources") { Role::Map } else { Role::Common }
    }

    fn scored<'a>(&self, events: &'a Events) -> Cow<'a, Events> {
        Cow::Owned(events.filtered(|event| event.place.is_none_or(|place| self.region().contains(place))))
    }

    fn as_spatial(&self) -> Option<&EtasSpace> {
        Some(self)
    }
}
