//! The time since the channel's last event, on a log scale. Before its first event that time is unknown, and the
//! stretch has a weight of its own.

use pointproc_special::internal::quantile;

use crate::additive::effect::{Recipe, boxed};
use crate::additive::spline::{Knots, roughness};
use crate::additive::{Effect, EffectKind, Features, Past, Plan};

pub(super) const RECIPE: Recipe = Recipe {
    kind: EffectKind::Gap,
    plan: |plan, channel| boxed(planned(plan, channel)),
    restore: |form, channel, _| Some(Box::new(Gap::new(channel, Knots::new(form)?))),
};

/// The quantiles of the gaps at which knots lie, as far as there are gaps enough.
const SHARES: [f64; 13] = [0.001, 0.005, 0.02, 0.05, 0.11, 0.2, 0.33, 0.5, 0.67, 0.8, 0.9, 0.97, 0.995];

#[derive(Debug)]
struct Gap {
    channel: usize,
    knots: Knots,
    /// The knots as ages.
    ages: Knots,
}

fn planned(plan: &Plan, channel: usize) -> Option<Gap> {
    let gaps = &plan.gaps[channel];
    let shares = SHARES.into_iter().filter(|share| share.min(1.0 - share) * gaps.len() as f64 >= 1.0);
    let mut ages: Vec<f64> = shares.map(|share| quantile(gaps, share).max(plan.step)).collect();
    // Below the shortest gaps the rate must be free to fall to nothing.
    let lowest = *ages.first()?;
    ages.insert(0, (lowest * (lowest / quantile(gaps, 0.1)).clamp(0.5, 0.9)).max(plan.step));
    let ages = Knots::thinned(ages.into_iter(), (0.99 * plan.step).max(1e-3 * lowest))?;
    Some(Gap::new(channel, Knots::thinned(ages.0.iter().map(|age| age.ln()), 0.0)?))
}

impl Gap {
    fn new(channel: usize, knots: Knots) -> Self {
        Self { channel, ages: Knots(knots.0.iter().map(|knot| knot.exp()).collect()), knots }
    }
}

impl Effect for Gap {
    fn kind(&self) -> EffectKind {
        RECIPE.kind
    }

    fn form(&self) -> Vec<f64> {
        self.knots.0.clone()
    }

    fn size(&self) -> usize {
        self.knots.len() + 1
    }

    fn features(&self, past: &Past, offset: f64, out: &mut Features) {
        match past.channels[self.channel].last {
            Some(last) => self.knots.put((offset - last).ln(), out),
            None => out.put(self.knots.len(), 1.0),
        }
    }

    fn next_cut(&self, past: &Past, offset: f64) -> f64 {
        let Some(last) = past.channels[self.channel].last else { return f64::INFINITY };
        let knot = self.ages.next(offset, |age| last + age);
        let age = offset - last;
        if knot.is_finite() && age > 0.5 * self.ages.0[0] { knot.min(last + 3.0 * age) } else { knot }
    }

    fn penalties(&self) -> Vec<Vec<f64>> {
        roughness(self.knots.len(), self.size())
    }

    fn probes(&self) -> Vec<(f64, Features)> {
        self.knots.probes(f64::exp)
    }
}
