//! Findings on a fleet: units that differ, and covariates.

use pointproc_estimate::{Covariate, FitError, FitOptions, fit};
use pointproc_io::Dataset;
use pointproc_models::Kind;
use pointproc_models::internal::{listed, significant};

use super::{Candidate, Finding, FindingKind};
use crate::report::fleet::worst_units;
use crate::report::{p_value, range};

/// The p-value below which a frailty is a finding.
const CLEAR: f64 = 0.02;

/// The lead in score by which an effect of past events must beat a frailty.
const DECISIVE: f64 = 10.0;

fn with_frailty(candidates: &[Candidate]) -> Option<&Candidate> {
    let best = candidates.iter().find(|candidate| candidate.fit.detail("frailty_p_value").is_some())?;
    (best.fit.detail("frailty_p_value")?[0] < CLEAR).then_some(best)
}

/// The model with a frailty that speaks in place of the best one, if that may be a frailty in disguise.
///
/// A unit that each event leaves worse for good has just the law of a gamma frailty with a growing rate (Feller 1943).
/// So only an effect that fades within the window, and fits clearly better, counts as one.
pub(super) fn unmasked<'a>(candidates: &'a [Candidate], data: &Dataset) -> Option<&'a Candidate> {
    let best = &candidates[0];
    let frail = with_frailty(candidates)?;
    let is_of_past = matches!(best.kind, Kind::Excitation | Kind::Renewal | Kind::Memory | Kind::Repair);
    let is_lasting = best.fit.estimate("beta").is_some_and(|decay| decay.value * data.events.longest() < 3.0);
    let is_close = frail.fit.score() - best.fit.score() < DECISIVE;
    (is_of_past && (is_lasting || is_close)).then_some(frail)
}

/// That the units differ, according to the best of the `candidates` with a frailty.
pub(super) fn units_differ(candidates: &[Candidate], data: &Dataset) -> Option<Finding> {
    let fit = &with_frailty(candidates)?.fit;
    let p_value = fit.detail("frailty_p_value")?[0];
    let theta = fit.estimate("theta")?;
    let percent = |theta: f64| format!("{}%", significant(100.0 * theta.sqrt(), 2));
    let interval = theta.interval.map_or(String::new(), |ends| format!(" ({})", ends.map(percent).join(" to ")));
    let worst = worst_units(fit, data).into_iter().take(3);
    let named =
        worst.map(|(name, unit)| format!("{name} ({} times a typical unit's rate)", significant(unit.factor, 2)));
    let text = format!(
        "The units differ: their own rates spread by {}{interval} about the typical one. The worst are {}.",
        percent(theta.value),
        listed(named.enumerate().map(|(rank, text)| if rank > 0 {
            text.replace(" a typical unit's rate", "")
        } else {
            text
        }))
    );
    let gain = fit.detail("frailty_statistic")?[0] / 2.0;
    Some(Finding { kind: FindingKind::UnitsDiffer, channel: None, source: None, p_value, gain, text })
}

/// The effects of the covariates, by the model that assumes least. Fails on one whose effect the events cannot tell.
pub(super) fn regression(
    candidates: &[Candidate],
    data: &Dataset,
    options: &FitOptions,
) -> Result<Vec<Covariate>, FitError> {
    let events = &data.events;
    if events.covariate_names().is_empty() {
        return Ok(Vec::new());
    }
    let steady = fit("poisson", &events.pooled(), options)?;
    let free = fit("andersen-gill", events, options).ok();
    let additive = candidates.iter().find(|candidate| candidate.kind == Kind::Mixed).map(|mixed| &mixed.fit);
    let fits = free.iter().chain(additive).chain((events.channels() == 1).then_some(&steady));
    Ok(fits.map(|fit| fit.covariates()).find(|own| !own.is_empty()).unwrap_or_default().to_vec())
}

/// Whether an effect is significant at 5%, given how many were tried.
fn is_clear(one: &Covariate, all: &[Covariate]) -> bool {
    one.p_value * (all.len() as f64) < 0.05
}

fn size(one: &Covariate) -> String {
    let digits = 2 + (-one.coefficient.abs().log10()).clamp(0.0, 8.0).round() as usize;
    format!("{} ({})", significant(one.ratio, digits), range(one.interval, digits))
}

pub(super) fn of_covariates(all: &[Covariate], data: &Dataset) -> Vec<Finding> {
    let finding = |one: &Covariate| {
        let channel = (data.events.channels() > 1).then(|| data.channel_names[one.channel].clone());
        let whose = channel.as_ref().map_or("the rate".into(), |name| format!("the rate of channel {name}"));
        let cause = if one.name.ends_with(']') {
            format!("The level {}", one.name)
        } else {
            format!("One more unit of {}", one.name)
        };
        let error = one.robust_error.unwrap_or(0.0).max(one.standard_error);
        Finding {
            kind: FindingKind::Covariate,
            channel,
            source: None,
            p_value: one.p_value,
            gain: 0.5 * (one.coefficient / error).powi(2),
            text: format!("{cause} goes with {} times {whose}.", size(one)),
        }
    };
    all.iter().filter(|one| is_clear(one, all)).map(finding).collect()
}

/// A sentence on the covariates that have no clear effect.
pub(super) fn unclear(all: &[Covariate]) -> Option<String> {
    let brief = |one: &Covariate| {
        format!("{}, with a rate ratio of {} and p {}", one.name, size(one), p_value(one.p_value, "= "))
    };
    let rest: Vec<String> = all.iter().filter(|one| !is_clear(one, all)).take(6).map(brief).collect();
    let given = if all.len() > 1 { format!(", given that {} were tried", all.len()) } else { String::new() };
    (!rest.is_empty()).then(|| format!("Covariates with no clear effect{given}: {}.", rest.join("; ")))
}
