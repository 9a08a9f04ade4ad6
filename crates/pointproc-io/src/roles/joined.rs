//! A time that may be spread over several columns.

use std::borrow::Cow;

use jiff::ToSpan;
use jiff::civil::Weekday;

use super::evidence::rough_times;
use crate::cells::content::Content;
use crate::cells::text::{decode, is_missing};
use crate::cells::{dates, durations, numbers, offsets, weeks};
use crate::table::Table;
use crate::time::spelling::{Spelling, packing};

/// How a column gives the time of day.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Face {
    /// 11:52:20
    Colons,
    /// 1152
    Hhmm,
    /// 115220
    Hhmmss,
    /// 11.52
    Dotted,
}

impl Face {
    fn spell(self, cell: &[u8]) -> Option<String> {
        if self == Self::Colons {
            return Some(decode(cell).into_owned());
        }
        let value = numbers::rough(cell)? * [1.0, 100.0, 1.0, 10_000.0][self as usize];
        let whole = if self == Self::Hhmmss { value.floor() } else { value.round() };
        let digits = whole as u32;
        let is_exact = self == Self::Hhmmss || ((value - whole).abs() < 1e-6 && digits.is_multiple_of(100));
        let is_valid = (0.0..=240_000.0).contains(&whole) && digits / 100 % 100 < 60 && digits % 100 < 60;
        let seconds = f64::from(digits % 100) + (value - whole).max(0.0);
        (is_exact && is_valid).then(|| format!("{}:{:02}:{seconds:09.6}", digits / 10_000, digits / 100 % 100))
    }

    /// The face that every cell fits.
    pub(super) fn of(table: &Table, column: usize) -> Option<Self> {
        let cells = || table.cells(column).filter(|cell| !is_missing(cell));
        if table.content(column) == Content::Durations {
            return cells()
                .all(|cell| durations::seconds(&decode(cell), false).is_none_or(|length| length <= 151_200.0))
                .then_some(Self::Colons);
        }
        [Self::Dotted, Self::Hhmm, Self::Hhmmss].into_iter().find(|face| cells().all(|cell| face.spell(cell).is_some()))
    }
}

/// Where the time lies: in one column, or in several that are joined.
#[derive(Debug, Default)]
pub(crate) struct TimeColumns {
    /// The whole time, the date, or the year.
    pub(crate) main: usize,
    /// The month and the day, if `main` is the year; or the day of the week, from 1.
    pub(super) calendar: Vec<usize>,
    /// Whether years of two digits are recent ones, so that 98 is 1998.
    pub(super) has_short_years: bool,
    /// The number of the week, if `main` is the year, and the day on which weeks start.
    pub(super) week: Option<(usize, Weekday)>,
    pub(super) clock: Option<(usize, Face)>,
    /// The seconds beside a clock that shows none.
    pub(super) seconds: Option<usize>,
    /// The hour, minute and second.
    pub(super) hours: Vec<usize>,
}

impl TimeColumns {
    pub(super) fn lone(main: usize) -> Self {
        Self { main, ..Self::default() }
    }

    /// A year with its month and perhaps its day.
    pub(super) fn of_year(table: &Table, year: usize, calendar: Vec<usize>) -> Self {
        let has_short_years = table.numbers(year).iter().all(|year| !(*year < 0.0 || (100.0..1900.0).contains(year)));
        Self { calendar, has_short_years, ..Self::lone(year) }
    }

    /// A year with its week.
    pub(super) fn of_week(table: &Table, year: usize, week: usize) -> Self {
        Self { week: Some((week, weeks::start_by_name(&table.stem(week)))), ..Self::of_year(table, year, Vec::new()) }
    }

    pub(crate) fn all(&self) -> Vec<usize> {
        let mut all = vec![self.main];
        all.extend(&self.calendar);
        all.extend(self.week.map(|(column, _)| column));
        all.extend(self.clock.map(|(column, _)| column));
        all.extend(self.seconds);
        all.extend(&self.hours);
        all
    }

    #[inline]
    pub(crate) fn is_joined(&self) -> bool {
        !self.calendar.is_empty() || self.week.is_some() || self.has_time_of_day()
    }

    pub(super) fn has_time_of_day(&self) -> bool {
        self.clock.is_some() || !self.hours.is_empty()
    }

    fn join<'a>(&self, cell: &impl Fn(usize) -> &'a [u8]) -> Option<String> {
        let whole = |column: usize| {
            let number = numbers::rough(cell(column)).filter(|value| value.fract() == 0.0).map(|value| value as i64);
            number.or_else(|| dates::month_named(&decode(cell(column))))
        };
        let year = || {
            whole(self.main).map(|year| if self.has_short_years && year < 100 { dates::full_year(year) } else { year })
        };
        let week_in =
            |column: usize| whole(column).or_else(|| decode(cell(column)).strip_prefix(['W', 'w'])?.parse().ok());
        let mut zone = String::new();
        let date = match (self.week, &self.calendar[..]) {
            (Some((week, Weekday::Monday)), []) => format!("{:04}-W{:02}", year()?, week_in(week)?),
            (Some((week, starts_on)), []) => {
                format!("{}{}", weeks::first_day(year()?, week_in(week)?, starts_on)?, weeks::WHOLE)
            }
            (Some((week, starts_on)), &[day, ..]) => {
                let day = whole(day).filter(|day| (1..=7).contains(day))?;
                weeks::first_day(year()?, week_in(week)?, starts_on)?.checked_add((day - 1).days()).ok()?.to_string()
            }
            (None, []) => {
                let text = decode(cell(self.main));
                let (date, midnight) = dates::split(&text);
                // A local midnight says on which clock the time of day is.
                let ahead = midnight.and_then(|_| dates::parse(&text)?.ahead).filter(|&ahead| ahead != 0);
                zone.extend(ahead.map(offsets::spell));
                date.trim_end().to_owned()
            }
            (None, &[month, ref day @ ..]) => {
                dates::spell(year()?, whole(month)?, day.first().map_or(Some(1), |&day| whole(day))?)
            }
        };
        let time = match (self.clock, &self.hours[..]) {
            (Some((column, face)), _) => {
                let shown = face.spell(cell(column)).filter(|text| !text.is_empty())?;
                match self.seconds {
                    Some(seconds) => spell_clock(durations::seconds(&shown, false)? + numbers::rough(cell(seconds))?)?,
                    None => shown,
                }
            }
            (None, []) => return Some(date),
            (None, hours) => {
                let part = |index: usize| hours.get(index).map_or(Some(0.0), |&column| numbers::rough(cell(column)));
                spell_clock(3600.0 * part(0)? + 60.0 * part(1)? + part(2)?)?
            }
        };
        let has_own_zone = time.contains(['+', '-', 'Z']);
        Some(format!("{date} {time}{}", if has_own_zone { "" } else { &zone }))
    }

    /// A row's time as one cell. Parts that make no time give a cell that is none.
    #[inline]
    pub(crate) fn text<'a>(&self, cell: impl Fn(usize) -> &'a [u8]) -> Cow<'a, [u8]> {
        if !self.is_joined() {
            return cell(self.main).into();
        }
        let as_written = || self.all().into_iter().map(|column| decode(cell(column))).collect::<Vec<_>>().join(" | ");
        self.join(&cell).unwrap_or_else(as_written).into_bytes().into()
    }

    pub(super) fn rough(&self, table: &Table) -> Vec<f64> {
        let Some(packed) = packed_dates(table, self.main).filter(|_| !self.is_joined()) else {
            return rough_times((0..table.len()).map(|row| self.text(|column| table.cell(row, column))));
        };
        let unpack = |cell: &[u8]| Some(packed.unpack(cell)?.resolve(dates::ORDERS[0])? as f64 / 1e9);
        table.cells(self.main).map(|cell| unpack(cell).unwrap_or(f64::NAN)).collect()
    }
}

/// The time of day so many `seconds` after midnight, with room for a leap second.
fn spell_clock(seconds: f64) -> Option<String> {
    let micros = (0.0..=86_401.0).contains(&seconds).then_some((seconds * 1e6).round() as u64)?;
    let whole = micros / 1_000_000;
    Some(format!("{}:{:02}:{:02}.{:06}", whole / 3600, whole / 60 % 60, whole % 60, micros % 1_000_000))
}

fn packed_dates(table: &Table, column: usize) -> Option<Spelling> {
    packing(&table.column(column).take(200).collect::<Vec<_>>(), &table.stem(column))
}

pub(super) fn holds_dates(table: &Table, column: usize) -> bool {
    table.content(column) == Content::Dates || packed_dates(table, column).is_some()
}

pub(super) fn holds_bare_dates(table: &Table, column: usize) -> bool {
    let is_midnight = |cell: &[u8]| {
        let text = decode(cell);
        dates::parse(&text).map_or(!numbers::is_number(cell), |stamp| stamp.nanos == 0)
    };
    holds_dates(table, column) && table.column(column).all(is_midnight)
}
