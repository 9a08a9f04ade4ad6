//! The roles that the rows' units and times bear on: entry, status and count.

use std::collections::HashSet;

use super::counts;
use super::evidence::{Evidence, Groups, rough_times};
use super::filters::{Filter, Reach};
use super::joined::holds_dates;
use super::names::{Free, Hint};
use super::settled::Roles;
use super::status::{Meaning, Status};
use super::status_case::Case;
use crate::cells::content::Content;
use crate::table::Table;
use crate::{Cause, ReadOptions};

/// The column that may be a status, and the values that `--observed` lists as events.
pub(super) type Suspect<'a> = Option<(usize, Option<&'a str>)>;

/// The column of starts, if one has such a name and the time's own kind of value.
fn entry(table: &Table, free: &Free, roles: &Roles, times: &[f64], has_status: bool) -> Result<Option<usize>, Cause> {
    let is_dated = roles.time.is_joined() || holds_dates(table, roles.time.main);
    let is_alike = |&column: &usize| holds_dates(table, column) == is_dated && table.content(column) != Content::Text;
    let suspects: Vec<usize> = free.suspects(table, &[Hint::Start]).into_iter().filter(is_alike).collect();
    let Some(&column) = suspects.first() else { return Ok(None) };
    let starts = rough_times(table.cells(column));
    let late = (0..table.len()).find(|&row| starts[row] > times[row]);
    let trouble = match late {
        _ if suspects.len() > 1 => format!("so does {}", table.label(suspects[1])),
        None if has_status || !roles.trial.is_empty() => return Ok(Some(column)),
        None => "no column names units or a status".into(),
        Some(row) => format!("in row {} it is later than the time", table.number(row)),
    };
    let all: Vec<String> = suspects.iter().map(|&column| table.typed(column)).collect();
    Err(Cause::Ambiguous(format!(
        "column {} looks like the start of observation, but {trouble}; give --entry {} if it is, or --ignore {}",
        table.label(column),
        all[0],
        all.join(",")
    )))
}

/// Fails if the rows of start and stop overlap, as those of one unit cannot. One start on every row is the unit's own.
fn refuse_overlaps(table: &Table, entry: usize, times: &[f64]) -> Result<(), Cause> {
    let starts = rough_times(table.cells(entry));
    let mut rows: Vec<usize> = (0..table.len()).filter(|&row| starts[row] < times[row]).collect();
    rows.sort_by(|&a, &b| starts[a].total_cmp(&starts[b]));
    let Some(mut longest) = rows.first().copied() else { return Ok(()) };
    let overlap = rows.into_iter().find(|&row| {
        let overlaps = starts[longest] < starts[row] && starts[row] < times[longest];
        if !overlaps && times[row] > times[longest] {
            longest = row;
        }
        overlaps
    });
    let Some(row) = overlap else { return Ok(()) };
    Err(Cause::Ambiguous(format!(
        "rows {} and {} overlap in time, as those of different units do; name the units' column with --trial, or give \
         --ignore {} if it is no start of observation",
        table.number(longest),
        table.number(row),
        table.typed(entry)
    )))
}

/// What a row that fails `filter` takes with it.
fn reach(table: &Table, roles: &Roles, units: &Groups, filter: &Filter) -> Reach {
    if !units.are_split_by(table, filter.column) || (roles.trial.is_empty() && roles.is_plain()) {
        return Reach::Unit;
    }
    let Some(status) = &roles.status else { return if roles.zero_closes { Reach::Event } else { Reach::Row } };
    let values = |of_events: bool| {
        let is_event = |row: usize| status.meaning(table.cell(row, status.column)) == Some(Meaning::Events(1));
        (0..table.len())
            .filter(|&row| is_event(row) == of_events)
            .map(|row| table.cell(row, filter.column))
            .collect::<HashSet<_>>()
    };
    // A value that rows with and without events share describes the row's stretch of time, and not its event.
    if roles.entry.is_some() && !values(true).is_disjoint(&values(false)) { Reach::Row } else { Reach::Event }
}

/// Settles them on a table that is held whole.
pub(super) fn judge(
    table: &Table,
    free: &mut Free,
    roles: &mut Roles,
    suspect: Suspect,
    options: &ReadOptions,
) -> Result<(), Cause> {
    let mut times = roles.time.rough(table);
    // A row without its label is a fault of its own, and no evidence against a status.
    for (row, time) in times.iter_mut().enumerate() {
        if roles.trial.iter().any(|&column| table.cell(row, column).is_empty()) {
            *time = f64::NAN;
        }
    }
    if roles.entry.is_none() {
        roles.entry = entry(table, free, roles, &times, suspect.is_some())?;
        free.take(roles.entry);
    }
    let evidence = Evidence::new(Groups::by(table, &roles.trial), times, options.gaps);
    let has_own_starts = roles.entry.is_some_and(|column| evidence.units.are_split_by(table, column));
    if let Some(column) = roles.entry.filter(|_| roles.trial.is_empty() && roles.count.is_none()) {
        refuse_overlaps(table, column, &evidence.times)?;
    }
    let case = Case {
        table,
        evidence: &evidence,
        has_units: !roles.trial.is_empty(),
        may_lie_anywhere: has_own_starts || options.gaps,
    };
    roles.status = match suspect {
        Some((column, Some(values))) => Some(Status::listing(table, column, values)?),
        Some((column, None)) => Some(case.judge(column)?),
        None if roles.count.is_some() => None,
        None => free.iter().find_map(|column| case.discover(column).transpose()).transpose()?,
    };
    free.take(roles.status.as_ref().map(|status| status.column));
    if roles.count.is_none() && !options.gaps {
        let series: Vec<usize> = roles.trial.iter().copied().chain(roles.channel).collect();
        roles.count = match &roles.status {
            Some(status) => counts::beside_status(table, free, status)?,
            None => counts::find(table, free, &roles.time, &evidence, &Groups::by(table, &series))?,
        };
        free.take(roles.count);
    }
    if let Some(column) = roles.count.filter(|_| roles.status.is_none()) {
        let is_zero = |row: usize| crate::cells::numbers::rough(table.cell(row, column)) == Some(0.0);
        roles.zero_closes = evidence.ends_units(is_zero);
    }
    for index in 0..roles.filters.len() {
        roles.filters[index].reach = reach(table, roles, &evidence.units, &roles.filters[index]);
    }
    Ok(())
}
