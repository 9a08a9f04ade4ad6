//! All the effects on one channel.

use std::ops::Range;

use super::effects::KINDS;
use super::{Effect, Features, Past, Plan};

/// Gauss's points on (0, 1), with their weights.
#[derive(Debug, Clone, Copy)]
pub struct Rule(&'static [[f64; 2]]);

impl Rule {
    /// Two points for each piece, which is enough to find the weights.
    pub const COARSE: Self = Self(&[[0.211_324_865_405_187_1, 0.5], [0.788_675_134_594_812_9, 0.5]]);
    /// Four, for the likelihood and the residuals.
    pub(super) const FINE: Self = Self(&[
        [0.069_431_844_202_973_71, 0.173_927_422_568_726_93],
        [0.330_009_478_207_571_87, 0.326_072_577_431_273_05],
        [0.669_990_521_792_428_1, 0.326_072_577_431_273_05],
        [0.930_568_155_797_026_3, 0.173_927_422_568_726_93],
    ]);
}

/// An effect, and the places of its weights.
#[derive(Debug)]
pub struct Term {
    /// The effect.
    pub effect: Box<dyn Effect>,
    /// The places.
    pub places: Range<usize>,
}

/// The intensity of one channel.
#[derive(Debug)]
pub struct Receiver {
    /// Its effects.
    pub terms: Vec<Term>,
    /// The level, and then the weights of each effect.
    pub weights: Vec<f64>,
    /// The most that ln λ may be.
    pub ceiling: f64,
}

impl Receiver {
    /// Those effects, doing nothing.
    pub(super) fn new(effects: Vec<Box<dyn Effect>>) -> Self {
        let mut size = 1;
        let term = |effect: Box<dyn Effect>| {
            size += effect.size();
            Term { places: size - effect.size()..size, effect }
        };
        let terms = effects.into_iter().map(term).collect();
        Self { terms, weights: vec![0.0; size], ceiling: 0.0 }
    }

    /// Every effect of the `wanted` kinds that the events allow on a channel.
    pub fn planned(plan: &Plan, channel: usize, wanted: impl Fn(&str) -> bool) -> Self {
        let kinds = KINDS.iter().filter(|kind| wanted(kind.name) && plan.count(channel) >= 10);
        Self::new(kinds.flat_map(|kind| (kind.plan)(plan, channel)).collect())
    }

    /// Sets `out` to the features at `offset`.
    #[inline]
    pub fn features(&self, past: &Past, offset: f64, out: &mut Features) {
        out.clear();
        out.put(0, 1.0);
        for term in &self.terms {
            out.first = term.places.start;
            term.effect.features(past, offset, out);
        }
    }

    fn brake(&self, past: &Past, offset: f64) -> f64 {
        self.terms.iter().map(|term| term.effect.brake(past, offset)).sum()
    }

    pub(super) fn rate(&self, past: &Past, offset: f64, scratch: &mut Features) -> f64 {
        self.features(past, offset, scratch);
        (scratch.weigh(&self.weights).min(self.ceiling) - self.brake(past, offset)).exp()
    }

    pub(super) fn next_cut(&self, past: &Past, offset: f64) -> f64 {
        let cuts = self.terms.iter().map(|term| term.effect.next_cut(past, offset));
        cuts.fold(f64::INFINITY, f64::min).max(offset.next_up())
    }

    /// Visits the points, and their weights, that integrate between two times with no event between them.
    pub fn nodes(&self, past: &Past, [mut from, until]: [f64; 2], rule: Rule, mut visit: impl FnMut(f64, f64)) {
        while from < until {
            let to = self.next_cut(past, from).min(until);
            rule.0.iter().for_each(|[place, weight]| visit(from + place * (to - from), weight * (to - from)));
            from = to;
        }
    }

    /// A ceiling on the rate between two times with no cut between them.
    pub(super) fn highest(&self, past: &Past, ends: [f64; 2], scratch: &mut Features) -> f64 {
        let effects =
            self.terms.iter().map(|term| term.effect.highest(past, ends, &self.weights[term.places.clone()], scratch));
        ((self.weights[0] + effects.sum::<f64>()).min(self.ceiling) - self.brake(past, ends[1]) + 1e-6).exp()
    }
}
