//! A slow change along the clock. Beyond the events that were fitted it stays level.

use crate::additive::effect::{EffectKind, boxed};
use crate::additive::plan::sample;
use crate::additive::spline::{Knots, roughness};
use crate::additive::{Effect, Features, Past, Plan};

pub(super) const KIND: EffectKind = EffectKind {
    name: "trend",
    plan: |plan, channel| boxed(planned(plan, channel)),
    restore: |form, _, _| Some(Box::new(Trend { knots: Knots::new(form)? })),
};

#[derive(Debug)]
struct Trend {
    knots: Knots,
}

/// There is at most a knot for each cycle, so that the trend cannot mimic one.
fn planned(plan: &Plan, channel: usize) -> Option<Trend> {
    let span = plan.events.span();
    let slowest = plan.periods.iter().copied().fold(2.0 * plan.step, f64::max);
    let pieces = (plan.count(channel) / 12).clamp(2, 20).min((span.length() / slowest) as usize).max(1);
    let own = &plan.channels[channel];
    let times =
        own.trials().iter().flat_map(|trial| trial.offsets().iter().map(|offset| trial.window().start() + offset));
    let knots = Knots::following(&sample(times, own.count()), [span.start(), span.end()], pieces, 2.0 * plan.step);
    Some(Trend { knots: knots.filter(|_| !plan.has_repeats())? })
}

impl Effect for Trend {
    fn name(&self) -> &'static str {
        KIND.name
    }

    fn form(&self) -> Vec<f64> {
        self.knots.0.clone()
    }

    fn size(&self) -> usize {
        self.knots.len()
    }

    fn features(&self, past: &Past, offset: f64, out: &mut Features) {
        self.knots.put(past.start + offset, out);
    }

    fn next_cut(&self, past: &Past, offset: f64) -> f64 {
        self.knots.next(offset, |knot| knot - past.start)
    }

    fn penalties(&self) -> Vec<Vec<f64>> {
        roughness(self.knots.len(), self.size())
    }

    fn probes(&self) -> Vec<(f64, Features)> {
        self.knots.probes(|time| time)
    }
}
