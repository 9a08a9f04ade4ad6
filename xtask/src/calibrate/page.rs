//! The generated parts of the page: a count of the verdicts, and every claim that fails.

use std::collections::BTreeSet;

use super::known::KnownFailures;
use super::outcome::{Outcome, Verdict};
use super::section::Section;
use crate::common::Result;
use crate::markdown::{Page, Table};

fn tally(section: &Section, outcomes: &[Outcome]) -> [String; 5] {
    let settings: BTreeSet<&String> = outcomes.iter().map(|outcome| &outcome.truth).collect();
    let count = |verdict| outcomes.iter().filter(|outcome| outcome.verdict() == verdict).count().to_string();
    [
        format!("[{}](calibration/{}.csv)", section.subject, section.name),
        settings.len().to_string(),
        count(Verdict::Holds),
        count(Verdict::Near),
        count(Verdict::Fails),
    ]
}

fn failure(outcome: &Outcome, known: &KnownFailures) -> [String; 6] {
    [
        outcome.truth.clone(),
        outcome.claim.clone(),
        outcome.promise.to_string(),
        outcome.share.to_string(),
        outcome.score.map_or("-".into(), |ratio| format!("{:.2} ± {:.2}", ratio.value, ratio.error)),
        known.reason(outcome).unwrap_or("**Not explained.**").into(),
    ]
}

/// The page as these outcomes make it.
pub(super) fn render(sections: &[(&Section, Vec<Outcome>)], known: &KnownFailures) -> Result<Page> {
    let tallies = sections.iter().map(|(section, outcomes)| tally(section, outcomes));
    let tallies = Table::new(&["subject", "settings", "claims that hold", "near", "fail"], tallies);
    let failing = sections.iter().flat_map(|(_, outcomes)| outcomes).filter(|outcome| outcome.fails());
    let head = ["truth", "claim", "promised %", "measured %", "score ratio", "why"];
    let failures = Table::new(&head, failing.map(|outcome| failure(outcome, known)));

    let mut page = Page::open("docs/calibration.md")?;
    page.set_part("tally", &tallies.to_string())?;
    page.set_part("failures", &failures.to_string())?;
    Ok(page)
}
