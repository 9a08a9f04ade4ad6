//! Numbered weeks.

use jiff::ToSpan;
use jiff::civil::{Date, Weekday};

use super::text::digits;

/// The day on which the weeks of a column with that name start.
pub(crate) fn start_by_name(name: &str) -> Weekday {
    if ["epi_", "epiw", "epidem", "mmwr"].iter().any(|word| name.contains(word)) {
        Weekday::Sunday
    } else {
        Weekday::Monday
    }
}

/// What the user is told of how they were counted.
pub(crate) fn note(starts_on: Weekday) -> Option<String> {
    let (calendar, day) = match starts_on {
        Weekday::Monday => ("ISO 8601", "Monday"),
        Weekday::Sunday => ("the MMWR", "Sunday"),
        _ => return None,
    };
    Some(format!("Read weeks as {calendar} numbers them: they start on {day}, and week 1 holds 4 January."))
}

/// The first day of a numbered week. Week 1 is the one that holds 4 January. ISO 8601 starts it on a Monday, and the
/// epidemiological calendar of the MMWR on a Sunday.
pub(crate) fn first_day(year: i64, week: i64, starts_on: Weekday) -> Option<Date> {
    let first_of = |year: i64| {
        let fourth = Date::new(year.try_into().ok()?, 1, 4).ok()?;
        fourth.checked_sub(fourth.weekday().since(starts_on).days()).ok()
    };
    (1..=53).contains(&week).then_some(())?;
    let first = first_of(year)?.checked_add((week - 1).weeks()).ok()?;
    (first < first_of(year + 1)?).then_some(first)
}

/// What follows the first day of a week to say that it stands for the whole, whatever day that is.
pub(crate) const WHOLE: &str = "/P1W";

/// The day that `2018-W01-3` names, or the Monday of `2018-W01`; and whether it stands for the whole week. The hyphens may
/// be left out. ISO 8601's interval `2017-12-31/P1W` is a week too.
pub(super) fn parse(text: &str) -> Option<(Date, bool)> {
    if let Some(first) = text.strip_suffix(WHOLE) {
        return Some((first.parse().ok()?, true));
    }
    let (year, rest) = text.split_at_checked(4)?;
    let rest = rest.strip_prefix(['-', ' ', '_']).unwrap_or(rest).strip_prefix(['W', 'w'])?;
    let (week, day) = match rest.split_once('-') {
        Some(parts) => parts,
        None => rest.split_at_checked(rest.len().min(2))?,
    };
    let monday = first_day(digits(year, 4)?, digits(week, 2)?, Weekday::Monday)?;
    if day.is_empty() {
        return Some((monday, true));
    }
    let day = digits(day, 1).filter(|day| (1..=7).contains(day))?;
    Some((monday.checked_add((day - 1).days()).ok()?, false))
}
