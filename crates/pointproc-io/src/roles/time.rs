//! Finds the columns that make up an event's time.

use super::counts;
use super::evidence::{Groups, rough_times};
use super::joined::{Face, TimeColumns, holds_bare_dates, holds_dates};
use super::names::{Free, Hint};
use crate::Cause;
use crate::cells::content::{Content, is_value};
use crate::cells::text::{decode, is_missing};
use crate::cells::{dates, numbers};
use crate::error::quoted;
use crate::table::Table;

const PARTS: [Hint; 6] = [Hint::Year, Hint::Month, Hint::Day, Hint::Hour, Hint::Minute, Hint::Second];

/// The columns that `--time` lists: a date or its parts from the year down, and then the time of day or its parts.
pub(super) fn listed(table: &Table, columns: &[usize]) -> Result<TimeColumns, Cause> {
    if let [one, other] = *columns
        && let Some(&week) =
            columns.iter().find(|&&column| table.suggests(column, Hint::Week) && !holds_dates(table, column))
    {
        return Ok(TimeColumns::of_week(table, if week == one { other } else { one }, week));
    }
    let mut columns = columns.to_vec();
    let rank = |&column: &usize| PARTS.iter().position(|&hint| table.suggests(column, hint));
    if columns.iter().all(|column| rank(column).is_some()) && columns.len() <= 3 {
        columns.sort_by_key(rank);
    }
    columns.sort_by_key(|&column| !holds_dates(table, column));
    let parts = if holds_dates(table, columns[0]) { 1 } else { columns.len().min(3) };
    let mut time = TimeColumns::of_year(table, columns[0], columns[1..parts].to_vec());
    match columns[parts..] {
        [clock, seconds] if table.suggests(seconds, Hint::Second) => {
            time.clock =
                Some((clock, if table.content(clock) == Content::Durations { Face::Colons } else { Face::Hhmm }));
            time.seconds = Some(seconds);
        }
        [only] if !table.suggests(only, Hint::Hour) || table.content(only) == Content::Durations => {
            time.clock = Face::of(table, only).map(|face| (only, face));
            time.hours.extend(time.clock.is_none().then_some(only));
        }
        ref hours if hours.len() <= 3 => time.hours = hours.to_vec(),
        _ => {
            return Err(Cause::Option(
                "--time lists more columns than year, month, day, hour, minute and second".into(),
            ));
        }
    }
    Ok(time)
}

/// The columns named for some of the `PARTS`, for as long as each is there and in its range.
fn named_parts(table: &Table, free: &Free, parts: std::ops::Range<usize>, taken: &[usize]) -> Vec<usize> {
    const RANGES: [[f64; 2]; 6] = [[-9999.0, 9999.0], [1.0, 12.0], [1.0, 31.0], [0.0, 24.0], [0.0, 60.0], [0.0, 61.0]];
    let mut found = Vec::new();
    for part in parts {
        let fits = |cell: &[u8]| match numbers::rough(cell) {
            Some(value) => (RANGES[part][0]..=RANGES[part][1]).contains(&value) && (part >= 3 || value.fract() == 0.0),
            None => part == 1 && dates::month_named(&decode(cell)).is_some(),
        };
        let mostly_fits =
            |column: usize| 2 * table.column(column).filter(|cell| fits(cell)).count() > table.column(column).count();
        let is_new = |column: &usize| !found.contains(column) && !taken.contains(column);
        let Some(column) =
            free.suspects(table, &[PARTS[part]]).into_iter().find(|column| is_new(column) && mostly_fits(*column))
        else {
            break;
        };
        found.push(column);
    }
    found
}

/// Fails if a column has cells, and none of them is a number, a date or a length of time.
fn refuse_text(table: &Table, column: usize) -> Result<(), Cause> {
    let cells = || table.cells(column).filter(|cell| !is_missing(cell));
    match cells().next().filter(|_| !cells().any(is_value)) {
        None => Ok(()),
        Some(first) => Err(Cause::Format(format!(
            "column {} holds no times that can be read, but text such as '{}'; write them as dates like 2020-01-31, or as numbers",
            table.label(column),
            quoted(&decode(first))
        ))),
    }
}

/// Finds the time among the columns that have no other role.
pub(super) struct Search<'a, 'b> {
    pub(super) table: &'a Table<'b>,
    pub(super) free: &'a Free,
    pub(super) units: &'a [usize],
    /// Whether a column was given as the counts. A running number beside it then labels their bins.
    pub(super) has_counts: bool,
}

impl Search<'_, '_> {
    /// Whether a column falls as often as a time of day does, where a running clock would not.
    fn goes_round(&self, column: usize, date: &TimeColumns) -> bool {
        let units = Groups::by(self.table, self.units).of_row;
        let dates = date.rough(self.table);
        let values = rough_times(self.table.cells(column));
        let mut order: Vec<usize> = (0..values.len()).collect();
        order.sort_by(|&a, &b| units[a].cmp(&units[b]).then(dates[a].total_cmp(&dates[b])));
        let pairs: Vec<&[usize]> = order
            .windows(2)
            .filter(|pair| units[pair[0]] == units[pair[1]] && dates[pair[0]] < dates[pair[1]])
            .collect();
        5 * pairs.iter().filter(|pair| values[pair[1]] < values[pair[0]]).count() > pairs.len()
    }

    /// The date, with its time of day if a column holds that.
    fn with_clock(&self, mut time: TimeColumns) -> Result<TimeColumns, Cause> {
        let table = self.table;
        let could_be = |&column: &usize| {
            table.content(column) == Content::Durations
                && !table.suggests(column, Hint::Duration)
                && Face::of(table, column).is_some()
        };
        let clocks: Vec<usize> = self.free.iter().filter(could_be).collect();
        let named: Vec<usize> =
            clocks.iter().copied().filter(|&column| table.suggests(column, Hint::TimeOfDay)).collect();
        let is_late = |column: usize| rough_times(table.cells(column)).iter().any(|&seconds| seconds > 43_200.0);
        let exact = table.named(&["time"]).filter(|column| clocks.contains(column));
        let column = match (exact, &named[..], &clocks[..]) {
            (Some(only), ..) | (_, &[only], _) => only,
            (_, [], &[only]) if is_late(only) || table.hints.header.is_none() => only,
            (_, _, []) => return self.with_numeric_clock(time),
            (.., all) => return Err(self.doubt(&time, all[0], &format!("--ignore {}", table.typed(all[0])))),
        };
        time.clock = Some((column, Face::Colons));
        if table.column(column).all(|cell| cell.iter().filter(|&&byte| byte == b':').count() == 1) {
            time.seconds = self.seconds_beside(column);
        }
        Ok(time)
    }

    /// The column of seconds, if it follows a clock that shows only hours and minutes.
    fn seconds_beside(&self, clock: usize) -> Option<usize> {
        named_parts(self.table, self.free, 5..6, &[]).into_iter().find(|&seconds| seconds == clock + 1)
    }

    fn with_numeric_clock(&self, mut time: TimeColumns) -> Result<TimeColumns, Cause> {
        let table = self.table;
        if let Some(&clock) = self.free.suspects(table, &[Hint::HourMinute]).first() {
            return Ok(TimeColumns { clock: Some((clock, Face::Hhmm)), seconds: self.seconds_beside(clock), ..time });
        }
        time.hours = named_parts(table, self.free, 3..6, &time.all());
        let is_numeric =
            |&column: &usize| table.content(column) == Content::Numbers && self.free.iter().any(|free| free == column);
        let Some(column) = table.named(&["time", "hhmmss"]).filter(is_numeric).filter(|_| time.hours.is_empty()) else {
            return Ok(time);
        };
        let is_small = table.numbers(column).iter().all(|value| (0.0..=240_000.0).contains(value));
        let is_padded = table.cells(column).any(|cell| matches!(cell, [b'0', b'0'..=b'9', ..]));
        if !is_small || !(is_padded || self.goes_round(column, &time)) {
            return Ok(TimeColumns::lone(column));
        }
        // Fourteen numbers all end below 60 once in a thousand times.
        match Face::of(table, column).filter(|_| is_padded || table.len() >= 14) {
            Some(Face::Hhmm) => {
                Ok(TimeColumns { clock: Some((column, Face::Hhmm)), seconds: self.seconds_beside(column), ..time })
            }
            Some(face) => Ok(TimeColumns { clock: Some((column, face)), ..time }),
            None => Err(self.doubt(&time, column, &format!("--time {} if it is the whole time", table.typed(column)))),
        }
    }

    fn doubt(&self, date: &TimeColumns, clock: usize, otherwise: &str) -> Cause {
        let typed: Vec<String> = date.all().into_iter().chain([clock]).map(|column| self.table.typed(column)).collect();
        Cause::Ambiguous(format!(
            "column {} may or may not be the time of day; give --time {} if it is, or {otherwise}",
            self.table.label(clock),
            typed.join(",")
        ))
    }

    /// Whether a column names each row's quarter beside something that could be its time: a date, or a number while the quarters repeat.
    fn is_mere_quarter(&self, column: usize) -> bool {
        let table = self.table;
        let are_quarters =
            |column: usize| table.column(column).all(|cell| cell.contains(&b'Q') || cell.contains(&b'q'));
        let repeats = || Groups::by(table, &[column]).count < table.len();
        let could_be_time = |other: usize| {
            let is_amount = table.suggests(other, Hint::Count) || table.suggests(other, Hint::Amount);
            let is_number = table.content(other) != Content::Text && !is_amount && !table.is_index(other);
            !are_quarters(other) && (holds_dates(table, other) || (is_number && repeats()))
        };
        are_quarters(column) && self.free.iter().any(could_be_time)
    }

    /// The one among some columns that its name or its order singles out.
    fn single_out(&self, pool: &[usize]) -> Result<usize, Cause> {
        let table = self.table;
        let is_timely = |column: usize| table.suggests(column, Hint::Time) || table.stem(column).contains("time");
        let is_relative = |column: usize| {
            table.suggests(column, Hint::Duration)
                || ["last", "delta", "diff"].iter().any(|word| table.stem(column).contains(word))
        };
        let is_ordered = |column: usize| {
            let values = table.numbers(column);
            let changes = values.windows(2).filter(|pair| pair[0] != pair[1]).count();
            values.len() > 3 && (values.is_sorted() || values.iter().rev().is_sorted()) && 2 * changes > values.len()
        };
        let tests: [&dyn Fn(usize) -> bool; 5] =
            [&|_| true, &is_timely, &|column| is_timely(column) && !is_relative(column), &is_ordered, &|column| {
                pool.iter().any(|&other| table.suggests(other, Hint::Count)) && !table.suggests(column, Hint::Count)
            }];
        let only = |holds: &&dyn Fn(usize) -> bool| {
            let mut found = pool.iter().copied().filter(|&column| holds(column));
            found.next().filter(|_| found.next().is_none())
        };
        tests.iter().find_map(only).or((table.width() == 1).then_some(0)).ok_or_else(|| match pool {
            [] => Cause::Format(format!(
                "none of its columns ({}) holds numbers or dates; name the times' column with --time",
                table.labels(0..table.width())
            )),
            _ => Cause::Ambiguous(format!(
                "the times could be in column {}; choose one with --time, or give --layout",
                table.labels(pool.iter().copied())
            )),
        })
    }

    /// The time, starting from the one column that `--time` names, if it does.
    pub(super) fn find(&self, given: Option<usize>) -> Result<TimeColumns, Cause> {
        let table = self.table;
        let stated = self.free.iter().filter(|&column| table.name(column).as_deref() == Some("time"));
        if given.is_none() && stated.clone().count() > 1 {
            return Err(Cause::Ambiguous(
                "more than one column is named 'time'; choose one by its number with --time".into(),
            ));
        }
        let stated = given.or(stated.clone().next());
        let usable = |holds: &dyn Fn(usize) -> bool| {
            Vec::from_iter(self.free.iter().filter(|&column| holds(column) && !table.is_index(column)))
        };
        let dates = match stated.filter(|&column| holds_dates(table, column)) {
            Some(column) => vec![column],
            None => usable(&|column| holds_dates(table, column) && !self.is_mere_quarter(column)),
        };
        let is_clock = |column: usize| table.content(column) == Content::Durations && Face::of(table, column).is_some();
        if let Some(column) = given.filter(|&column| !holds_dates(table, column)) {
            refuse_text(table, column)?;
            return Ok(match dates[..] {
                [date] if is_clock(column) && holds_bare_dates(table, date) => {
                    TimeColumns { clock: Some((column, Face::Colons)), ..TimeColumns::lone(date) }
                }
                _ => TimeColumns::lone(column),
            });
        }
        let numeric = stated.filter(|&column| !dates.contains(&column) && !is_clock(column));
        if !dates.is_empty() {
            return match (self.single_out(&dates), numeric) {
                (Ok(date), _) if holds_bare_dates(table, date) && given.is_none() => {
                    self.with_clock(TimeColumns::lone(date))
                }
                (Ok(date), _) if holds_bare_dates(table, date) => {
                    let joined = self.with_clock(TimeColumns::lone(date)).ok();
                    Ok(joined.filter(|time| time.main == date).unwrap_or(TimeColumns::lone(date)))
                }
                (_, Some(column)) => Ok(TimeColumns::lone(column)),
                (date, None) => date.map(TimeColumns::lone),
            };
        }
        let is_week = |&column: &usize| table.numbers(column).iter().all(|week| !(*week > 53.0 || week.fract() > 0.0));
        let week = self.free.suspects(table, &[Hint::Week]).into_iter().find(is_week).filter(|_| stated.is_none());
        match (&named_parts(table, self.free, 0..3, &[])[..], week) {
            (&[year, month, day], _) => return self.with_clock(TimeColumns::of_year(table, year, vec![month, day])),
            (&[year, ..], Some(week)) => {
                let weeks = TimeColumns::of_week(table, year, week);
                return match self.free.suspects(table, &[Hint::Day]).first() {
                    Some(&day) => self.with_clock(TimeColumns { calendar: vec![day], ..weeks }),
                    None => Ok(weeks),
                };
            }
            (&[year, month], None) if stated.is_none() => return Ok(TimeColumns::of_year(table, year, vec![month])),
            _ => {}
        }
        let pools = [Content::Numbers, Content::Durations].map(|kind| usable(&|column| table.content(column) == kind));
        let running = Vec::from_iter(self.free.iter().filter(|&column| self.has_counts && table.is_index(column)));
        let pool = pools.iter().find(|pool| !pool.is_empty()).unwrap_or(&running);
        let column = match stated {
            Some(column) => column,
            None => {
                let likeliest = self.single_out(pool)?;
                counts::labels_beside(table, self.free, likeliest)?.unwrap_or(likeliest)
            }
        };
        let is_part = |column: usize| (0..6).any(|part| named_parts(table, self.free, part..part + 1, &[]) == [column]);
        let partner = self.free.iter().find(|&other| {
            other != column && (is_part(other) || is_clock(other) && table.suggests(other, Hint::TimeOfDay))
        });
        match partner.filter(|&other| (is_part(column) || is_clock(column)) && !(is_clock(column) && is_clock(other))) {
            None => Ok(TimeColumns::lone(column)),
            Some(other) => Err(Cause::Ambiguous(format!(
                "columns {} look like parts of a date, but make no whole one; list the year, month and day with --time \
                 A,B,C, or give --time {} if that is the whole time",
                table.labels([column, other]),
                table.typed(column)
            ))),
        }
    }
}
