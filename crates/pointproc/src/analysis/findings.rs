//! From the fitted models to what is going on.
//!
//! The additive model holds every effect at once, so its clear effects are the findings. A simple model that beats it
//! speaks for its own kind of effect, and the additive one then adds only what that model plainly misses.

use super::fleet::{of_covariates, units_differ, unmasked};
use super::links::of_links;
use crate::report::labels::Wording;
use pointproc_estimate::{Covariate, Effect, Fit};
use pointproc_hypothesis::links::Links;
use pointproc_io::Dataset;
use pointproc_models::internal::significant;
use pointproc_models::{Kind, Units};
use pointproc_special::internal::{chi_squared_sf, mean_variance};

use super::FindingKind::{self, Clustering, Cycle, Memory, Refractory, Response, Trend, UnitsDiffer};
use super::sentences::Described;
use super::{Candidate, Finding};

/// The p-value that an effect needs to stand beside a simple model that beats the additive one.
const PLAIN: f64 = 1e-3;

/// A simple model with a larger p-value may have won by luck, as one of a dozen.
const LUCK: f64 = 0.005;

fn is_about_own_events(kind: FindingKind) -> bool {
    matches!(kind, Refractory | Clustering | Memory)
}

/// The findings on one channel. Its gap, memory and history overlap, and one habit of the events is named once.
fn of_channel(effects: &[&Effect], data: &Dataset) -> Vec<Finding> {
    let label = |channel: usize| (data.events.channels() > 1).then(|| data.channel_names[channel].clone());
    let mut found: Vec<(Finding, Described)> = Vec::new();
    for &effect in effects {
        for (kind, text) in Described::new(effect, data).sentences() {
            let channel = label(effect.channel);
            let text = channel.as_ref().map_or(text.clone(), |name| format!("Channel {name}. {text}"));
            let finding = Finding { kind, channel, source: None, p_value: effect.p_value, gain: effect.gain, text };
            found.push((finding, Described::new(effect, data)));
        }
    }
    found.sort_by(|a, b| b.0.gain.total_cmp(&a.0.gain));
    let gain_of = |name: &str, kind: FindingKind| {
        found.iter().find(|one| one.1.effect.name == name && one.0.kind == kind).map(|one| one.0.gain)
    };
    let is_regular = gain_of("gap", Refractory).is_some();
    let memory = gain_of("memory", Memory);
    let is_idle = |(finding, described): &(Finding, Described)| match described.effect.name {
        "memory" if described.is_exciting() => {
            gain_of("gap", Clustering).is_some_and(|_| !is_regular)
                || gain_of("history", Clustering).is_some_and(|gain| !is_regular || gain > finding.gain)
        }
        "memory" => gain_of("history", Clustering).is_some() && !is_regular,
        // True inhibition is strongest after the last event. Without that, a flexible trend or cycle has made it up.
        "history" if !described.is_exciting() && !is_regular => finding.p_value > PLAIN / 10.0,
        "history" => memory.is_some_and(|gain| is_regular && gain >= finding.gain),
        _ => false,
    };
    let mut findings: Vec<Finding> = Vec::new();
    for (finding, _) in found.iter().filter(|one| !is_idle(one)) {
        let is_said = |earlier: &Finding| {
            earlier.kind == finding.kind && (is_about_own_events(finding.kind) || finding.kind == Trend)
        };
        if !findings.iter().any(is_said) {
            findings.push(finding.clone());
        }
    }
    findings
}

/// Whether an effect's band leaves 1 anywhere. One that the smoothing has flattened has no size to report.
fn shows(effect: &Effect) -> bool {
    effect.lower.iter().any(|&edge| edge > 1.0) || effect.upper.iter().any(|&edge| edge < 1.0)
}

fn of_effects(fit: &Fit, data: &Dataset) -> Vec<Finding> {
    let clear: Vec<&Effect> =
        fit.effects().iter().filter(|effect| effect.is_clear && effect.source.is_none() && shows(effect)).collect();
    clear.chunk_by(|a, b| a.channel == b.channel).flat_map(|own| of_channel(own, data)).collect()
}

/// Whether the model's gaps are more even than a Poisson process's.
fn has_even_gaps(candidate: &Candidate, data: &Dataset) -> bool {
    let fit = &candidate.fit;
    let model = fit.model().as_independent().map_or(fit.model(), |parts| &*parts[0]);
    match model.as_renewal() {
        Some(law) => law.variance() < law.mean().powi(2),
        // Logistic errors of this scale spread a log gap as an exponential law does.
        None if candidate.kind == Kind::Memory => {
            fit.estimates().iter().any(|one| one.name.starts_with("scale") && one.value < 0.6)
        }
        // A model that does not give the law of its gaps is judged by the gaps that it was fitted to.
        None => {
            let pairs = data.events.trials().iter().flat_map(|trial| trial.offsets().windows(2));
            let (mean, variance) = mean_variance(&pairs.map(|pair| pair[1] - pair[0]).collect::<Vec<_>>());
            variance < mean * mean
        }
    }
}

/// Imperfect repair is a trend as far as repairs fail, and an effect of the last event as far as they work.
fn kinds_of_repair(fit: &Fit) -> Vec<FindingKind> {
    let (Some(shape), Some(q)) = (fit.estimate("shape"), fit.estimate("q")) else { return Vec::new() };
    let of_gaps = if shape.value > 1.0 { Refractory } else { Clustering };
    match q.interval.map(|[low, high]| [low > 0.0, high < 1.0]) {
        Some([true, true]) => vec![of_gaps, Trend],
        Some([true, false]) => vec![Trend],
        Some([false, true]) => vec![of_gaps],
        _ => vec![if q.value > 0.5 { Trend } else { of_gaps }],
    }
}

/// The kinds of finding that a simple model stands for.
fn kinds_of(candidate: &Candidate, data: &Dataset) -> Vec<FindingKind> {
    let fit = &candidate.fit;
    let is_weighty =
        |one: &pointproc_estimate::Estimate| one.standard_error.is_some_and(|error| one.value.abs() > 3.0 * error);
    match candidate.kind {
        Kind::Trend => vec![Trend],
        Kind::Repair => kinds_of_repair(fit),
        Kind::Season => vec![Cycle],
        Kind::Excitation => vec![Clustering],
        Kind::Memory
            if has_even_gaps(candidate, data)
                && fit.estimates().iter().any(|one| one.name.starts_with("phi") && is_weighty(one)) =>
        {
            vec![Refractory, Memory]
        }
        Kind::Renewal | Kind::Memory if has_even_gaps(candidate, data) => vec![Refractory],
        Kind::Renewal | Kind::Memory => vec![Clustering],
        _ => Vec::new(),
    }
}

/// A sentence with an interval for a simple model: on its one break, on what one event triggers, or on its first number.
fn size_of(fit: &Fit, data: &Dataset) -> Option<String> {
    let range = |[low, high]: [f64; 2]| format!("{} to {}", significant(low, 2), significant(high, 2));
    let mut breaks = fit.estimates().iter().filter(|one| one.name.starts_with("breaks"));
    if let Some([low, high]) = breaks.next().filter(|_| breaks.next().is_none()).and_then(|only| only.interval) {
        let [from, to] = [low, high].map(|end| data.axis.moment(end, (high - low) / 5.0));
        return Some(format!("The break lies between {from} and {to}."));
    }
    let ratio = fit.derived().into_iter().find(|one| one.name == "branching_ratio").and_then(|one| one.interval);
    ratio.map(|ends| format!("The branching ratio's interval is {}.", range(ends)))
}

fn of_simple(best: &Candidate, steady: &Fit, smooth: &[Finding], data: &Dataset) -> Vec<Finding> {
    let fit = &best.fit;
    let gain = fit.log_likelihood() - steady.log_likelihood();
    let extra = (fit.effective_parameters() - steady.effective_parameters()).max(1.0);
    // What the score charges beyond its parameters is the cost of having searched.
    let searched = fit.score() + 2.0 * fit.log_likelihood() - 4.0 * fit.effective_parameters() - 1.0;
    let p_value = chi_squared_sf(extra, (2.0 * gain - searched).max(0.0));
    let kinds = if p_value < LUCK { kinds_of(best, data) } else { Vec::new() };
    let finding = |&kind: &FindingKind| {
        let same = smooth.iter().find(|other| other.kind == kind);
        let own = fit.model().describe(data.events.span(), &Wording(data));
        let text = match (size_of(fit, data), same) {
            (Some(size), _) => format!("{own} {size}"),
            (None, Some(same)) if kinds.last() != Some(&kind) || kind == Cycle => same.text.clone(),
            (None, Some(same)) => format!("{own} {}", same.text),
            (None, None) if kinds.last() != Some(&kind) && best.kind == Kind::Repair => {
                format!("A repair {} the rate for a while.", if kind == Refractory { "lowers" } else { "raises" })
            }
            (None, None) if kinds.last() != Some(&kind) => {
                "The events are more regular than chance would make them.".into()
            }
            (None, None) => own,
        };
        let shared = same.filter(|_| kinds.len() > 1);
        let p_value = shared.map_or(p_value, |same| same.p_value);
        Finding { kind, channel: None, source: None, p_value, gain: shared.map_or(gain, |same| same.gain), text }
    };
    kinds.iter().map(finding).collect()
}

/// Whether the events fall on so coarse a grid that their gaps look regular for that reason alone.
pub(super) fn is_rounding(best: &Candidate, additive: Option<&Candidate>, data: &Dataset) -> bool {
    let is_coarse = data.events.resolution().is_some_and(|step| step * data.events.mean_rate() > 0.03);
    let has_gap =
        |additive: &Candidate| additive.fit.effects().iter().any(|effect| effect.name == "gap" && effect.is_clear);
    is_coarse
        && matches!(best.kind, Kind::Renewal | Kind::Memory)
        && additive.is_some_and(|additive| !has_gap(additive))
}

/// What the findings and the verdict rest on.
pub(super) struct Grounds<'a> {
    pub(super) data: &'a Dataset,
    /// Best first.
    pub(super) candidates: &'a [Candidate],
    pub(super) covariates: &'a [Covariate],
    pub(super) links: Option<&'a Links>,
}

/// The findings, largest first.
pub(super) fn findings(grounds: &Grounds) -> Vec<Finding> {
    let Grounds { data, candidates, covariates, links } = *grounds;
    let of_kind = |kind: Kind| candidates.iter().find(|candidate| candidate.kind == kind);
    let best = unmasked(candidates, data).unwrap_or(&candidates[0]);
    let additive = of_kind(Kind::Mixed);
    let smooth = additive.map_or(Vec::new(), |additive| of_effects(&additive.fit, data));
    let speaks_alone = best.kind == Kind::Mixed
        || (additive.is_some() && data.events.channels() > 1 && best.kind != Kind::Steady)
        || (data.events.channels() > 1 && best.fit.model().as_hawkes().is_some())
        || is_rounding(best, additive, data);
    let mut findings = match of_kind(Kind::Steady) {
        Some(steady) if !speaks_alone => {
            let mut own = of_simple(best, &steady.fit, &smooth, data);
            let is_rival = |kind: FindingKind| {
                let is_alike =
                    |other: FindingKind| other == kind || (is_about_own_events(other) && is_about_own_events(kind));
                own.iter().any(|one| is_alike(one.kind) || (one.kind == Trend && kind == Response))
            };
            let misses = additive.is_some_and(|additive| additive.fit.aic() < best.fit.aic());
            let more: Vec<Finding> =
                smooth.iter().filter(|one| misses && one.p_value < PLAIN && !is_rival(one.kind)).cloned().collect();
            // One course in every trial is a response, whichever model describes it.
            if let Some(response) = smooth.iter().find(|one| one.kind == Response) {
                own.iter_mut().filter(|one| one.kind == Trend).for_each(|one| *one = response.clone());
            }
            [own, more].concat()
        }
        _ => smooth,
    };
    // Clustering also spreads the units' counts, so beside it a frailty needs the additive model's word.
    let may_mimic = findings.iter().any(|one| is_about_own_events(one.kind)) && best.fit.model().as_fleet().is_none();
    let is_borne_out = findings.iter().any(|one| one.kind == UnitsDiffer);
    if let Some(frailty) = units_differ(candidates, data).filter(|_| is_borne_out || !may_mimic) {
        findings.retain(|one| one.kind != UnitsDiffer);
        findings.push(frailty);
    }
    findings.extend(of_covariates(covariates, data));
    findings.extend(links.into_iter().flat_map(|result| of_links(result, data)));
    findings.sort_by(|a, b| b.gain.total_cmp(&a.gain));
    findings
}
