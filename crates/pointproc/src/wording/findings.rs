//! A sentence for each thing that was found.

use pointproc_estimate::Covariate;
use pointproc_estimate::internal::{Size, TermKind, TermTest};
use pointproc_hypothesis::links::Link;
use pointproc_io::Dataset;
use pointproc_models::internal::{listed, significant};
use pointproc_models::{Kind, Units};

use super::curves::curve_sentence;
use super::labels::{Wording, worst_units};
use super::links::link_phrase;
use super::numbers::range;
use crate::analysis::claims::Claim;
use crate::analysis::conclusion::Conclusion;
use crate::analysis::pooling::SharedEffect;
use crate::analysis::weigh::Weighed;
use crate::analysis::{Candidate, Finding, FindingKind};

/// The worst units that a sentence names.
const NAMED_UNITS: usize = 3;

/// What a model says of the events, in its own words.
pub(super) fn description(candidate: &Candidate, data: &Dataset) -> String {
    candidate.fit.model().describe(data.events.span(), &Wording(data))
}

/// A term of which nothing is known but its kind.
fn bare_sentence(claim: &Claim) -> &'static str {
    let is_repair = claim.candidate.kind == Kind::Repair;
    match claim.term.kind {
        TermKind::Trend => "The rate changes over time.",
        TermKind::Response => "The rate follows one course in every trial.",
        TermKind::Cycle => "The rate follows a cycle.",
        TermKind::UnitsDiffer => "The trials or units differ.",
        TermKind::Refractory if is_repair => "A repair lowers the rate for a while.",
        TermKind::Refractory => "The events are more regular than chance would make them.",
        TermKind::Clustering if is_repair => "A repair raises the rate for a while.",
        TermKind::Clustering => "The events come in bursts.",
        TermKind::Memory => "Each gap depends on the gaps before it.",
    }
}

fn frailty_sentence(candidate: &Candidate, variance: f64, interval: Option<[f64; 2]>, data: &Dataset) -> String {
    let spread = |variance: f64| format!("{}%", significant(100.0 * variance.sqrt(), 2));
    let interval = interval.map_or(String::new(), |ends| format!(" ({})", ends.map(spread).join(" to ")));
    let mut named = Vec::new();
    for (name, unit) in worst_units(&candidate.fit, data, NAMED_UNITS) {
        let measure = if named.is_empty() { " a typical unit's rate" } else { "" };
        named.push(format!("{name} ({} times{measure})", significant(unit.factor, 2)));
    }
    format!(
        "The units differ: their own rates spread by {}{interval} about the typical one. The worst are {}.",
        spread(variance),
        listed(named)
    )
}

pub(super) fn size_sentence(claim: &Claim, data: &Dataset) -> Option<String> {
    Some(match claim.term.size? {
        Size::Curve(_) => curve_sentence(claim.curve()?, claim.term.kind, data),
        Size::Break([low, high]) => {
            let [from, to] = [low, high].map(|end| data.axis.moment(end, (high - low) / 5.0));
            format!("The break lies between {from} and {to}.")
        }
        Size::BranchingRatio(ends) => format!("The branching ratio's interval is {}.", range(ends, 2)),
        Size::Frailty(variance, interval) => frailty_sentence(claim.candidate, variance, interval, data),
    })
}

/// The claims whose sizes say all that there is to say of a kind, whichever fit has shown it to be present.
fn clearest<'a>(weighed: &Weighed<'a>) -> Vec<Claim<'a>> {
    let claims = weighed.claims.iter().copied();
    match weighed.kind {
        // Each of several cycles is a finding.
        TermKind::Cycle | TermKind::Response => claims.filter(|claim| claim.curve().is_some()).collect(),
        TermKind::UnitsDiffer => {
            claims.filter(|claim| matches!(claim.term.size, Some(Size::Frailty(..)))).take(1).collect()
        }
        TermKind::Trend | TermKind::Refractory | TermKind::Clustering | TermKind::Memory => Vec::new(),
    }
}

/// What a model's own description would be worth as the sentence of a finding.
enum Description {
    /// The model holds all the findings, and nothing else.
    Whole,
    /// It is the best model, and all that it holds was found. But it speaks as if nothing else were going on.
    Partial,
    Misleading,
}

impl Description {
    fn of(claim: &Claim, conclusion: &Conclusion) -> Self {
        let is_held = |weighed: &&Weighed| weighed.claims.iter().any(|one| one.is_by(claim.candidate));
        let is_found = |weighed: &&Weighed| weighed.outcome.found().is_some();
        let all = || conclusion.evidence.iter();
        if !claim.is_first || !all().filter(is_held).all(|weighed| is_found(&weighed)) {
            Self::Misleading
        } else if all().filter(is_found).all(|weighed| is_held(&weighed)) {
            Self::Whole
        } else if claim.is_by(conclusion.best) {
            Self::Partial
        } else {
            Self::Misleading
        }
    }
}

/// A simple model's description, followed by its own size or by that of a curve; or a curve alone.
fn claim_sentence(claim: &Claim, weighed: &Weighed, conclusion: &Conclusion, data: &Dataset) -> String {
    let own_size = size_sentence(claim, data);
    if claim.curve().is_some() {
        return own_size.unwrap_or_default();
    }
    let curve =
        weighed.claims.iter().find(|other| other.curve().is_some()).and_then(|other| size_sentence(other, data));
    let described = description(claim.candidate, data);
    let parts = match (Description::of(claim, conclusion), curve) {
        (Description::Whole, curve) => [Some(described), own_size.or(curve)],
        (Description::Partial, curve) => {
            let name = claim.candidate.name;
            [Some(format!("By {name}, which leaves the other findings out: {described}")), own_size.or(curve)]
        }
        (Description::Misleading, Some(curve)) => [None, Some(curve)],
        (Description::Misleading, None) => [Some(bare_sentence(claim).to_owned()), own_size],
    };
    parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

fn of_term(weighed: &Weighed, conclusion: &Conclusion, data: &Dataset) -> Vec<Finding> {
    let Some(claim) = weighed.outcome.found() else { return Vec::new() };
    let channel = weighed.channel.map(|channel| data.channel_names[channel].clone());
    let finding = |TermTest { p_value, gain }, text: String| Finding {
        kind: FindingKind::of(weighed.kind),
        channel: channel.clone(),
        source: None,
        p_value,
        gain,
        text: match &channel {
            Some(name) => format!("Channel {name}. {text}"),
            None => text,
        },
    };
    match &clearest(weighed)[..] {
        [] => {
            // The best model speaks if it can, though another may have shown more surely that the kind is present.
            let speaker = weighed.claims.iter().find(|one| one.is_by(conclusion.best) && one.curve().is_none());
            vec![finding(claim.test, claim_sentence(speaker.unwrap_or(&claim), weighed, conclusion, data))]
        }
        some => some.iter().filter_map(|one| Some(finding(one.test, size_sentence(one, data)?))).collect(),
    }
}

fn of_shared(effect: &SharedEffect, data: &Dataset) -> Finding {
    let whose = if effect.channels == data.events.channels() { "All" } else { "The other" };
    let sentence = curve_sentence(&effect.curve, effect.kind, data);
    Finding {
        kind: FindingKind::of(effect.kind),
        channel: None,
        source: None,
        p_value: effect.test.p_value,
        gain: effect.test.gain,
        text: format!("{whose} {} channels together, though none shows it clearly alone. {sentence}", effect.channels),
    }
}

/// A rate ratio with its interval, to enough digits to tell it from 1.
pub(super) fn rate_ratio(covariate: &Covariate) -> String {
    let digits = 2 + (-covariate.coefficient.abs().log10()).clamp(0.0, 8.0).round() as usize;
    format!("{} ({})", significant(covariate.ratio, digits), range(covariate.interval, digits))
}

fn of_covariate(covariate: &Covariate, data: &Dataset) -> Finding {
    let channel = (data.events.channels() > 1).then(|| data.channel_names[covariate.channel].clone());
    let whose = channel.as_ref().map_or("the rate".into(), |name| format!("the rate of channel {name}"));
    // A level of a factor is named like `site[coast]`, and a number by its column alone.
    let is_level = covariate.name.ends_with(']') && data.columns.iter().all(|column| column.name != covariate.name);
    let change = if is_level { "The level" } else { "One more unit of" };
    let error = covariate.robust_error.unwrap_or(0.0).max(covariate.standard_error);
    Finding {
        kind: FindingKind::Covariate,
        channel,
        source: None,
        p_value: covariate.p_value,
        gain: 0.5 * (covariate.coefficient / error).powi(2),
        text: format!("{change} {} goes with {} times {whose}.", covariate.name, rate_ratio(covariate)),
    }
}

fn of_link(link: &Link, data: &Dataset) -> Finding {
    Finding {
        kind: FindingKind::Link,
        channel: Some(data.channel_names[link.target].clone()),
        source: Some(data.channel_names[link.source].clone()),
        p_value: link.p_value,
        gain: -link.p_value.max(f64::MIN_POSITIVE).ln(),
        text: format!("A {}", link_phrase(link, data)),
    }
}

/// The findings, largest first.
pub(crate) fn findings(conclusion: &Conclusion, data: &Dataset) -> Vec<Finding> {
    let mut findings: Vec<Finding> =
        conclusion.evidence.iter().flat_map(|weighed| of_term(weighed, conclusion, data)).collect();
    findings.extend(conclusion.shared.iter().map(|effect| of_shared(effect, data)));
    findings.extend(conclusion.clear_covariates.iter().map(|covariate| of_covariate(covariate, data)));
    if let Some(links) = conclusion.links {
        findings.extend(links.found().into_iter().map(|link| of_link(link, data)));
    }
    findings.sort_by(|a, b| b.gain.total_cmp(&a.gain));
    findings
}
