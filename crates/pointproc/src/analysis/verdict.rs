//! The conclusion of an analysis, in plain words.

use super::fleet::{unclear, unmasked};
use super::links::doubt;
use crate::report::labels::Wording;
use pointproc_estimate::Skip;
use pointproc_hypothesis::Flaw;
use pointproc_io::Dataset;
use pointproc_models::Kind;
use pointproc_models::internal::{listed, significant};

use super::candidates::LeftOut;
use super::findings::{Grounds, is_rounding};
use super::{Candidate, Finding, FindingKind};
use crate::report::{flaw_in_words, p_value};

/// Scores closer than this cannot be told apart.
const CLOSE: f64 = 4.0;
/// A lead of this much is decisive.
const DECISIVE: f64 = 10.0;
/// With fewer events, only a very strong pattern can show.
const FEW: usize = 30;
/// A distance of the rescaled gaps from their law below this does little harm.
const HARMLESS: f64 = 0.03;
/// The findings that are spelled out, besides the largest of each kind.
const SHOWN: usize = 4;

fn in_words(candidate: &Candidate) -> String {
    let meaning = match candidate.kind {
        Kind::Steady if candidate.fit.model().as_fleet().is_some() => "a steady rate for each unit",
        Kind::Repair => "wear and imperfect repair",
        Kind::Steady => "pure chance",
        Kind::Trend => "a changing rate",
        Kind::Season => "a cycle",
        Kind::Renewal => "an effect of the last event",
        Kind::Memory => "gaps that follow earlier gaps",
        Kind::Mixed => "several effects at once",
        _ => "events provoking events",
    };
    format!("{} ({meaning})", candidate.title())
}

/// Why a family is not ranked, and the way to have it all the same.
pub(super) fn left_out(reason: &LeftOut) -> String {
    match reason {
        LeftOut::Skipped(skip @ Skip::NeedsMarks) => format!("{skip} (see --mark)"),
        LeftOut::Skipped(skip @ Skip::NeedsOneChannel) => format!("{skip} (see --pool and --where)"),
        LeftOut::Skipped(skip @ Skip::NotComparable) => format!("{skip} (use the fit command)"),
        LeftOut::Skipped(skip) if skip.is_a_judgement() => format!("{skip} (--also insists)"),
        LeftOut::Skipped(skip) => skip.to_string(),
        LeftOut::Behind { events } => format!("far behind on the first {events} events (--also insists)"),
        LeftOut::NothingFound(words) => (*words).into(),
        LeftOut::Failed(error) => error.to_string(),
    }
}

fn certainty(candidates: &[Candidate]) -> String {
    let lead = |rival: &Candidate| rival.fit.score() - candidates[0].fit.score();
    // A larger model that gains nothing trails by just its penalty. It is the best model again, and no rival.
    let idle = |rival: &&Candidate| candidates[0].kind == Kind::Steady && rival.fit.aic() > candidates[0].fit.aic();
    let rivals: Vec<&Candidate> = candidates[1..].iter().filter(|rival| !idle(rival)).collect();
    // The additive model can mimic any other, and is then that one again.
    let is_mimic = |rival: &Candidate| rival.kind == Kind::Mixed;
    let rivals: Vec<&Candidate> = rivals.into_iter().filter(|rival| !is_mimic(rival)).collect();
    let close: Vec<String> = rivals.iter().filter(|rival| lead(rival) < CLOSE).map(|rival| in_words(rival)).collect();
    match rivals.first() {
        _ if !close.is_empty() => {
            format!("How sure: not very. These events cannot tell it apart from {}.", listed(close))
        }
        _ if candidates[0].kind == Kind::Steady => {
            "How sure: no other model does better than chance would let it. A weak pattern could still be hidden."
                .into()
        }
        Some(next) => {
            let degree = match candidates[0].passes() {
                Some(false) => "only in part, since it fails its check. It is ahead",
                Some(true) if lead(next) >= DECISIVE => "very. It is far ahead",
                _ => "fairly. It is ahead",
            };
            format!(
                "How sure: {degree} of the next best, {}, by {} points of score.",
                in_words(next),
                significant(lead(next), 2)
            )
        }
        None => "How sure: no other model could be fitted, so there is nothing to compare it with.".into(),
    }
}

fn adequacy(candidates: &[Candidate]) -> String {
    let Some(check) = &candidates[0].check else {
        return "Does it fit: it was not checked, which takes at least five events.".into();
    };
    let p = p_value(check.p_value, "= ");
    if candidates[0].passes() == Some(true) {
        return format!("Does it fit: yes, as far as can be seen. It passes its check (p {p}).");
    }
    let is_slight = matches!(check.flaw, Flaw::Gaps | Flaw::Dependence)
        && check.statistic < HARMLESS
        && check.correlation.abs() < 2.0 * HARMLESS;
    let size = format!("Its chances for a gap are off by at most {} in 100", significant(100.0 * check.statistic, 2));
    let advice = match candidates.iter().find(|other| other.passes() == Some(true)) {
        _ if is_slight => ", which so many events can detect, and which does little harm.".into(),
        Some(other) => format!(". The best model that passes is {}.", in_words(other)),
        None => ". No model passes its check, so take the sizes as rough, and their intervals as too narrow.".into(),
    };
    let answer = if is_slight { "nearly" } else { "no" };
    format!("Does it fit: {answer}. It fails its check (p {p}): {}. {size}{advice}", flaw_in_words(check.flaw))
}

/// A warning when a changing rate and slow self-excitation explain the same bunching.
fn confusion(candidates: &[Candidate], findings: &[Finding], data: &Dataset) -> Option<String> {
    let has = |kind: FindingKind| findings.iter().any(|finding| finding.kind == kind);
    let near = |kind: Kind| {
        candidates.iter().find(|other| other.kind == kind && other.fit.score() < candidates[0].fit.score() + DECISIVE)
    };
    let effects = candidates.iter().flat_map(|candidate| candidate.fit.effects());
    let is_shaky = |name: &str| {
        effects.clone().any(|effect| effect.name == name && effect.is_clear && effect.p_value_beside_all > 0.01)
    };
    let (rival, is_trend_shaky) = match (has(FindingKind::Trend), has(FindingKind::Clustering)) {
        (true, false) => (near(Kind::Excitation), is_shaky("trend")),
        (false, true) => (near(Kind::Trend), false),
        (both, _) => (None, both && is_shaky("trend")),
    };
    let caution = "Caution: these events cannot firmly part a changing rate from events that provoke each other. Both \
                   bunch events together.";
    let Some(rival) = rival else { return is_trend_shaky.then(|| caution.into()) };
    let reading = rival.fit.model().describe(data.events.span(), &Wording(data));
    Some(format!("{caution} The other reading is that of {}. {reading}", rival.name))
}

/// The largest findings, the largest of each kind, and a count of the rest.
fn told(findings: &[Finding]) -> Vec<String> {
    let is_shown =
        |&index: &usize| index < SHOWN || findings[..index].iter().all(|other| other.kind != findings[index].kind);
    let (shown, rest): (Vec<usize>, Vec<usize>) = (0..findings.len()).partition(is_shown);
    let mut paragraphs: Vec<String> = shown.into_iter().map(|index| findings[index].text.clone()).collect();
    let brief = |index: usize| match &findings[index] {
        Finding { source: Some(source), channel: Some(channel), .. } => format!("a link from {source} to {channel}"),
        Finding { kind, channel, .. } => format!("{} in {}", kind.name(), channel.as_deref().unwrap_or("the events")),
    };
    let more = (rest.len() > 12).then(|| format!("{} more", rest.len() - 12));
    paragraphs.extend(
        (!rest.is_empty())
            .then(|| format!("Smaller findings: {}.", listed(rest.into_iter().take(12).map(brief).chain(more)))),
    );
    paragraphs
}

/// What was looked for beside the findings, and not seen. Neither side of a confusion is called absent.
fn absences(candidates: &[Candidate], findings: &[Finding], is_confused: bool) -> Option<String> {
    use FindingKind::*;
    let sought: [(&str, &[FindingKind], &str); 5] = [
        ("trend", &[Trend], "of a trend"),
        ("response", &[Response, Trend], "of a change within the trials"),
        ("cycle", &[Cycle], "of a cycle"),
        ("trials", &[UnitsDiffer], "that the trials or units differ"),
        ("history", &[Clustering, Memory], "that one event provokes another"),
    ];
    let effects = candidates.iter().flat_map(|candidate| candidate.fit.effects());
    let is_absent = |(name, kinds, _): &(&str, &[FindingKind], &str)| {
        let mut own = effects.clone().filter(|effect| effect.name == *name).peekable();
        let is_open = is_confused && matches!(*name, "trend" | "history");
        !is_open
            && own.peek().is_some()
            && own.all(|effect| !effect.is_clear || effect.name == "history")
            && findings.iter().all(|finding| !kinds.contains(&finding.kind))
    };
    let absent: Vec<&str> = sought.into_iter().filter(is_absent).map(|sought| sought.2).collect();
    let opening = ["There is", "Once this is allowed for, there is", "Once these are allowed for, there is"]
        [findings.len().min(2)];
    (!absent.is_empty()).then(|| format!("{opening} no clear sign {}.", absent.join(", or ")))
}

pub(super) fn verdict(grounds: &Grounds, findings: &[Finding]) -> Vec<String> {
    let Grounds { data, candidates, covariates, links } = *grounds;
    let best = &candidates[0];
    let count = data.events.count();
    let mut paragraphs = Vec::new();
    if count < FEW {
        paragraphs.push(format!(
            "There are too few events ({count}) for a firm answer: only a very strong pattern could show, and a wrong \
             model can pass its check."
        ));
    }
    paragraphs.extend(told(findings));
    paragraphs.extend(unclear(covariates));
    let additive = candidates.iter().find(|candidate| candidate.kind == Kind::Mixed);
    let only_rounding = is_rounding(best, additive, data);
    if findings.is_empty() && !only_rounding {
        let description = best.fit.model().describe(data.events.span(), &Wording(data));
        paragraphs.push(match best.kind {
            Kind::Steady => description,
            _ if data.events.channels() > 1 && additive.is_none() => {
                "The models that were tried show no clear effect.".into()
            }
            _ if data.events.channels() > 1 => {
                "Nothing stands out clearly from chance in any one channel or pair.".into()
            }
            _ => format!("Nothing stands out clearly from chance. There is only a hint: {description}"),
        });
    }
    if data.events.channels() > 1 && additive.is_none() {
        paragraphs.push(
            "Each channel's own response, cycle and habits were not weighed, since the additive model was left out. \
             The notes say why."
                .into(),
        );
    }
    let disguise = unmasked(candidates, data).map(|frail| {
        format!(
            "Caution: these events cannot part units that differ from the start from units that each event leaves \
             worse. The findings follow the plainer reading, {}; the other is {}.",
            frail.title(),
            best.name
        )
    });
    let caution = disguise.or_else(|| confusion(candidates, findings, data));
    paragraphs.extend(absences(candidates, findings, caution.is_some()));
    paragraphs.extend(caution);
    if links.is_some_and(|result| result.found().is_empty()) {
        paragraphs.push("No pair of channels shows a fast link in one direction.".into());
    }
    paragraphs.extend(doubt(&best.fit, data, || links).map(|warning| warning.replace("this model", "the best model")));
    paragraphs.push(match only_rounding {
        true => format!(
            "The best model is {}, but only because the times are coarse: rounding looks like regularity.",
            best.name
        ),
        false => format!("The best model is {}. {}", best.title(), certainty(candidates)),
    });
    paragraphs.push(adequacy(candidates));
    paragraphs
        .extend((!best.fit.converged()).then(|| format!("Caution: its fit did not converge ({}).", best.fit.stop())));
    paragraphs
}
