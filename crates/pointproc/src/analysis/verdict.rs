//! The conclusion of an analysis, in plain words.

use pointproc_hypothesis::{Flaw, TestResult};
use pointproc_io::Dataset;
use pointproc_models::internal::{listed, significant};
use pointproc_models::{Kind, family};

use crate::Candidate;
use crate::report::p_value;

/// Scores closer than this cannot be told apart.
const CLOSE: f64 = 4.0;
/// A lead of this much is decisive.
const DECISIVE: f64 = 10.0;
/// With fewer events, only a very strong pattern can show.
const FEW: usize = 30;

fn kind(candidate: &Candidate) -> Option<Kind> {
    family(candidate.name).ok().map(|family| family.kind())
}

fn in_words(candidate: &Candidate) -> String {
    let meaning = match kind(candidate) {
        Some(Kind::Steady) => "pure chance",
        Some(Kind::Trend) => "a changing rate",
        Some(Kind::Season) => "a cycle",
        Some(Kind::Renewal) => "an effect of the last event",
        _ => "events provoking events",
    };
    format!("{} ({meaning})", candidate.name)
}

fn certainty(candidates: &[Candidate]) -> String {
    let lead = |rival: &Candidate| rival.fit.score() - candidates[0].fit.score();
    // A larger model that gains nothing trails by just its penalty. It is the best model again, and no rival.
    let idle =
        |rival: &&Candidate| kind(&candidates[0]) == Some(Kind::Steady) && rival.fit.aic() > candidates[0].fit.aic();
    let rivals: Vec<&Candidate> = candidates[1..].iter().filter(|rival| !idle(rival)).collect();
    let close: Vec<String> = rivals.iter().filter(|rival| lead(rival) < CLOSE).map(|rival| in_words(rival)).collect();
    match rivals.first() {
        _ if !close.is_empty() => {
            format!("How sure: not very. These events cannot tell it apart from {}.", listed(close))
        }
        _ if kind(&candidates[0]) == Some(Kind::Steady) => {
            "How sure: no other model does better than chance would let it. A weak pattern could still be hidden."
                .into()
        }
        Some(next) => {
            let degree = if lead(next) < DECISIVE { "fairly. It is ahead" } else { "very. It is far ahead" };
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
    if candidates[0].passes() == Some(true) {
        return format!(
            "Does it fit: yes, as far as can be seen. It passes its check (p {}).",
            p_value(check.p_value, "= ")
        );
    }
    let flaw = match check.flaw {
        Flaw::Gaps => "the gaps between events are not spread as it predicts",
        Flaw::Dependence => "successive gaps depend on each other in a way that it misses",
        _ => "the rate drifts in a way that it misses",
    };
    let others = match candidates.iter().find(|other| other.passes() == Some(true)) {
        Some(other) => format!("The best model that passes is {}.", in_words(other)),
        None => {
            "No model passes its check, so take the best one as a rough summary only, and its error bars as too narrow."
                .into()
        }
    };
    format!("Does it fit: no. It fails its check (p {}): {flaw}. {others}", p_value(check.p_value, "= "))
}

/// A warning when the rate changes and self-excitation could be the reason, or be mistaken for it.
fn confusion(candidates: &[Candidate], tests: &[TestResult]) -> Option<String> {
    let steady = candidates.iter().find(|candidate| kind(candidate) == Some(Kind::Steady))?.fit.score();
    let beats_chance = |wanted| {
        candidates.iter().any(|candidate| kind(candidate) == Some(wanted) && candidate.fit.score() < steady - CLOSE)
    };
    let trend = tests.iter().any(|test| test.test == "laplace" && test.p_value < 0.01)
        || kind(&candidates[0]) == Some(Kind::Trend);
    (trend && beats_chance(Kind::Excitation)).then(|| {
        "Caution: the rate shows a trend, and a trend and self-excitation may be confused, since both bunch events together. \
         To weigh one against the other, fit hawkes with --baseline log-linear or piecewise."
            .into()
    })
}

pub(crate) fn verdict(data: &Dataset, candidates: &[Candidate], tests: &[TestResult]) -> Vec<String> {
    let (best, count) = (&candidates[0], data.events.count());
    let few = (count < FEW).then(|| format!("There are too few events ({count}) for a firm answer: only a very strong pattern could show, and a wrong model can pass its check."));
    let lead =
        format!("The best model is {}. {}", best.name, best.fit.model().describe(data.events.span(), &data.axis));
    let unsettled =
        (!best.fit.converged()).then(|| format!("Caution: its fit did not converge ({}).", best.fit.stop()));
    few.into_iter()
        .chain([lead, certainty(candidates), adequacy(candidates)])
        .chain(unsettled)
        .chain(confusion(candidates, tests))
        .collect()
}
