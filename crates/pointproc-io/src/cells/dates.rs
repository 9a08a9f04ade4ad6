//! Dates as people and spreadsheets spell them.
//!
//! jiff does the calendar. The spelling is read here, because the order of day and month must be left open until the
//! whole column has been seen.

use jiff::civil::Date;

use super::time_of_day::{digits, time_of_day};
use crate::DateOrder;

pub(crate) const ORDERS: [DateOrder; 3] = [DateOrder::DayFirst, DateOrder::MonthFirst, DateOrder::YearFirst];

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
    /// Since that day's midnight, on its own clock.
    pub(crate) nanos: i64,
}

/// Two-digit years follow POSIX: 69 to 99 are in the 1900s.
pub(crate) fn full_year(year: i64) -> i64 {
    year + if year < 69 { 2000 } else { 1900 }
}

impl Stamp {
    /// The moment so many nanoseconds after the start of 1970, on a clock that is `ahead` of UTC.
    pub(crate) fn of_clock(nanos: i128, ahead: Option<i16>) -> Option<Self> {
        let date = jiff::tz::Offset::UTC.to_datetime(jiff::Timestamp::from_nanosecond(nanos).ok()?).date();
        let nanos = nanos.rem_euclid(DAY_NANOS) as i64;
        Some(Self { year: date.year(), month: date.month(), day: date.day(), form: Form::Settled, ahead, nanos })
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
        Some(midnight + i128::from(self.nanos) - i128::from(self.ahead.unwrap_or(0)) * 60_000_000_000)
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

/// The year, month and day in `text`, and in what order they may be.
fn calendar(text: &str) -> Option<([i64; 3], Form)> {
    let mut numbers = Vec::with_capacity(3);
    let mut month = None;
    for word in parts(text) {
        match digits(word, 8) {
            Some(value) => numbers.push((value, word.len())),
            None if named(word, &WEEKDAYS).is_some() || ["at", "st", "nd", "rd", "th"].contains(&word) => {}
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
    let (nanos, ahead) = time.map_or(Some((0, None)), |time| time_of_day(time, 24))?;
    let ([year, month, day], form) = calendar(date)?;
    let stamp = Stamp {
        year: year.try_into().ok()?,
        month: month.try_into().ok()?,
        day: day.try_into().ok()?,
        form,
        ahead,
        nanos,
    };
    ORDERS.iter().any(|&order| stamp.date(order).is_some()).then_some(stamp)
}

/// The date in `text`, if it is one in some order. Eight digits are read as YYYYMMDD.
pub(crate) fn parse(text: &str) -> Option<Stamp> {
    let text = text.strip_prefix('[').and_then(|inside| inside.strip_suffix(']')).unwrap_or(text);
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
