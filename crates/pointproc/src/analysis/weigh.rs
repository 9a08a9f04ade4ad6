//! From the terms of all fits to evidence, by one rule.
//!
//! A fit *claims* a term if the term's test is significant, once corrected for all the terms that were tried (Holm 1979).
//! Each claim is then set against the best fit that makes no such claim.
//!
//! - If that fit claims nothing in its place, the question is whether the term is needed, and a test answers it.
//! - If it claims something else, the two are rival explanations, which no test can order. A decisive lead in score
//!   settles the matter, and anything less leaves them not separable.

use std::collections::{BTreeMap, BTreeSet};

use pointproc_core::Events;
use pointproc_estimate::internal::{Size, TermKind, TermTest};
use pointproc_estimate::thresholds::{COARSE_GRID, DECISIVE, PER_PARAMETER, SIGNIFICANCE};
use pointproc_estimate::{Effect, Fit, Term};
use pointproc_models::Kind;
use pointproc_models::internal::EffectKind;
use pointproc_special::internal::{chi_squared_sf, sorted};

use super::Candidate;

/// A term of one fit, with its test.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Claim<'a> {
    pub(crate) candidate: &'a Candidate,
    pub(crate) term: Term,
    pub(crate) test: TermTest,
    /// Whether it is the first that its fit claims, and so the one of which the model's description speaks.
    pub(crate) is_first: bool,
}

impl<'a> Claim<'a> {
    /// The smooth effect behind it, if there is one.
    pub(crate) fn curve(&self) -> Option<&'a Effect> {
        match self.term.size {
            Some(Size::Curve(place)) => self.candidate.fit.effects().get(place),
            _ => None,
        }
    }
}

/// Another explanation of the same events.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Rival<'a> {
    pub(crate) kind: TermKind,
    pub(crate) candidate: &'a Candidate,
}

/// What the events say of a kind of term.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Outcome<'a> {
    Present(Claim<'a>),
    /// Of two kinds that are not separable, the one that is favoured counts as a finding.
    NotSeparable {
        claim: Claim<'a>,
        rival: Rival<'a>,
        is_favoured: bool,
    },
    Absent,
}

impl<'a> Outcome<'a> {
    /// The claim that makes it a finding.
    pub(crate) fn found(&self) -> Option<Claim<'a>> {
        match *self {
            Self::Present(claim) | Self::NotSeparable { claim, is_favoured: true, .. } => Some(claim),
            Self::NotSeparable { .. } | Self::Absent => None,
        }
    }

    fn strength(&self) -> u8 {
        match self {
            Self::Absent => 0,
            Self::NotSeparable { is_favoured: false, .. } => 1,
            Self::NotSeparable { is_favoured: true, .. } => 2,
            Self::Present(_) => 3,
        }
    }
}

/// The evidence on one kind of term, on one channel.
#[derive(Debug, Clone)]
pub(crate) struct Weighed<'a> {
    pub(crate) kind: TermKind,
    pub(crate) channel: Option<usize>,
    pub(crate) outcome: Outcome<'a>,
    /// Every claim to it, the best fit's first. Each may add a size to the finding.
    pub(crate) claims: Vec<Claim<'a>>,
    /// The smooth effects of this kind, claimed or not.
    pub(crate) curves: Vec<&'a Effect>,
}

/// All that one fit claims of one channel.
struct Account<'a> {
    candidate: &'a Candidate,
    claims: Vec<Claim<'a>>,
}

impl Account<'_> {
    fn has(&self, kind: TermKind) -> bool {
        self.claims.iter().any(|claim| claim.term.kind == kind)
    }

    /// Whether it could be `other` in disguise, however well it fits.
    fn may_mimic(&self, other: &Self) -> bool {
        self.claims.iter().filter_map(|claim| claim.term.confounded_with).any(|kind| other.has(kind))
    }

    /// Whether it explains by units that differ what `other` explains by earlier events. Where the score cannot choose, that
    /// is the plainer reading: the counts of such units have the law of contagion (Feller 1943), and units nearly always do differ.
    fn is_plainer_than(&self, other: &Self) -> bool {
        let blames_events = |claim: &Claim| claim.term.kind.is_of_past_events() && !self.has(claim.term.kind);
        self.has(TermKind::UnitsDiffer) && !other.has(TermKind::UnitsDiffer) && other.claims.iter().any(blames_events)
    }
}

/// The likelihood-ratio test of `larger` against `smaller`, less what the former's searches would gain by chance.
fn likelihood_ratio(larger: &Fit, smaller: &Fit) -> TermTest {
    let gain = larger.log_likelihood() - smaller.log_likelihood();
    let extra = larger.effective_parameters() - smaller.effective_parameters();
    // The term takes at least one parameter. Any that `smaller` spends on other things are charged as in the score.
    let freedom = extra.max(1.0);
    let statistic = 2.0 * gain - (larger.search_cost() - smaller.search_cost()) + PER_PARAMETER * (freedom - extra);
    TermTest { p_value: chi_squared_sf(freedom, statistic.max(0.0)), gain }
}

/// Whether a term is needed, when `without` has nothing in its place.
fn as_extension<'a>(mut claim: Claim<'a>, without: &Account<'a>, level: f64) -> Outcome<'a> {
    let (own, other) = (&claim.candidate.fit, &without.candidate.fit);
    if claim.term.test.is_none() {
        claim.test.p_value = claim.test.p_value.max(likelihood_ratio(own, other).p_value);
    }
    // A fit that is worse by both criteria may only be using the term to make up for its own faults.
    let is_beaten = own.score() > other.score() && own.aic() > other.aic();
    if is_beaten || claim.test.p_value > level {
        return Outcome::Absent;
    }
    match claim.term.confounded_with.filter(|&kind| without.has(kind)) {
        Some(kind) => {
            Outcome::NotSeparable { claim, rival: Rival { kind, candidate: without.candidate }, is_favoured: true }
        }
        None => Outcome::Present(claim),
    }
}

/// Which of two explanations holds, when `without` has a term of `rival_kind` in the claim's place.
fn as_rival<'a>(claim: Claim<'a>, with: &Account<'a>, without: &Account<'a>, rival_kind: TermKind) -> Outcome<'a> {
    let lead = with.candidate.lead_over(without.candidate);
    if lead >= DECISIVE && !with.may_mimic(without) {
        Outcome::Present(claim)
    } else if lead <= -DECISIVE && !without.may_mimic(with) {
        Outcome::Absent
    } else {
        let is_favoured = with.is_plainer_than(without) || (lead > 0.0 && !without.is_plainer_than(with));
        Outcome::NotSeparable { claim, rival: Rival { kind: rival_kind, candidate: without.candidate }, is_favoured }
    }
}

/// The strongest outcome of all claims to a `kind`, and those claims. The `accounts` are ranked.
fn judge<'a>(kind: TermKind, accounts: &[Account<'a>], level: f64) -> (Outcome<'a>, Vec<Claim<'a>>) {
    let without = accounts.iter().find(|account| !account.has(kind));
    let mut strongest = Outcome::Absent;
    let mut claims = Vec::new();
    for with in accounts {
        let mut own: Vec<Claim> = with.claims.iter().filter(|claim| claim.term.kind == kind).copied().collect();
        own.sort_by(|a, b| b.test.gain.total_cmp(&a.test.gain));
        for &claim in &own {
            let outcome = match without {
                None => Outcome::Present(claim),
                Some(without) => match without.claims.iter().find(|other| !with.has(other.term.kind)) {
                    None => as_extension(claim, without, level),
                    Some(other) => as_rival(claim, with, without, other.term.kind),
                },
            };
            if outcome.strength() > strongest.strength() {
                strongest = outcome;
            }
        }
        claims.extend(own);
    }
    (strongest, claims)
}

/// Whether a model of the gaps may owe its fit to a coarse grid, on which rounding looks like regularity. The smooth hazard
/// is fitted at the grid's points alone, so it decides.
pub(super) fn mistakes_rounding(candidate: &Candidate, candidates: &[Candidate], events: &Events) -> bool {
    let is_coarse = events.resolution().is_some_and(|step| step * events.mean_rate() > COARSE_GRID);
    let is_of_gaps = matches!(candidate.kind, Kind::Renewal | Kind::Memory | Kind::Repair)
        && candidate.terms.iter().any(|term| term.kind.is_of_past_events());
    let mut smooth = candidates.iter().map(|other| other.fit.effects()).filter(|effects| !effects.is_empty());
    let has_hazard = |effects: &[Effect]| effects.iter().any(|one| one.kind() == EffectKind::Gap && one.is_clear);
    is_coarse && is_of_gaps && smooth.next().is_some_and(|effects| !has_hazard(effects))
}

/// The terms of each channel, significant or not. One with no test of its own is tested against the constant rate. Terms on
/// all channels at once count only if no fit tests each channel alone.
fn by_channel<'a>(candidates: &'a [Candidate], events: &Events) -> BTreeMap<Option<usize>, Vec<Claim<'a>>> {
    let steady = candidates.iter().find(|candidate| candidate.kind == Kind::Steady);
    let mut channels: BTreeMap<_, Vec<Claim>> = BTreeMap::new();
    for candidate in candidates.iter().filter(|candidate| !mistakes_rounding(candidate, candidates, events)) {
        for &term in &candidate.terms {
            if let Some(test) = term.test.or_else(|| Some(likelihood_ratio(&candidate.fit, &steady?.fit))) {
                channels.entry(term.channel).or_default().push(Claim { candidate, term, test, is_first: false });
            }
        }
    }
    if channels.len() > 1 {
        channels.remove(&None);
    }
    // A simple model's trend through repeated trials is their response, if the curve of that course says so.
    for terms in channels.values_mut().filter(|terms| terms.iter().any(|one| one.term.kind == TermKind::Response)) {
        for one in terms.iter_mut().filter(|one| one.term.kind == TermKind::Trend && one.curve().is_none()) {
            one.term.kind = TermKind::Response;
        }
    }
    channels
}

/// Holm's step-down level: a p-value is significant among all of them if it is no larger.
fn holm_level(p_values: Vec<f64>) -> f64 {
    let p_values = sorted(p_values);
    let level = |rejected: usize| SIGNIFICANCE / (p_values.len() - rejected) as f64;
    (0..p_values.len()).find(|&place| p_values[place] > level(place)).map_or(SIGNIFICANCE, level)
}

/// What each fit claims of one channel, best first.
fn accounts<'a>(terms: &[Claim<'a>], candidates: &'a [Candidate], level: f64) -> Vec<Account<'a>> {
    let mut accounts = Vec::new();
    for candidate in candidates {
        let mut claims: Vec<Claim> = terms.iter().filter(|one| one.candidate.name == candidate.name).copied().collect();
        // Only the constant rate says that nothing is going on. Any other fit without terms says nothing.
        if claims.is_empty() && candidate.kind != Kind::Steady {
            continue;
        }
        claims.retain(|claim| claim.test.p_value <= level);
        if let Some(first) = claims.first_mut() {
            first.is_first = true;
        }
        accounts.push(Account { candidate, claims });
    }
    accounts
}

/// The evidence on every kind of term that some fit has looked for. The `candidates` are ranked.
pub(super) fn weigh<'a>(candidates: &'a [Candidate], events: &Events) -> Vec<Weighed<'a>> {
    let channels = by_channel(candidates, events);
    let level = holm_level(channels.values().flatten().map(|one| one.test.p_value).collect());
    let mut evidence = Vec::new();
    for (&channel, terms) in &channels {
        let accounts = accounts(terms, candidates, level);
        let sought: BTreeSet<TermKind> = terms.iter().map(|one| one.term.kind).collect();
        for kind in sought {
            let (outcome, claims) = judge(kind, &accounts, level);
            let own = || terms.iter().filter(|one| one.term.kind == kind);
            // That a model with only this term loses to one with only another does not show that the events lack it.
            let is_untested = !claims.is_empty() && own().all(|one| one.term.test.is_none());
            if !(is_untested && matches!(outcome, Outcome::Absent)) {
                evidence.push(Weighed {
                    kind,
                    channel,
                    outcome,
                    claims,
                    curves: own().filter_map(Claim::curve).collect(),
                });
            }
        }
    }
    evidence
}
