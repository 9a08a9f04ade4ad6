//! The terms of all fits, each with its test, and the level at which they count.

use std::collections::BTreeMap;

use pointproc_core::Events;
use pointproc_estimate::internal::{Size, TermKind, TermTest};
use pointproc_estimate::thresholds::{COARSE_GRID, PER_PARAMETER, SIGNIFICANCE};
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
    /// Whether it is the first significant term of its fit, and so the one of which the model's description speaks.
    pub(crate) is_first: bool,
}

impl<'a> Claim<'a> {
    pub(crate) fn kind(&self) -> TermKind {
        self.term.kind
    }

    /// The smooth effect behind it, if there is one.
    pub(crate) fn curve(&self) -> Option<&'a Effect> {
        match self.term.size {
            Some(Size::Curve(place)) => self.candidate.fit.effects().get(place),
            _ => None,
        }
    }

    pub(crate) fn is_by(&self, candidate: &Candidate) -> bool {
        self.candidate.name == candidate.name
    }

    /// Whether it would be significant if nothing else had been tried.
    pub(super) fn is_suggestive(&self) -> bool {
        self.test.p_value <= SIGNIFICANCE
    }
}

/// Every term, significant or not, with the best fit's first.
pub(super) struct Claims<'a> {
    /// By channel. Events of one channel have the key `None`.
    pub(super) by_channel: BTreeMap<Option<usize>, Vec<Claim<'a>>>,
    /// With several channels, the terms that do not say on which one they act.
    pub(super) unplaced: Vec<Claim<'a>>,
    /// The p-value up to which a term is significant, given all that were tried.
    pub(super) level: f64,
}

/// The likelihood-ratio test of `larger` against `smaller`, less what the former's searches would gain by chance.
pub(super) fn likelihood_ratio(larger: &Fit, smaller: &Fit) -> TermTest {
    let gain = larger.log_likelihood() - smaller.log_likelihood();
    let extra = larger.effective_parameters() - smaller.effective_parameters();
    // The term takes at least one parameter. Any that `smaller` spends on other things are charged as in the score.
    let freedom = extra.max(1.0);
    let statistic = 2.0 * gain - (larger.search_cost() - smaller.search_cost()) + PER_PARAMETER * (freedom - extra);
    TermTest { p_value: chi_squared_sf(freedom, statistic.max(0.0)), gain }
}

/// The step-down level of Holm (1979): a p-value is significant among all of them if it is no larger.
fn holm_level(p_values: Vec<f64>) -> f64 {
    let p_values = sorted(p_values);
    let level = |rejected: usize| SIGNIFICANCE / (p_values.len() - rejected) as f64;
    (0..p_values.len()).find(|&place| p_values[place] > level(place)).map_or(SIGNIFICANCE, level)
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

/// A simple model's trend through repeated trials is their response, if the curve of that course says so.
fn name_responses(claims: &mut [Claim]) {
    if claims.iter().any(|claim| claim.kind() == TermKind::Response) {
        for claim in claims.iter_mut().filter(|claim| claim.kind() == TermKind::Trend && claim.curve().is_none()) {
            claim.term.kind = TermKind::Response;
        }
    }
}

impl<'a> Claims<'a> {
    /// The `candidates` are ranked. A term with no test of its own is tested against the constant rate.
    pub(super) fn of(candidates: &'a [Candidate], events: &Events) -> Self {
        let steady = candidates.iter().find(|candidate| candidate.kind == Kind::Steady);
        let mut all = Vec::new();
        for candidate in candidates.iter().filter(|candidate| !mistakes_rounding(candidate, candidates, events)) {
            for &term in &candidate.terms {
                let test = term.test.or_else(|| Some(likelihood_ratio(&candidate.fit, &steady?.fit)));
                all.extend(test.map(|test| Claim { candidate, term, test, is_first: false }));
            }
        }
        name_responses(&mut all);
        let (unplaced, placed): (Vec<Claim>, Vec<Claim>) =
            all.into_iter().partition(|claim| events.channels() > 1 && claim.term.channel.is_none());
        let level = holm_level(placed.iter().map(|claim| claim.test.p_value).collect());
        let mut by_channel: BTreeMap<_, Vec<Claim>> = BTreeMap::new();
        for claim in placed {
            by_channel.entry(claim.term.channel).or_default().push(claim);
        }
        Self { by_channel, unplaced, level }
    }
}

#[cfg(test)]
mod tests {
    use super::holm_level;

    #[test]
    fn the_level_steps_down_until_a_test_fails() {
        // 0.01 passes 0.05/4 and 0.015 passes 0.05/3. Then 0.03 fails 0.05/2, so 0.04 is never reached.
        assert_eq!(holm_level(vec![0.04, 0.01, 0.03, 0.015]), 0.025);
        assert_eq!(holm_level(vec![0.02, 0.02, 0.02, 0.02]), 0.0125);
        assert_eq!(holm_level(vec![0.01, 0.04]), 0.05);
    }
}
