//! Times of day, with their zones.

use super::offsets::{self, Offset};
use super::text::digits;

/// `h:mm[:ss[.f]]` with an optional AM or PM and zone, as nanoseconds after midnight, and the zone's offset.
/// Without AM or PM the hours may run up to `most_hours`.
pub(crate) fn time_of_day(text: &str, most_hours: i64) -> Option<(i64, Option<Offset>)> {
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
    let offset = if zone.is_empty() { None } else { Some(offsets::parse(zone)?) };
    Some((((hour * 60 + minute) * 60 + second) * 1_000_000_000 + nanos, offset))
}
