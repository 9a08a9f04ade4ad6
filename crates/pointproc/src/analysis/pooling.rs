//! Effects of the clock that many channels share, and that are too weak to show in each.

use pointproc_core::{Events, Ties, stream};
use pointproc_estimate::internal::{Size, TermKind, TermTest};
use pointproc_estimate::thresholds::{MOST_POOLED_EVENTS, SIGNIFICANCE};
use pointproc_estimate::{Effect, Fit, Term, learners};
use pointproc_models::Kind;
use rand::RngExt;

use super::Candidate;
use super::weigh::{Outcome, Weighed};

/// An effect in the pooled events of the channels that do not show it alone.
#[derive(Debug)]
pub(crate) struct SharedEffect {
    pub(crate) kind: TermKind,
    /// Whether each channel was pooled.
    pub(crate) is_member: Vec<bool>,
    pub(crate) curve: Effect,
    pub(crate) test: TermTest,
}

/// Whether two kinds of term stand for the same smooth effect. A course within the trials is a trend or a response by its shape.
fn is_same_effect(one: TermKind, other: TermKind) -> bool {
    let is_course = |kind| matches!(kind, TermKind::Trend | TermKind::Response);
    one == other || (is_course(one) && is_course(other))
}

/// The events as one channel. Channels that share a tick of the clock become ties, which are spread.
pub(super) fn pooled(events: &Events, seed: u64) -> Events {
    events.pooled().resolve_ties(Ties::Dither, seed).unwrap_or_else(|_| events.pooled())
}

/// The mixed model of some channels' pooled events.
struct Pool {
    is_member: Vec<bool>,
    fit: Fit,
    terms: Vec<Term>,
}

impl Pool {
    /// Its effects of earlier events take up each channel's bursts and the links between them, which are no concern here.
    fn new(is_member: Vec<bool>, mixed: &Candidate, events: &Events, seed: u64) -> Option<Self> {
        let counts = events.channel_counts();
        let total: usize = (0..counts.len()).filter(|&channel| is_member[channel]).map(|channel| counts[channel]).sum();
        // Thinning at random keeps every effect of the clock, and bounds the cost.
        let kept_share = MOST_POOLED_EVENTS as f64 / total as f64;
        let mut random = stream(seed, 0);
        let kept = events.filtered(|event| is_member[event.channel] && random.random::<f64>() < kept_share);
        let together = pooled(&kept, seed);
        let learner = learners().into_iter().find(|learner| learner.kind() == Kind::Mixed)?;
        learner.applies(&together).ok()?;
        let fit = learner.fit(&together, mixed.fit.options()).ok()?;
        Some(Self { is_member, terms: learner.terms(&fit, &together), fit })
    }

    /// Whether it has a significant term of that kind, or one that could hide it: a burst of all channels at once may be a
    /// break in their rate.
    fn points_to(&self, kind: TermKind, level: f64) -> bool {
        let is_like =
            |own: TermKind| is_same_effect(own, kind) || (kind, own) == (TermKind::Trend, TermKind::Clustering);
        self.terms.iter().any(|term| is_like(term.kind) && term.test.is_some_and(|test| test.p_value <= level))
    }

    fn effects(&self, kind: TermKind, level: f64) -> Vec<SharedEffect> {
        let effect = |term: &Term| {
            let test = term.test.filter(|test| test.p_value <= level && term.confounded_with.is_none())?;
            let Some(Size::Curve(place)) = term.size else { return None };
            Some(SharedEffect {
                kind: term.kind,
                is_member: self.is_member.clone(),
                curve: self.fit.effects()[place].clone(),
                test,
            })
        };
        self.terms.iter().filter(|term| is_same_effect(term.kind, kind)).filter_map(effect).collect()
    }
}

/// The effects that the channels share. Such an effect is not absent from any of those channels, so their `evidence` is revised.
pub(super) fn shared_effects(
    evidence: &mut [Weighed],
    candidates: &[Candidate],
    events: &Events,
    seed: u64,
) -> Vec<SharedEffect> {
    let Some(mixed) = candidates.iter().find(|candidate| candidate.kind == Kind::Mixed) else { return Vec::new() };
    // Each is one more hypothesis, and gets the same share of the significance level as the others.
    let level = SIGNIFICANCE / evidence.len().max(1) as f64;
    let mut pools: Vec<Pool> = Vec::new();
    let mut shared = Vec::new();
    for kind in [TermKind::Trend, TermKind::Cycle] {
        let is_of_kind = |weighed: &Weighed| is_same_effect(weighed.kind, kind);
        if kind == TermKind::Cycle && !evidence.iter().any(is_of_kind) {
            continue;
        }
        let mut is_member = vec![true; events.channels()];
        for weighed in evidence.iter().filter(|weighed| is_of_kind(weighed) && weighed.outcome.found().is_some()) {
            if let Some(channel) = weighed.channel {
                is_member[channel] = false;
            }
        }
        if is_member.iter().filter(|&&is_member| is_member).count() < 2 {
            continue;
        }
        if pools.last().is_none_or(|pool| pool.is_member != is_member) {
            let Some(pool) = Pool::new(is_member, mixed, events, seed) else { continue };
            pools.push(pool);
        }
        let pool = &pools[pools.len() - 1];
        if pool.points_to(kind, level) {
            for weighed in evidence.iter_mut().filter(|weighed| is_of_kind(weighed)) {
                if matches!(weighed.outcome, Outcome::Absent | Outcome::Unclear(_)) {
                    weighed.outcome = Outcome::Unclear(None);
                }
            }
        }
        shared.extend(pool.effects(kind, level));
    }
    shared
}
