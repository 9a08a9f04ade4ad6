//! The channel's last few gaps: a curve in the latest, and a slope in each of the others, all on a log scale.

use pointproc_special::internal::quantile;

use crate::additive::effect::{Recipe, boxed};
use crate::additive::past::LAGS;
use crate::additive::spline::{Knots, roughness};
use crate::additive::{Effect, EffectKind, Features, Past, Plan};

pub(super) const RECIPE: Recipe = Recipe {
    kind: EffectKind::Memory,
    plan: |plan, channel| boxed(planned(plan, channel)),
    restore: |form, channel, _| Some(Box::new(Memory { channel, knots: Knots::new(form)? })),
};

#[derive(Debug)]
struct Memory {
    channel: usize,
    knots: Knots,
}

fn planned(plan: &Plan, channel: usize) -> Option<Memory> {
    let gaps = Some(&plan.gaps[channel]).filter(|gaps| gaps.len() >= 30)?;
    let places = [0.01, 0.2, 0.5, 0.8, 0.99].map(|share| quantile(gaps, share).max(plan.step).ln());
    Some(Memory { channel, knots: Knots::thinned(places.into_iter(), 1e-6)? })
}

impl Effect for Memory {
    fn kind(&self) -> EffectKind {
        RECIPE.kind
    }

    fn form(&self) -> Vec<f64> {
        self.knots.0.clone()
    }

    fn size(&self) -> usize {
        self.knots.len() + LAGS - 1
    }

    /// A gap that was not seen counts as the middle one.
    fn features(&self, past: &Past, _: f64, out: &mut Features) {
        let [low, high] = self.knots.ends();
        let middle = self.knots.0[self.knots.len() / 2];
        let logs =
            past.channels[self.channel].log_gaps.map(|log| if log.is_nan() { middle } else { log.clamp(low, high) });
        self.knots.put(logs[0], out);
        for (place, log) in (self.knots.len()..).zip(&logs[1..]) {
            out.put(place, (log - middle) / (high - low));
        }
    }

    fn penalties(&self) -> Vec<Vec<f64>> {
        roughness(self.knots.len(), self.size())
    }

    /// The curve is that of all the remembered gaps being equally long.
    fn probes(&self) -> Vec<(f64, Features)> {
        let [low, high] = self.knots.ends();
        let middle = self.knots.0[self.knots.len() / 2];
        let mut probes = self.knots.probes(f64::exp);
        for ((_, features), log) in probes.iter_mut().zip(&self.knots.0) {
            (self.knots.len()..self.size()).for_each(|place| features.put(place, (log - middle) / (high - low)));
        }
        probes
    }
}
