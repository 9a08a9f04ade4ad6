//! The column that says how many events a row stands for.

use super::evidence::{Evidence, Groups, are_evenly_spaced};
use super::names::{Free, Hint};
use crate::Cause;
use crate::cells::content::Content;
use crate::table::Table;

fn could_count(table: &Table, column: usize) -> bool {
    let values = table.numbers(column);
    let are_whole = values.iter().all(|value| value.is_nan() || (*value >= 0.0 && value.fract() == 0.0));
    table.content(column) == Content::Numbers && are_whole && values.iter().any(|&value| value != 1.0)
}

/// The column of counts. `series` are the groups of rows in which a bin's label can appear once.
pub(super) fn find(table: &Table, free: &Free, evidence: &Evidence, series: &Groups) -> Result<Option<usize>, Cause> {
    let counting = |hints: &[Hint]| {
        Vec::from_iter(free.suspects(table, hints).into_iter().filter(|&column| could_count(table, column)))
    };
    let named = counting(&[Hint::Count]);
    let mut seen = std::collections::HashSet::new();
    let are_bins = are_evenly_spaced(&evidence.times)
        && (!named.is_empty()
            || series.of_row.iter().zip(&evidence.times).all(|(group, time)| seen.insert((group, time.to_bits()))));
    let unnamed =
        || Vec::from_iter(free.iter().filter(|&column| could_count(table, column) && !table.is_index(column)));
    let (suspects, trouble) = match (&named[..], &counting(&[Hint::Amount])[..]) {
        (&[only], _) | (&[], &[only]) if are_bins => return Ok(Some(only)),
        ([], _) if are_bins && table.len() >= 10 => (unnamed(), "the times are evenly spaced, like the labels of bins"),
        ([_], _) => (named.clone(), "the times are not evenly spaced, as the labels of bins are"),
        _ => (named.clone(), "a row has one count"),
    };
    let Some(&first) = suspects.first() else { return Ok(None) };
    let all: Vec<String> = suspects.iter().take(30).map(|&column| table.typed(column)).collect();
    Err(Cause::Ambiguous(format!(
        "column {} could count events, and {trouble}; give --count {} if it does, or --ignore {} if each row is one event",
        table.labels(suspects.clone()),
        table.typed(first),
        all.join(",")
    )))
}
