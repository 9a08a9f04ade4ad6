//! The conclusion of an analysis, as paragraphs.

use pointproc_estimate::internal::TermKind;
use pointproc_hypothesis::Check;
use pointproc_io::Dataset;
use pointproc_models::Kind;
use pointproc_models::internal::{EffectKind, listed, significant};

use super::findings::{description, rate_ratio};
use super::links::unconfirmed_links;
use super::models::{explained_title, flaw_in_words, title};
use super::numbers::p_value;
use crate::analysis::Finding;
use crate::analysis::conclusion::Conclusion;
use crate::analysis::ranking::{Adequacy, Certainty, Degree};
use crate::analysis::weigh::{Claim, Outcome, Rival, Weighed};

/// The findings that are spelled out, besides the largest of each kind.
const SPELLED_OUT: usize = 4;
/// The further findings that are named.
const NAMED_FINDINGS: usize = 12;
/// The covariates with no clear effect that are named.
const NAMED_COVARIATES: usize = 6;

/// The first `most` items, and a count of the rest.
fn shortened(mut items: Vec<String>, most: usize) -> Vec<String> {
    if items.len() > most {
        let rest = items.len() - most;
        items.truncate(most);
        items.push(format!("{rest} more"));
    }
    items
}

fn brief(finding: &Finding) -> String {
    match (&finding.source, &finding.channel) {
        (Some(source), Some(channel)) => format!("a link from {source} to {channel}"),
        (_, channel) => format!("{} in {}", finding.kind.name(), channel.as_deref().unwrap_or("the events")),
    }
}

/// The largest findings, the largest of each kind, and a list of the rest.
fn told(findings: &[Finding]) -> Vec<String> {
    let (mut paragraphs, mut smaller) = (Vec::new(), Vec::new());
    for (rank, finding) in findings.iter().enumerate() {
        if rank < SPELLED_OUT || findings[..rank].iter().all(|larger| larger.kind != finding.kind) {
            paragraphs.push(finding.text.clone());
        } else {
            smaller.push(brief(finding));
        }
    }
    if !smaller.is_empty() {
        paragraphs.push(format!("Smaller findings: {}.", listed(shortened(smaller, NAMED_FINDINGS))));
    }
    paragraphs
}

fn unclear_covariates(conclusion: &Conclusion) -> Option<String> {
    let unclear = conclusion.unclear_covariates.iter().map(|one| {
        format!("{}, with a rate ratio of {} and p {}", one.name, rate_ratio(one), p_value(one.p_value, "= "))
    });
    let named = shortened(unclear.collect(), NAMED_COVARIATES);
    let tried = conclusion.clear_covariates.len() + conclusion.unclear_covariates.len();
    let given = if tried > 1 { format!(", given that {tried} were tried") } else { String::new() };
    (!named.is_empty()).then(|| format!("Covariates with no clear effect{given}: {}.", named.join("; ")))
}

fn nothing_found(conclusion: &Conclusion, data: &Dataset) -> String {
    let best = conclusion.best;
    if best.kind == Kind::Steady && !best.fit.model().properties().adds_frailty {
        description(best, data)
    } else if conclusion.lacks_channel_effects {
        "The models that were tried show no clear effect.".into()
    } else if data.events.channels() > 1 {
        "Nothing stands out clearly from chance in any one channel or pair.".into()
    } else {
        format!("Nothing stands out clearly from chance. There is only a hint: {}", description(best, data))
    }
}

/// The words that would follow "no clear sign" for this evidence. Few users ask about regular gaps, so their absence is left
/// to the JSON.
fn question(weighed: &Weighed) -> Option<&'static str> {
    let is_within_trials = weighed.curves.first().is_some_and(|effect| effect.kind() == EffectKind::Response);
    match weighed.kind {
        TermKind::Trend if !is_within_trials => Some("of a trend"),
        TermKind::Trend | TermKind::Response => Some("of a change within the trials"),
        TermKind::Cycle => Some("of a cycle"),
        TermKind::UnitsDiffer => Some("that the trials or units differ"),
        // Short gaps that follow short gaps may be read as provoking each other.
        TermKind::Clustering | TermKind::Memory => Some("that one event provokes another"),
        TermKind::Refractory => None,
    }
}

/// What was looked for, and is absent from every channel.
fn absences(evidence: &[Weighed], findings: usize) -> Option<String> {
    // A curve that the report shows as clear is not called absent, even if a better model does without it.
    let is_absent =
        |one: &&Weighed| matches!(one.outcome, Outcome::Absent) && one.curves.iter().all(|curve| !curve.is_clear);
    let (mut closed, open): (Vec<&Weighed>, Vec<&Weighed>) = evidence.iter().partition(is_absent);
    // An absent memory alone does not answer the question about provoking.
    closed.retain(|one| one.kind != TermKind::Memory);
    closed.sort_by_key(|one| one.kind);
    let mut absent = Vec::new();
    for words in closed.into_iter().filter_map(question) {
        if !absent.contains(&words) && open.iter().all(|one| question(one) != Some(words)) {
            absent.push(words);
        }
    }
    let opening = match findings {
        0 => "There is",
        1 => "Once this is allowed for, there is",
        _ => "Once these are allowed for, there is",
    };
    (!absent.is_empty()).then(|| format!("{opening} no clear sign {}.", absent.join(", or ")))
}

fn explanation(kind: TermKind) -> &'static str {
    match kind {
        TermKind::Trend => "a changing rate",
        TermKind::Response => "a response within the trials",
        TermKind::Cycle => "a cycle",
        TermKind::UnitsDiffer => "units that differ",
        TermKind::Refractory => "events that hold the next back",
        TermKind::Clustering => "events that provoke each other",
        TermKind::Memory => "gaps that follow earlier gaps",
    }
}

/// Findings that one rival could explain as well.
struct Contest<'a> {
    claims: Vec<Claim<'a>>,
    rival: Rival<'a>,
}

fn contests<'a>(evidence: &[Weighed<'a>]) -> Vec<Contest<'a>> {
    let mut contests: Vec<Contest> = Vec::new();
    for weighed in evidence {
        let Outcome::NotSeparable { claim, rival, is_favoured: true } = weighed.outcome else { continue };
        let is_same =
            |other: &&mut Contest| other.rival.kind == rival.kind && other.rival.candidate.name == rival.candidate.name;
        match contests.iter_mut().find(is_same) {
            Some(contest) => contest.claims.push(claim),
            None => contests.push(Contest { claims: vec![claim], rival }),
        }
    }
    contests
}

fn caution(contest: &Contest, data: &Dataset) -> String {
    let Contest { claims, rival } = contest;
    let mut kinds: Vec<TermKind> = claims.iter().map(|claim| claim.term.kind).collect();
    kinds.sort_unstable();
    kinds.dedup();
    let mut text = format!(
        "Caution: these events cannot firmly part {} from {}.",
        listed(kinds.iter().map(|&kind| explanation(kind))),
        explanation(rival.kind)
    );
    let own = claims[0].candidate;
    if own.lead_over(rival.candidate) < 0.0 && kinds.contains(&TermKind::UnitsDiffer) {
        text += &format!(" The findings follow the plainer reading, {}.", title(own));
    }
    text + &format!(" The other reading is that of {}. {}", title(rival.candidate), description(rival.candidate, data))
}

fn how_sure(certainty: &Certainty) -> String {
    match certainty {
        Certainty::Alone => "no other model could be fitted, so there is nothing to compare it with.".into(),
        Certainty::Tied(rivals) => {
            let named = rivals.iter().map(|rival| explained_title(rival));
            format!("not very. These events cannot tell it apart from {}.", listed(named))
        }
        Certainty::Unchallenged => {
            "no other model does better than chance would let it. A weak pattern could still be hidden.".into()
        }
        Certainty::Ahead { next, lead, degree } => {
            let degree = match degree {
                Degree::Partly => "only in part, since it fails its check. It is ahead",
                Degree::Fairly => "fairly. It is ahead",
                Degree::Very => "very. It is far ahead",
            };
            format!(
                "{degree} of the next best, {}, by {} points of score.",
                explained_title(next),
                significant(*lead, 2)
            )
        }
    }
}

fn failure(check: &Check) -> String {
    format!(
        "It fails its check (p {}): {}. Its chances for a gap are off by at most {} in 100",
        p_value(check.p_value, "= "),
        flaw_in_words(check.flaw),
        significant(100.0 * check.statistic, 2)
    )
}

fn does_it_fit(adequacy: &Adequacy) -> String {
    match adequacy {
        Adequacy::Unchecked => "it was not checked, which takes at least five events.".into(),
        Adequacy::Passes(check) => {
            format!("yes, as far as can be seen. It passes its check (p {}).", p_value(check.p_value, "= "))
        }
        Adequacy::Nearly(check) => {
            format!("nearly. {}, which so many events can detect, and which does little harm.", failure(check))
        }
        Adequacy::Fails(check, Some(other)) => {
            format!("no. {}. The best model that passes is {}.", failure(check), explained_title(other))
        }
        Adequacy::Fails(check, None) => format!(
            "no. {}. No model passes its check, so take the sizes as rough, and their intervals as too narrow.",
            failure(check)
        ),
    }
}

/// What was found, what was not, and what is in doubt.
fn on_the_events(conclusion: &Conclusion, findings: &[Finding], data: &Dataset) -> Vec<String> {
    let mut paragraphs = Vec::new();
    if conclusion.has_few_events {
        paragraphs.push(format!(
            "There are too few events ({}) for a firm answer: only a very strong pattern could show, and a wrong model \
             can pass its check.",
            data.events.count()
        ));
    }
    paragraphs.extend(told(findings));
    paragraphs.extend(unclear_covariates(conclusion));
    if findings.is_empty() && !conclusion.best_mistakes_rounding {
        paragraphs.push(nothing_found(conclusion, data));
    }
    if conclusion.lacks_channel_effects {
        paragraphs.push(
            "Each channel's own response, cycle and habits were not weighed, since the additive model was left out or \
             had too few events in each. The notes say why."
                .into(),
        );
    } else if !conclusion.has_few_events {
        paragraphs.extend(absences(&conclusion.evidence, findings.len()));
    }
    paragraphs.extend(contests(&conclusion.evidence).iter().map(|contest| caution(contest, data)));
    if conclusion.links.is_some_and(|links| links.found().is_empty()) {
        paragraphs.push("No pair of channels shows a fast link in one direction.".into());
    }
    if let Some(unconfirmed) = &conclusion.unconfirmed_links {
        paragraphs.push(unconfirmed_links(unconfirmed, "the best model", data));
    }
    paragraphs
}

/// Which model is best, and how far it can be trusted.
fn on_the_best_model(conclusion: &Conclusion) -> Vec<String> {
    let best = conclusion.best;
    let standing = if conclusion.best_mistakes_rounding {
        ", but only because the times are coarse: rounding looks like regularity.".into()
    } else {
        format!(". How sure: {}", how_sure(&conclusion.certainty))
    };
    let mut paragraphs = vec![
        format!("The best model is {}{standing}", title(best)),
        format!("Does it fit: {}", does_it_fit(&conclusion.adequacy)),
    ];
    if !best.fit.converged() {
        paragraphs.push(format!("Caution: its fit did not converge ({}).", best.fit.stop()));
    }
    paragraphs
}

/// The verdict.
pub(crate) fn verdict(conclusion: &Conclusion, findings: &[Finding], data: &Dataset) -> Vec<String> {
    let mut paragraphs = on_the_events(conclusion, findings, data);
    paragraphs.extend(on_the_best_model(conclusion));
    if data.offers_places() && data.events.has_marks() {
        paragraphs.push(
            "The file also says where the events were, which these models ignore. The model etas-space uses that, and \
             maps the background and the forecast."
                .into(),
        );
    }
    paragraphs
}
