//! Dates as people and spreadsheets spell them.
//!
//! jiff does the calendar. The spelling is read here, because the order of day and month must be left open until the
//! whole column has been seen.

use jiff::civil::Date;

use crate::DateOrder;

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

/// A date and time. While it is `open`, `month` and `day` are in the order written and may have to be swapped.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Stamp {
    year: i16,
    month: i8,
    day: i8,
    open: bool,
    pub(crate) zoned: bool,
    /// Since that day's midnight, UTC.
    pub(crate) nanos: i64,
}

impl Stamp {
    /// Nanoseconds since 1970, if there is such a date in that order.
    pub(crate) fn resolve(&self, order: DateOrder) -> Option<i128> {
        let (month, day) =
            if self.open && order == DateOrder::DayFirst { (self.day, self.month) } else { (self.month, self.day) };
        Some(
            Date::new(self.year, month, day).ok()?.duration_since(jiff::civil::date(1970, 1, 1)).as_nanos()
                + i128::from(self.nanos),
        )
    }
}

fn digits(text: &str, most: usize) -> Option<i64> {
    (!text.is_empty() && text.len() <= most && text.bytes().all(|byte| byte.is_ascii_digit()))
        .then(|| text.parse().ok())?
}

/// `h:mm[:ss[.f]]` with an optional AM or PM and zone, as nanoseconds after midnight UTC, and whether it had a zone.
/// Without AM or PM the hours may run up to `most_hours`.
pub(crate) fn time_of_day(text: &str, most_hours: i64) -> Option<(i64, bool)> {
    let (clock, rest) = text
        .split_at(text.find(|letter: char| !letter.is_ascii_digit() && !":.,".contains(letter)).unwrap_or(text.len()));
    let (clock, fraction) = clock.split_once(['.', ',']).unwrap_or((clock, "0"));
    let mut parts = clock.split(':');
    let (mut hour, minute, second) =
        (digits(parts.next()?, 5)?, digits(parts.next()?, 2)?, parts.next().map_or(Some(0), |part| digits(part, 2))?);
    let fraction = fraction.get(..9).filter(|_| fraction.bytes().all(|byte| byte.is_ascii_digit())).unwrap_or(fraction);
    let nanos = digits(fraction, 9)? * 10i64.pow(9 - fraction.len() as u32);
    (parts.next().is_none()
        && minute < 60
        && second <= 60
        && hour <= most_hours
        && (nanos == 0 || clock.matches(':').count() == 2))
        .then_some(())?;
    let rest = if rest.is_empty() {
        String::new()
    } else {
        rest.to_ascii_lowercase().replace([' ', '.', '\u{202f}', '\u{a0}'], "")
    };
    let mut zone = rest.as_str();
    if let Some(after) = zone.strip_prefix("am").or(zone.strip_prefix("pm")) {
        (1..=12).contains(&hour).then_some(())?;
        (hour, zone) = (hour % 12 + if zone.starts_with('p') { 12 } else { 0 }, after);
    }
    let offset = ["z", "utc", "gmt"]
        .iter()
        .find_map(|name| zone.strip_prefix(name))
        .unwrap_or(zone)
        .split('[')
        .next()?
        .replace(':', "");
    let ahead = match offset.split_at_checked(1) {
        None if offset.is_empty() => 0,
        Some((sign @ ("+" | "-"), size)) => {
            let minutes = digits(size, 4)
                .map(|value| if size.len() <= 2 { 60 * value } else { value / 100 * 60 + value % 100 })
                .filter(|&minutes| minutes <= 18 * 60)?;
            if sign == "+" { minutes } else { -minutes }
        }
        _ => return None,
    };
    Some((((hour * 60 + minute - ahead) * 60 + second) * 1_000_000_000 + nanos, !zone.is_empty()))
}

fn named(word: &str, names: &[&str]) -> Option<usize> {
    names.iter().position(|name| {
        word.len() >= 3 && name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
    })
}

/// The year, month and day in `text`, and whether month and day may be swapped.
fn calendar(text: &str) -> Option<([i64; 3], bool)> {
    let (mut numbers, mut month) = (Vec::with_capacity(3), None);
    for word in text.split([' ', '-', '/', '.', ',', '\u{a0}']).filter(|word| !word.is_empty()) {
        let bare = ["st", "nd", "rd", "th"].iter().find_map(|suffix| word.strip_suffix(suffix)).unwrap_or(word);
        match digits(bare, 8) {
            Some(value) => numbers.push((value, bare.len())),
            None if named(word, &WEEKDAYS).is_some() || word == "at" => {}
            None => month = Some(named(word, &MONTHS).filter(|_| month.is_none())? as i64 + 1),
        }
    }
    // Two-digit years follow POSIX: 69 to 99 are in the 1900s.
    let year =
        |value: i64, length: usize| if length == 4 { value } else { value + if value < 69 { 2000 } else { 1900 } };
    Some(match (month, &numbers[..]) {
        (None, &[(y, 4), (m, ..=2), (d, ..=2)]) => ([y, m, d], false),
        (None, &[(first, ..=2), (second, ..=2), (y, length @ (2 | 4))]) => ([year(y, length), first, second], true),
        (None, &[(packed, 8)]) => ([packed / 10_000, packed / 100 % 100, packed % 100], false),
        (None, &[(y, 4), (m, 2)]) if text.as_bytes().get(4) == Some(&b'-') => ([y, m, 1], false),
        (Some(m), &[(y, 4), (d, ..=2)]) => ([y, m, d], false),
        (Some(m), &[(d, ..=2), (y, length @ (2 | 4))]) => ([year(y, length), m, d], false),
        (Some(m), &[(y, 4)]) => ([y, m, 1], false),
        _ => return None,
    })
}

/// The date in `text`, if it is one in some order of day and month. Eight digits are read as YYYYMMDD.
pub(crate) fn parse(text: &str) -> Option<Stamp> {
    let (date, (nanos, zoned)) =
        match (text.find(':'), text.split_once('T').filter(|(date, _)| digits(date, 8).is_some())) {
            (Some(colon), _) => {
                let date = text[..colon].trim_end_matches(|letter: char| letter.is_ascii_digit());
                (date.strip_suffix(['T', 't', '_']).unwrap_or(date), time_of_day(&text[date.len()..], 24)?)
            }
            (None, Some((date, time))) => {
                (date, time_of_day(&format!("{}:{}:{}", time.get(..2)?, time.get(2..4)?, time.get(4..)?), 24)?)
            }
            (None, None) => (text, (0, false)),
        };
    let ([year, month, day], open) = calendar(date)?;
    let stamp = Stamp {
        year: year.try_into().ok()?,
        month: month.try_into().ok()?,
        day: day.try_into().ok()?,
        open,
        zoned,
        nanos,
    };
    stamp.resolve(DateOrder::MonthFirst).or_else(|| stamp.resolve(DateOrder::DayFirst)).map(|_| stamp)
}
