//! All that the findings and the verdict rest on.

use pointproc_core::Events;
use pointproc_estimate::Covariate;
use pointproc_estimate::thresholds::FEW_EVENTS;
use pointproc_hypothesis::links::Links;

use super::Candidate;
use super::claims::mistakes_rounding;
use super::covariates::is_clear;
use super::links::{Unconfirmed, unconfirmed};
use super::pooling::{SharedEffect, shared_effects};
use super::ranking::{Adequacy, Certainty, adequacy, certainty};
use super::weigh::{Outcome, Weighed, weigh};

/// What an analysis concludes, before it is put in words.
#[derive(Debug)]
pub(crate) struct Conclusion<'a> {
    pub(crate) best: &'a Candidate,
    pub(crate) evidence: Vec<Weighed<'a>>,
    pub(crate) shared: Vec<SharedEffect>,
    pub(crate) clear_covariates: Vec<&'a Covariate>,
    pub(crate) unclear_covariates: Vec<&'a Covariate>,
    pub(crate) links: Option<&'a Links>,
    pub(crate) unconfirmed_links: Option<Unconfirmed>,
    pub(crate) certainty: Certainty<'a>,
    pub(crate) adequacy: Adequacy<'a>,
    pub(crate) has_few_events: bool,
    /// Of several channels, those whose own effects no fit has tested.
    pub(crate) unexamined: Vec<usize>,
    /// Whether the best model leads only because the times are coarse.
    pub(crate) best_mistakes_rounding: bool,
}

impl<'a> Conclusion<'a> {
    /// The `candidates` are ranked, and there is at least one.
    pub(super) fn new(
        events: &Events,
        candidates: &'a [Candidate],
        covariates: &'a [Covariate],
        links: Option<&'a Links>,
        seed: u64,
    ) -> Self {
        let best = &candidates[0];
        let adequacy = adequacy(candidates);
        let flaw = match adequacy {
            Adequacy::Fails(check, _) => Some(check.flaw),
            Adequacy::Unchecked | Adequacy::Passes(_) | Adequacy::Nearly(_) => None,
        };
        let mut evidence = weigh(candidates, events, flaw);
        let shared = shared_effects(&mut evidence, candidates, events, seed);
        // What is shared is no longer a mere hint in some channel.
        evidence.retain(|one| one.channel.is_some() || shared.iter().all(|effect| effect.kind != one.kind));
        let mut rivals = Vec::new();
        let mut is_examined = vec![events.channels() == 1; events.channels()];
        for weighed in &evidence {
            if let Outcome::NotSeparable { rival, is_favoured: true, .. } = weighed.outcome {
                rivals.push(rival.candidate);
            }
            if let Some(channel) = weighed.channel {
                is_examined[channel] = true;
            }
        }
        let (clear_covariates, unclear_covariates) = covariates.iter().partition(|one| is_clear(one, covariates));
        Self {
            best,
            unexamined: (0..events.channels()).filter(|&channel| !is_examined[channel]).collect(),
            evidence,
            shared,
            clear_covariates,
            unclear_covariates,
            links,
            unconfirmed_links: unconfirmed(&best.fit, || links),
            certainty: certainty(candidates, &rivals),
            adequacy,
            has_few_events: events.count() < FEW_EVENTS,
            best_mistakes_rounding: mistakes_rounding(best, candidates, events),
        }
    }
}
