//! All that the findings and the verdict rest on.

use pointproc_core::Events;
use pointproc_estimate::Covariate;
use pointproc_estimate::thresholds::FEW_EVENTS;
use pointproc_hypothesis::links::Links;

use super::Candidate;
use super::covariates::is_clear;
use super::links::{Unconfirmed, unconfirmed};
use super::ranking::{Adequacy, Certainty, adequacy, certainty};
use super::weigh::{Weighed, mistakes_rounding, weigh};

/// What an analysis concludes, before it is put in words.
#[derive(Debug)]
pub(crate) struct Conclusion<'a> {
    pub(crate) best: &'a Candidate,
    pub(crate) evidence: Vec<Weighed<'a>>,
    pub(crate) clear_covariates: Vec<&'a Covariate>,
    pub(crate) unclear_covariates: Vec<&'a Covariate>,
    pub(crate) links: Option<&'a Links>,
    pub(crate) unconfirmed_links: Option<Unconfirmed>,
    pub(crate) certainty: Certainty<'a>,
    pub(crate) adequacy: Adequacy<'a>,
    pub(crate) has_few_events: bool,
    /// Whether there are several channels, and no fit that tests each one's own effects.
    pub(crate) lacks_channel_effects: bool,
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
    ) -> Self {
        let best = &candidates[0];
        let evidence = weigh(candidates, events);
        let (clear_covariates, unclear_covariates) = covariates.iter().partition(|one| is_clear(one, covariates));
        Self {
            best,
            lacks_channel_effects: events.channels() > 1 && evidence.iter().all(|one| one.channel.is_none()),
            evidence,
            clear_covariates,
            unclear_covariates,
            links,
            unconfirmed_links: unconfirmed(&best.fit, || links),
            certainty: certainty(candidates),
            adequacy: adequacy(candidates),
            has_few_events: events.count() < FEW_EVENTS,
            best_mistakes_rounding: mistakes_rounding(best, candidates, events),
        }
    }
}
