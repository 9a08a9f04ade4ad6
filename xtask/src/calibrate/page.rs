//! The page: a count of the verdicts, and every claim that fails.

use std::collections::BTreeSet;

use super::outcome::{Outcome, VERDICTS};
use crate::common::table;

/// From each section's name, subject and rows.
pub(super) fn render(sections: &[(&str, &str, Vec<Outcome>)]) -> String {
    let tally = |(name, subject, rows): &(&str, &str, Vec<Outcome>)| {
        let settings = rows.iter().map(|row| &row.truth).collect::<BTreeSet<_>>().len();
        let counts = VERDICTS.map(|verdict| rows.iter().filter(|row| row.verdict() == verdict).count().to_string());
        format!("[{subject}](calibration/{name}.csv) | {settings} | {}", counts.join(" | "))
    };
    let failures = sections.iter().flat_map(|section| &section.2).filter(|row| row.fails());
    include_str!("../../prefaces/calibration.md")
        .replace("{tally}\n", &table("subject | settings | claims that hold | near | fail", sections.iter().map(tally)))
        .replace("{failures}\n", &table("truth | claim | promised % | measured %", failures.map(Outcome::row)))
}
