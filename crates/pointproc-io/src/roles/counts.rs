//! The column that says how many events a row stands for.

use super::evidence::{Evidence, Groups, NAMED_BINS, UNNAMED_BINS, are_evenly_spaced};
use super::joined::{TimeColumns, holds_bare_dates};
use super::names::{Free, Hint};
use super::status::{Meaning, Status};
use crate::Cause;
use crate::cells::content::Content;
use crate::cells::numbers;
use crate::cells::text::is_missing;
use crate::table::Table;

/// The most columns that are tried as the strata of a long table.
const MOST_STRATA: usize = 10;

fn could_count(table: &Table, column: usize) -> bool {
    let values = table.numbers(column);
    let are_whole = values.iter().all(|value| value.is_nan() || (*value >= 0.0 && value.fract() == 0.0));
    table.content(column) == Content::Numbers && are_whole && values.iter().any(|&value| value != 1.0)
}

/// Whether a column has the name of counts, and goes up and down as they do.
fn looks_like_counts(table: &Table, column: usize) -> bool {
    let is_named = [Hint::Count, Hint::Amount].into_iter().any(|hint| table.suggests(column, hint));
    let is_in_order = || {
        let values = table.numbers(column);
        values.is_sorted() || values.iter().rev().is_sorted()
    };
    is_named && could_count(table, column) && !is_in_order()
}

/// A warning if such a column was taken for the `time`, since no other could be.
pub(super) fn taken_for_times(table: &Table, time: usize) -> Option<String> {
    looks_like_counts(table, time).then(|| {
        format!(
            "Warning: column {} was read as the times, though it looks like counts. If it is, add a column with their times; \
             if not, --time {} says so.",
            table.label(time),
            table.typed(time)
        )
    })
}

/// The labels of the bins, if the column that was taken for the `time` looks like counts. Fails if another column gives each row a
/// label that is no plain time.
pub(super) fn labels_beside(table: &Table, free: &Free, time: usize) -> Result<Option<usize>, Cause> {
    if !looks_like_counts(table, time) {
        return Ok(None);
    }
    let labels_rows = |&column: &usize| column != time && Groups::by(table, &[column]).count == table.len();
    let Some(labels) = free.iter().find(labels_rows) else { return Ok(None) };
    let [label, name] = [labels, time].map(|column| table.typed(column));
    let way_out = match table.content(labels) {
        Content::Text => format!("write column {} as dates like 2020-01-31, or as numbers", table.label(labels)),
        _ if table.suggests(labels, Hint::Index) || table.suggests(labels, Hint::Identifier) => {
            format!("give --time {label} --count {name}")
        }
        _ => return Ok(Some(labels)),
    };
    Err(Cause::Ambiguous(format!(
        "column {} looks like counts, and no column like their times. If it counts events, {way_out}; and if it holds \
         their times, give --time {name}",
        table.label(time)
    )))
}

/// Whether a column would count but for a few cells, such as a negative correction.
fn is_spoilt(table: &Table, column: usize) -> bool {
    let is_count = |value: f64| value >= 0.0 && value.fract() == 0.0;
    let counts = table.cells(column).filter(|cell| numbers::rough(cell).is_some_and(is_count)).count();
    counts < table.len() && 4 * counts >= 3 * table.len()
}

/// Whether the times are dates or whole numbers, as the labels of bins are.
fn are_coarse(table: &Table, time: &TimeColumns) -> bool {
    let are_whole = || table.column(time.main).all(|cell| numbers::rough(cell).is_some_and(|time| time.fract() == 0.0));
    !time.has_time_of_day() && (holds_bare_dates(table, time.main) || are_whole())
}

/// The column of counts. `series` are the groups of rows in which a bin's label can appear once.
pub(super) fn find(
    table: &Table,
    free: &Free,
    time: &TimeColumns,
    evidence: &Evidence,
    series: &Groups,
) -> Result<Option<usize>, Cause> {
    let counting = |hints: &[Hint]| {
        Vec::from_iter(free.suspects(table, hints).into_iter().filter(|&column| could_count(table, column)))
    };
    let mut named = counting(&[Hint::Count]);
    let (amounts, tallies) = (counting(&[Hint::Amount]), counting(&[Hint::Tally]));
    if named.is_empty() && tallies.is_empty() && are_evenly_spaced(&evidence.times, UNNAMED_BINS) {
        let suspects = free.suspects(table, &[Hint::Count, Hint::Tally]);
        if let Some(&blank) = suspects.iter().find(|&&column| table.cells(column).all(is_missing)) {
            return Err(Cause::Ambiguous(format!(
                "column {} has the name of counts, and is blank throughout; fill it in, or give --ignore {} if each row is one event",
                table.label(blank),
                table.typed(blank)
            )));
        }
        // Its bad cells then stop the run, each with its row.
        named.extend(suspects.into_iter().filter(|&column| is_spoilt(table, column)));
    }
    let has_one_row_each = |strata: &Groups| {
        let mut seen = std::collections::HashSet::new();
        (0..table.len()).all(|row| seen.insert((series.of_row[row], strata.of_row[row], evidence.times[row].to_bits())))
    };
    // A long table has a row for each bin and region, say, and leaves few of those out.
    let is_long = || {
        let labels: std::collections::HashSet<u64> = evidence.times.iter().map(|time| time.to_bits()).collect();
        let is_full = |strata: &Groups| 10 * table.len() >= 9 * labels.len() * strata.count;
        let others = free.iter().filter(|column| !amounts.contains(column)).take(MOST_STRATA);
        others.map(|column| Groups::by(table, &[column])).any(|strata| is_full(&strata) && has_one_row_each(&strata))
    };
    // A `number` or a `total` beside a shift is more likely something else.
    let is_of_events = |&column: &usize| {
        tallies.contains(&column) || ["deaths", "count", "counts"].iter().any(|word| table.stem(column).ends_with(word))
    };
    let fewest = if named.is_empty() && tallies.is_empty() { UNNAMED_BINS } else { NAMED_BINS };
    let are_bins = are_evenly_spaced(&evidence.times, fewest)
        && (!named.is_empty()
            || has_one_row_each(&Groups::by(table, &[]))
            || (amounts.iter().any(is_of_events) && is_long()));
    let unnamed =
        || Vec::from_iter(free.iter().filter(|&column| could_count(table, column) && !table.is_index(column)));
    let (suspects, trouble) = match (&named[..], &amounts[..]) {
        (&[only], _) | (&[], &[only]) if are_bins => return Ok(Some(only)),
        ([], _) if are_bins && table.len() >= 10 => (unnamed(), "the times are evenly spaced, like the labels of bins"),
        ([], _) if are_coarse(table, time) => (tallies, "the rows are no regular table of bins"),
        ([_], _) if are_evenly_spaced(&evidence.times, 1) => {
            (named.clone(), "the times are too few to show whether they label bins")
        }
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

/// The column that says how many events each of a status's rows of events stands for.
pub(super) fn beside_status(table: &Table, free: &Free, status: &Status) -> Result<Option<usize>, Cause> {
    let is_event = |row: usize| status.meaning(table.cell(row, status.column)) == Some(Meaning::Events(1));
    let count = |row: usize, column: usize| numbers::rough(table.cell(row, column)).filter(|count| !count.is_nan());
    let matters = |&column: &usize| {
        could_count(table, column)
            && (0..table.len()).any(|row| is_event(row) && count(row, column).is_some_and(|count| count != 1.0))
    };
    let suspects: Vec<usize> = free.suspects(table, &[Hint::Count]).into_iter().filter(matters).collect();
    let Some(&column) = suspects.first() else { return Ok(None) };
    let agrees = |row: usize| count(row, column).is_some_and(|count| count > 0.0) == is_event(row);
    let trouble = match (0..table.len()).find(|&row| !agrees(row)) {
        None if suspects.len() == 1 => return Ok(Some(column)),
        None => format!("so could {}", table.label(suspects[1])),
        Some(row) => format!("in row {} it does not agree with the status", table.number(row)),
    };
    let all: Vec<String> = suspects.iter().map(|&column| table.typed(column)).collect();
    Err(Cause::Ambiguous(format!(
        "column {} could count a row's events, but {trouble}; give --count {} if it does, or --ignore {} if each is one",
        table.label(column),
        all[0],
        all.join(",")
    )))
}

/// A warning if a column such as `deaths` was left beside coarse times. It may count the events, or give the size of each.
pub(super) fn unused_amount(table: &Table, free: &Free, time: &TimeColumns) -> Option<String> {
    let column = free.suspects(table, &[Hint::Amount]).into_iter().find(|&column| could_count(table, column))?;
    let name = table.typed(column);
    are_coarse(table, time).then(|| {
        format!(
            "Warning: each row is taken for one event. If column {} counts the events, give --count {name}, and if not, \
             --ignore {name}.",
            table.label(column)
        )
    })
}
