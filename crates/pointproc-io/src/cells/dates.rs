//! Dates as people and spreadsheets spell them.
//!
//! jiff does the calendar. The spelling is read here, because the order of day and month must be left open until the
//! whole column has been seen.

use jiff::civil::Date;

use super::offsets::{self, Abbreviation};
use super::text::digits;
use super::time_of_day::time_of_day;
use super::weeks;
use crate::DateOrder;

pub(crate) const ORDERS: [DateOrder; 3] = [DateOrder::DayFirst, DateOrder::MonthFirst, DateOrder::YearFirst];

pub(crate) const MINUTE_NANOS: i128 = 60_000_000_000;
pub(crate) const DAY_NANOS: i128 = 86_400_000_000_000;
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// Which orders a date's three numbers may have.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    /// They are known to be the year, month and day.
    Settled,
    /// The year is last, and month and day may have to be swapped.
    YearLast,
    /// All have two digits, so the year may also be first.
    Short,
}

/// A date and time. Until its order is known, `month` and `day` are the first and second number as written.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Stamp {
    pub(crate) year: i16,
    pub(crate) month: i8,
    day: i8,
    pub(crate) form: Form,
    /// Its zone's minutes ahead of UTC.
    pub(crate) ahead: Option<i16>,
    /// The word from which that was read.
    pub(crate) abbreviation: Option<Abbreviation>,
    /// Whether it stands for the week that it begins.
    pub(crate) is_week: bool,
    /// Since that day's midnight, on its own clock.
    pub(crate) nanos: i64,
}

/// Two-digit years follow POSIX: 69 to 99 are in the 1900s.
pub(crate) fn full_year(year: i64) -> i64 {
    year + if year < 69 { 2000 } else { 1900 }
}

impl Stamp {
    /// The same reading of a clock that is so many minutes `ahead` of UTC.
    pub(crate) fn with_offset(self, ahead: Option<i16>) -> Self {
        Self { ahead, ..self }
    }

    /// The moment so many nanoseconds after the start of 1970, on a clock that is `ahead` of UTC.
    pub(crate) fn of_clock(nanos: i128, ahead: Option<i16>) -> Option<Self> {
        let date = jiff::tz::Offset::UTC.to_datetime(jiff::Timestamp::from_nanosecond(nanos).ok()?).date();
        let nanos = nanos.rem_euclid(DAY_NANOS) as i64;
        Some(Self { ahead, nanos, ..Self::of_date(date) })
    }

    fn of_date(date: Date) -> Self {
        let (year, month, day) = (date.year(), date.month(), date.day());
        Self { year, month, day, form: Form::Settled, ahead: None, abbreviation: None, is_week: false, nanos: 0 }
    }

    /// The same moment on the clock of a named zone. Without an offset of its own it was read from that clock.
    fn in_zone(self, name: &str) -> Option<Self> {
        let zone = offsets::time_zone(name).filter(|_| self.form == Form::Settled)?;
        let shown = self.resolve(ORDERS[0])?;
        let instant = match self.ahead {
            Some(_) => shown,
            None => {
                let civil = jiff::tz::Offset::UTC.to_datetime(jiff::Timestamp::from_nanosecond(shown).ok()?);
                zone.to_timestamp(civil).ok()?.as_nanosecond()
            }
        };
        let ahead = offsets::ahead_at(&zone, instant)?;
        Self::of_clock(instant + i128::from(ahead) * MINUTE_NANOS, Some(ahead))
    }

    /// The date, if there is such a one in that order.
    pub(crate) fn date(&self, order: DateOrder) -> Option<Date> {
        match (self.form, order) {
            (Form::Settled, _) | (_, DateOrder::MonthFirst) => Date::new(self.year, self.month, self.day).ok(),
            (_, DateOrder::DayFirst) => Date::new(self.year, self.day, self.month).ok(),
            (Form::Short, _) => Date::new(full_year(self.month.into()) as i16, self.day, (self.year % 100) as i8).ok(),
            (Form::YearLast, _) => None,
        }
    }

    /// Nanoseconds since 1970, taking a time without a zone as UTC.
    pub(crate) fn resolve(&self, order: DateOrder) -> Option<i128> {
        let midnight = self.date(order)?.duration_since(jiff::civil::date(1970, 1, 1)).as_nanos();
        Some(midnight + i128::from(self.nanos) - i128::from(self.ahead.unwrap_or(0)) * MINUTE_NANOS)
    }
}

fn named(word: &str, names: &[&str]) -> Option<usize> {
    names.iter().position(|name| {
        word.len() >= 3 && name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
    })
}

/// The number of a month that is given by name.
pub(crate) fn month_named(word: &str) -> Option<i64> {
    named(word, &MONTHS).map(|index| index as i64 + 1)
}

/// The words and numbers of a date. They need nothing between them, as in 20Jan2021.
fn parts(text: &str) -> impl Iterator<Item = &str> {
    text.split([' ', '-', '/', '.', ',', '\u{a0}']).flat_map(|mut rest| {
        std::iter::from_fn(move || {
            let is_digit = rest.chars().next()?.is_ascii_digit();
            let part;
            (part, rest) =
                rest.split_at(rest.find(|letter: char| letter.is_ascii_digit() != is_digit).unwrap_or(rest.len()));
            Some(part)
        })
    })
}

/// ISO 8601's date with a sign before its year, which counts astronomically: 0 is 1 BC.
fn signed(text: &str) -> Option<[i64; 3]> {
    let [year, month, day] = text.strip_prefix(['-', '+', '−'])?.split('-').collect::<Vec<_>>()[..] else {
        return None;
    };
    let year = digits(year, 6).filter(|_| year.len() >= 3)?;
    Some([if text.starts_with('+') { year } else { -year }, digits(month, 2)?, digits(day, 2)?])
}

/// A date as ISO 8601 spells it.
pub(crate) fn spell(year: i64, month: i64, day: i64) -> String {
    format!("{}{:04}-{month:02}-{day:02}", if year < 0 { "-" } else { "" }, year.unsigned_abs())
}

/// The first day of a quarter, written like 2020Q1, 2020-Q1 or Q1 2020.
fn quarter(text: &str) -> Option<[i64; 3]> {
    let (year, number) = match parts(text).collect::<Vec<_>>()[..] {
        [year, "Q" | "q", number] | ["Q" | "q", number, year] if year.len() == 4 => (year, number),
        _ => return None,
    };
    let number = digits(number, 1).filter(|number| (1..=4).contains(number))?;
    Some([digits(year, 4)?, 3 * number - 2, 1])
}

/// The year, month and day in `text`, and in what order they may be.
fn calendar(text: &str) -> Option<([i64; 3], Form)> {
    if text.starts_with(['-', '+', '−']) {
        return Some((signed(text.trim_end())?, Form::Settled));
    }
    let mut numbers = Vec::with_capacity(3);
    let mut month = None;
    for word in parts(text) {
        match digits(word, 8) {
            Some(value) => numbers.push((value, word.len())),
            None if named(word, &WEEKDAYS).is_some() || ["at", "st", "nd", "rd", "th"].contains(&word) => {}
            None if word.eq_ignore_ascii_case("q") => return Some((quarter(text)?, Form::Settled)),
            None => month = Some(month_named(word).filter(|_| month.is_none())?),
        }
    }
    let settled = match (month, &numbers[..]) {
        (None, &[(y, 4), (m, ..=2), (d, ..=2)]) => [y, m, d],
        (None, &[(first, ..=2), (second, ..=2), (y, 4)]) => return Some(([y, first, second], Form::YearLast)),
        (None, &[(first, 2), (second, 2), (y, 2)]) => return Some(([full_year(y), first, second], Form::Short)),
        (None, &[(first, ..=2), (second, ..=2), (y, 2)]) => {
            return Some(([full_year(y), first, second], Form::YearLast));
        }
        (None, &[(packed, 8)]) if !text.contains(char::is_alphabetic) => {
            [packed / 10_000, packed / 100 % 100, packed % 100]
        }
        (None, &[(y, 4), (m, 2)]) if text.as_bytes().get(4) == Some(&b'-') => [y, m, 1],
        (Some(m), &[(y, 4), (d, ..=2)] | &[(d, ..=2), (y, 4)]) => [y, m, d],
        (Some(m), &[(d, ..=2), (y, 2)]) => [full_year(y), m, d],
        (Some(m), &[(y, 4)]) => [y, m, 1],
        _ => return None,
    };
    Some((settled, Form::Settled))
}

/// The date's part of a text, and the time's if there is one.
pub(crate) fn split(text: &str) -> (&str, Option<&str>) {
    let Some(colon) = text.find(':') else { return (text, None) };
    let date = text[..colon].trim_end_matches(|letter: char| letter.is_ascii_digit());
    // SAS and web servers put a colon between the year and the hour.
    let before_year = date.strip_suffix('/').unwrap_or(date);
    if before_year.get(before_year.len().saturating_sub(3)..).is_some_and(|word| month_named(word).is_some()) {
        return (&text[..colon], Some(&text[colon + 1..]));
    }
    (date.strip_suffix(['T', 't', '_']).unwrap_or(date), Some(&text[date.len()..]))
}

fn stamp(date: &str, time: Option<&str>) -> Option<Stamp> {
    let (nanos, offset) = time.map_or(Some((0, None)), |time| time_of_day(time, 24))?;
    let ahead = offset.map(|offset| offset.ahead);
    let abbreviation = offset.and_then(|offset| offset.abbreviation);
    if let Some((day, is_week)) = weeks::parse(date.trim_end()) {
        return Some(Stamp { ahead, abbreviation, is_week, nanos, ..Stamp::of_date(day) });
    }
    let ([year, month, day], form) = calendar(date)?;
    let (year, month, day) = (year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?);
    let stamp = Stamp { year, month, day, form, ahead, abbreviation, is_week: false, nanos };
    ORDERS.iter().any(|&order| stamp.date(order).is_some()).then_some(stamp)
}

/// What stands before a zone in brackets or a name of the tz database, and that zone.
fn split_zone(text: &str) -> Option<(&str, &str)> {
    match text.as_bytes().last()? {
        // RFC 9557 lets a calendar follow the zone, and marks either as binding with a !.
        b']' => text
            .split_once('[')
            .and_then(|(before, rest)| Some((before, rest.split(']').next()?.trim_start_matches('!')))),
        b')' => text[..text.len() - 1].rsplit_once('('),
        last if last.is_ascii_alphabetic() && text.len() > "2020-01-01 0:00 ".len() => {
            text.rsplit_once(' ').filter(|(_, name)| name.contains('/') && name.starts_with(char::is_uppercase))
        }
        _ => None,
    }
}

/// The date in `text`, if it is one in some order. Eight digits are read as YYYYMMDD.
pub(crate) fn parse(text: &str) -> Option<Stamp> {
    let text = text.strip_prefix('[').and_then(|inside| inside.strip_suffix(']')).unwrap_or(text);
    let Some((before, zone)) = split_zone(text) else { return without_zone_name(text) };
    let before = before.trim_end();
    let stamp = without_zone_name(before)?;
    let as_offset = || {
        let offset = offsets::parse(&zone.replace(' ', ""))?;
        Some(Stamp { ahead: Some(offset.ahead), abbreviation: offset.abbreviation, ..stamp })
    };
    match stamp.ahead {
        // The offset gives the moment, so a name that is unknown, as JavaScript's are, does no harm.
        Some(_) if zone.contains('/') => stamp.in_zone(zone).or(Some(stamp)),
        Some(_) => Some(stamp),
        None if zone.starts_with("u-ca=") => Some(stamp),
        None => as_offset().or_else(|| stamp.in_zone(zone)),
    }
}

fn without_zone_name(text: &str) -> Option<Stamp> {
    match split(text) {
        // ctime and tweets put the year last.
        (date, Some(time)) => {
            match time.rsplit_once(' ').filter(|(_, year)| year.len() == 4 && digits(year, 4).is_some()) {
                Some((time, year)) => stamp(&format!("{date} {year}"), Some(time)),
                None => stamp(date, Some(time)),
            }
        }
        _ => {
            match text.split_once(['T', '_', ' ', '-']).filter(|(date, _)| date.len() == 8 && digits(date, 8).is_some())
            {
                Some((date, time)) => {
                    stamp(date, Some(&format!("{}:{}:{}", time.get(..2)?, time.get(2..4)?, time.get(4..)?)))
                }
                None => stamp(text, None),
            }
        }
    }
}

/// A date written as digits alone, from YYYYMM to YYYYMMDDhhmmss with a fraction.
pub(crate) fn packed(text: &str) -> Option<Stamp> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, "0"));
    let is_possible = digits(whole, 14).is_some() && matches!(whole.len(), 6 | 8 | 10 | 12 | 14);
    if !is_possible || (whole.len() < 14 && digits(fraction, 9) != Some(0)) {
        return None;
    }
    let full = format!("{whole}{}", &"01000000"[whole.len() - 6..]);
    let time = format!("{}:{}:{}.{fraction}", &full[8..10], &full[10..12], &full[12..]);
    stamp(&full[..8], Some(&time)).filter(|stamp| (1500..2200).contains(&stamp.year))
}

/// A week written with no W: YYYYWW or YYYY-WW.
pub(crate) fn packed_week(text: &str, starts_on: jiff::civil::Weekday) -> Option<Stamp> {
    let (year, week) = text.split_at_checked(4)?;
    let week = week.strip_prefix(['-', '_', '/']).unwrap_or(week);
    let year = digits(year, 4).filter(|year| (1900..2200).contains(year) && week.len() == 2)?;
    Some(Stamp { is_week: true, ..Stamp::of_date(weeks::first_day(year, digits(week, 2)?, starts_on)?) })
}

/// The nanoseconds from the start of 1970 to that of the month so many later.
#[cfg(any(feature = "numpy", feature = "parquet"))]
pub(crate) fn months_after_1970(months: i64) -> Option<i128> {
    let first = Date::new((1970 + months.div_euclid(12)).try_into().ok()?, months.rem_euclid(12) as i8 + 1, 1).ok()?;
    Stamp::of_date(first).resolve(ORDERS[0])
}
