//! Times of day, with their zones.

/// Abbreviations and their minutes ahead of UTC. Those with several meanings (IST, BST, AST) are left out, but for
/// the American CST.
const ZONES: [(&str, i64); 22] = [
    ("est", -300),
    ("edt", -240),
    ("cst", -360),
    ("cdt", -300),
    ("mst", -420),
    ("mdt", -360),
    ("pst", -480),
    ("pdt", -420),
    ("akst", -540),
    ("akdt", -480),
    ("hst", -600),
    ("wet", 0),
    ("west", 60),
    ("cet", 60),
    ("cest", 120),
    ("eet", 120),
    ("eest", 180),
    ("jst", 540),
    ("aest", 600),
    ("aedt", 660),
    ("nzst", 720),
    ("nzdt", 780),
];

pub(super) fn digits(text: &str, most: usize) -> Option<i64> {
    (!text.is_empty() && text.len() <= most && text.bytes().all(|byte| byte.is_ascii_digit()))
        .then(|| text.parse().ok())?
}

/// `h:mm[:ss[.f]]` with an optional AM or PM and zone, as nanoseconds after midnight, and the zone's minutes ahead of UTC.
/// Without AM or PM the hours may run up to `most_hours`.
pub(crate) fn time_of_day(text: &str, most_hours: i64) -> Option<(i64, Option<i16>)> {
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
        _ => ZONES.iter().find(|zone| zone.0 == offset)?.1,
    };
    Some((((hour * 60 + minute) * 60 + second) * 1_000_000_000 + nanos, (!zone.is_empty()).then_some(ahead as i16)))
}
