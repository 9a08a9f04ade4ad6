//! The course of the rate within a trial, which all trials share.

use crate::additive::effect::{EffectKind, boxed};
use crate::additive::plan::sample;
use crate::additive::spline::{Knots, roughness};
use crate::additive::{Effect, Features, Past, Plan};

pub(super) const KIND: EffectKind = EffectKind {
    name: "response",
    plan: |plan, channel| boxed(planned(plan, channel)),
    restore: |form, _, _| Some(Box::new(Response { knots: Knots::new(form)? })),
};

#[derive(Debug)]
struct Response {
    knots: Knots,
}

fn planned(plan: &Plan, channel: usize) -> Option<Response> {
    let own = &plan.channels[channel];
    let is_timed = plan.has_repeats() || (own.trials().len() >= 5 && plan.periods.is_empty());
    let offsets = sample(own.trials().iter().flat_map(|trial| trial.offsets()).copied(), own.count());
    let pieces =
        if is_timed { (own.count() / 10).min(3 * own.count().isqrt() / 2).clamp(2, 100) } else { return None };
    Some(Response { knots: Knots::following(&offsets, [0.0, own.longest()], pieces, 2.0 * plan.step)? })
}

impl Effect for Response {
    fn name(&self) -> &'static str {
        KIND.name
    }

    fn form(&self) -> Vec<f64> {
        self.knots.0.clone()
    }

    fn size(&self) -> usize {
        self.knots.len()
    }

    fn features(&self, _: &Past, offset: f64, out: &mut Features) {
        self.knots.put(offset, out);
    }

    fn next_cut(&self, _: &Past, offset: f64) -> f64 {
        self.knots.next(offset, |knot| knot)
    }

    fn penalties(&self) -> Vec<Vec<f64>> {
        roughness(self.knots.len(), self.size())
    }

    fn probes(&self) -> Vec<(f64, Features)> {
        self.knots.probes(|offset| offset)
    }
}
