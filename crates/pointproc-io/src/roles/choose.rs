//! The one place in which roles are settled.

use std::collections::HashSet;

use super::evidence::{Evidence, Groups, are_evenly_spaced, rough_times};
use super::filters::{self, Filter, Reach};
use super::joined::{TimeColumns, holds_dates};
use super::names::{Free, Hint};
use super::status::{self, Case, Meaning, Status};
use super::time::{self, Search};
use super::{counts, magnitudes, places, units};
use crate::cells::content::Content;
use crate::table::Table;
use crate::{Cause, Column, ReadOptions};

/// The columns of the long layout.
#[derive(Debug, Default)]
pub(crate) struct Roles {
    pub(crate) time: TimeColumns,
    pub(crate) channel: Option<usize>,
    pub(crate) trial: Vec<usize>,
    pub(crate) mark: Option<usize>,
    /// Whether the marks are magnitudes.
    pub(crate) has_magnitudes: bool,
    /// The longitude and the latitude, if they are asked for.
    pub(crate) place: Option<[usize; 2]>,
    /// Whether columns have their names.
    pub(crate) offers_places: bool,
    pub(crate) status: Option<Status>,
    pub(crate) entry: Option<usize>,
    pub(crate) count: Option<usize>,
    /// Whether a count of 0 ends a unit's observation, so that the rows are no bins.
    pub(crate) zero_closes: bool,
    /// Whether the trials are a fleet's units, which need not have been observed for equally long.
    pub(crate) is_fleet: bool,
    /// The columns of covariates, that of the groups among them.
    pub(crate) covariates: Vec<usize>,
    /// Those of them that hold levels, whatever they look like.
    pub(crate) categorical: Vec<usize>,
    pub(crate) by: Option<usize>,
    pub(crate) filters: Vec<Filter>,
}

impl Roles {
    /// Whether every row is one event and nothing more.
    pub(crate) fn is_plain(&self) -> bool {
        self.status.is_none() && self.entry.is_none() && self.count.is_none() && self.covariates.is_empty()
    }

    /// Every column of the table, with its role.
    pub(crate) fn columns(&self, table: &Table) -> Vec<Column> {
        let roles = [
            ("time", self.time.all()),
            ("channel", Vec::from_iter(self.channel)),
            ("trial", self.trial.clone()),
            ("mark", Vec::from_iter(self.mark)),
            ("lon", Vec::from_iter(self.place.map(|place| place[0]))),
            ("lat", Vec::from_iter(self.place.map(|place| place[1]))),
            ("observed", Vec::from_iter(self.status.as_ref().map(|status| status.column))),
            ("entry", Vec::from_iter(self.entry)),
            ("count", Vec::from_iter(self.count)),
            ("by", Vec::from_iter(self.by)),
            ("covariates", self.covariates.clone()),
            ("where", self.filters.iter().map(|filter| filter.column).collect()),
        ];
        let role = |column: usize| roles.iter().find(|role| role.1.contains(&column)).map(|role| role.0);
        (0..table.width()).map(|column| Column { name: table.title(column), role: role(column) }).collect()
    }
}

/// Whether the first rows leave a doubt that the rest of the file could settle. If not, the file is never held whole.
fn needs_whole_file(table: &Table, free: &Free, roles: &Roles, options: &ReadOptions) -> bool {
    let labels = free.suspects(table, &[Hint::Trial, Hint::Unit]);
    let channels = free.suspects(table, &[Hint::Channel]);
    let is_time = |column: usize| options.time.is_none() && table.name(column).as_deref() == Some("time");
    let is_settled = |column: &usize| {
        labels.contains(column)
            || channels.contains(column)
            || is_time(*column)
            || table.stem(*column) == "mark"
            || magnitudes::fits(table, *column)
    };
    let others: Vec<usize> = free.iter().filter(|column| !is_settled(column)).collect();
    let has_units = !labels.is_empty() || !roles.trial.is_empty();
    let is_given = options.observed.is_some() || roles.entry.is_some() || roles.count.is_some();
    let is_suspect = !free.suspects(table, &[Hint::Identifier, Hint::Start, Hint::Count, Hint::Amount]).is_empty()
        || status::named(table, free).into_iter().any(|column| status::has_few_values(table, column))
        || status::blank(table, free).is_some();
    let is_gridded = || {
        table.width() > 1
            && (0..table.width().min(50)).any(|column| {
                !table.is_index(column)
                    && !labels.contains(&column)
                    && !channels.contains(&column)
                    && is_grid(table, column)
            })
    };
    is_given
        || is_suspect
        || labels.len() > 1
        || channels.len() > 1
        || (has_units
            && (!roles.filters.is_empty() || others.iter().any(|&column| status::has_few_values(table, column))))
        || (!others.is_empty() && is_gridded())
}

/// Whether a column's first rows could be the labels of bins.
fn is_grid(table: &Table, column: usize) -> bool {
    let times = rough_times(table.cells(column).take(200));
    are_evenly_spaced(&times, 4)
        && 2 * times.windows(2).filter(|pair| pair[1] != pair[0]).count() > times.len()
        && (times.is_sorted() || times.iter().rev().is_sorted())
}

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

/// The roles that options give, and the columns that they leave.
fn given(table: &Table, options: &ReadOptions) -> Result<(Roles, Free), Cause> {
    let one = |option: &Option<String>| option.as_deref().map(|name| table.find(name)).transpose();
    let all = |lists: &[String]| lists.iter().map(|names| table.find_all(names)).collect::<Result<Vec<_>, _>>();
    let by = one(&options.by)?;
    let categorical: Vec<usize> = all(&options.categorical)?.concat().into_iter().chain(by).collect();
    let mut covariates = [all(&options.covariates)?.concat(), categorical.clone()].concat();
    let mut seen = HashSet::new();
    covariates.retain(|&column| seen.insert(column));
    let roles = Roles {
        covariates,
        categorical,
        by,
        channel: one(&options.channel)?,
        trial: options.trial.as_deref().map_or(Ok(Vec::new()), |names| table.find_all(names))?,
        mark: one(&options.mark)?,
        entry: one(&options.entry)?,
        count: one(&options.count)?,
        place: places::find(table, options)?,
        offers_places: places::are_offered(table),
        filters: filters::parse(table, options)?,
        ..Roles::default()
    };
    let mut free = Free::new(table.width());
    free.take([roles.channel, roles.mark, roles.entry, roles.count].into_iter().flatten().chain(roles.trial.clone()));
    free.take(roles.place.into_iter().flatten());
    free.take(roles.covariates.clone());
    for names in &options.ignore {
        free.take(table.find_all(names)?);
    }
    Ok((roles, free))
}

/// The column of `--observed`, and the values that it lists as events.
fn given_status<'a>(table: &Table, options: &'a ReadOptions) -> Result<Option<(usize, Option<&'a str>)>, Cause> {
    let Some(text) = options.observed.as_deref() else { return Ok(None) };
    Ok(Some(match text.rsplit_once('=').filter(|_| table.find(text).is_err()) {
        Some((name, values)) => (table.find(name)?, Some(values)),
        None => (table.find(text)?, None),
    }))
}

/// Settles the roles that the rows' units and times bear on: entry, status and count.
fn judge(
    table: &Table,
    free: &mut Free,
    roles: &mut Roles,
    suspect: Option<(usize, Option<&str>)>,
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
            None => counts::find(table, free, &evidence, &Groups::by(table, &series))?,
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

pub(crate) fn choose(table: &mut Table, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Roles, Cause> {
    let (mut roles, mut free) = given(table, options)?;
    let listed = options.time.as_deref().map_or(Ok(Vec::new()), |names| table.find_all(names))?;
    let observed = given_status(table, options)?;
    free.take(listed.iter().copied().chain(observed.map(|status| status.0)));
    let mut is_whole = needs_whole_file(table, &free, &roles, options);
    if is_whole {
        table.hold()?;
    }
    let filtered: Vec<usize> = roles.filters.iter().map(|filter| filter.column).collect();
    let has_units = !roles.trial.is_empty() || !free.suspects(table, &[Hint::Unit, Hint::Identifier]).is_empty();
    // Beside given counts, only a word such as End makes a column a status.
    let is_heeded = |&column: &usize| roles.count.is_none() || status::has_ending_word(table, column);
    let suspect = observed.or_else(|| Some((status::suspect(table, &free, has_units).filter(is_heeded)?, None)));
    // With no units, a name like 'events' is judged as a count.
    let is_count = |column: usize| {
        table.suggests(column, Hint::Count) && free.suspects(table, &[Hint::Unit, Hint::Identifier]).is_empty()
    };
    let suspect = suspect.filter(|status| observed.is_some() || !is_count(status.0));
    free.take(suspect.map(|status| status.0));

    roles.mark = roles.mark.or(free.iter().find(|&column| table.stem(column) == "mark"));
    roles.mark = roles.mark.or_else(|| magnitudes::find(table, &free));
    roles.has_magnitudes = roles.mark.is_some_and(|column| magnitudes::fits(table, column));
    if roles.channel.is_none() {
        roles.channel = units::channel(table, &free, !roles.trial.is_empty())?;
        if let Some(column) = roles.channel.filter(|&column| table.suggests(column, Hint::Unit) && table.width() <= 3) {
            let name = table.typed(column);
            notes.push(format!(
                "Took {} as neurons, recorded together. For a fleet's machines, give --trial {name}.",
                table.label(column)
            ));
        }
    }
    free.take(roles.mark.into_iter().chain(roles.channel));
    if roles.trial.is_empty() {
        let has_endings = suspect.is_some_and(|status| Groups::by(table, &[status.0]).count > 1);
        roles.trial.extend(units::trial(table, &free, roles.channel, has_endings)?);
        free.take(roles.trial.clone());
    }
    roles.is_fleet = roles
        .trial
        .iter()
        .any(|&column| table.suggests(column, Hint::Unit) || table.suggests(column, Hint::Identifier));

    let has_starts = roles.entry.is_some() || !free.suspects(table, &[Hint::Start]).is_empty();
    let mut stop = free.suspects(table, &[Hint::Stop]).first().copied().filter(|_| has_starts);
    // Rows that start and stop at one moment are events.
    let is_same = |&start: &usize| stop.is_some_and(|stop| table.cells(start).eq(table.cells(stop)));
    match free.suspects(table, &[Hint::Start]).into_iter().find(is_same) {
        Some(start) => free.take([start]),
        None => stop = stop.filter(|_| suspect.is_some()),
    }
    let search = Search { table, free: &free, units: &roles.trial };
    roles.time =
        if listed.len() > 1 { time::listed(table, &listed)? } else { search.find(listed.first().copied().or(stop))? };
    free.take(roles.time.all());
    if roles
        .filters
        .iter()
        .any(|filter| filter.has_bounds() && !roles.time.is_joined() && filter.column == roles.time.main)
    {
        return Err(Cause::Option(
            "--where cannot cut the times, since the window would stay whole; give --start and --end".into(),
        ));
    }
    notes.extend(roles.time.note());
    if roles.trial.is_empty() && !options.gaps {
        let named_status = suspect.map(|(column, _)| column);
        roles.trial.extend(units::by_their_endings(table, &free, &roles.time, named_status));
        if let Some(&column) = roles.trial.first() {
            notes.push(format!("Took {} as units, since a row ends each of them.", table.label(column)));
            free.take([column]);
            roles.is_fleet = true;
            is_whole = true;
            table.hold()?;
        }
    }
    if let Some(column) = status::blank(table, &free).filter(|_| suspect.is_none()) {
        let fault = format!("column {} has the name of a status, and is blank throughout", table.label(column));
        let name = table.typed(column);
        if !roles.trial.is_empty() {
            return Err(Cause::Ambiguous(format!(
                "{fault}; fill it in, or give --ignore {name} if every row is an event"
            )));
        }
        notes.push(format!("Warning: {fault}. Every row is taken for an event; --ignore {name} says so."));
        free.take([column]);
    }
    if is_whole {
        // A column that does not fit as a status is settled by a --where that selects on it.
        let outcome = judge(table, &mut free, &mut roles, suspect, options);
        match suspect.filter(|status| outcome.is_err() && observed.is_none() && filtered.contains(&status.0)) {
            Some(_) => judge(table, &mut free, &mut roles, None, options)?,
            None => outcome?,
        }
    }

    if let Some(status) = roles.status.as_ref().filter(|status| !status.endings().is_empty()) {
        let label = table.label(status.column);
        notes
            .push(format!("Took rows where {label} is {} as the end of observation, not as events.", status.endings()));
        let kinds = status.kinds_of_event();
        if !kinds.is_empty() && observed.is_none() {
            notes.push(format!("Took {} all as events. --observed lists the ones that are.", kinds.join(", ")));
        }
    }
    free.take(filtered);
    let unused: Vec<usize> = free.iter().filter(|&column| !table.is_index(column)).take(8).collect();
    if let Some(&column) =
        unused.first().filter(|&&column| table.hints.header.is_none() && units::are_labels(table, column))
    {
        let number = column + 1;
        notes.push(format!(
            "Warning: column {number} has no name and looks like labels, and all its events are read as one series. Give \
             --channel {number} or --trial {number} if it is, or --ignore {number}."
        ));
    } else if !unused.is_empty() {
        notes.push(format!(
            "Did not use the column(s) {}. See --mark, --channel, --trial and --covariates.",
            table.labels(unused)
        ));
    }
    Ok(roles)
}
