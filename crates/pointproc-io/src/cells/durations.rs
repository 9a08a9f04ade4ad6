//! Lengths of time.

use super::time_of_day::time_of_day;

const UNITS: [(&[&str], f64); 7] = [
    (&["d", "day", "days"], 86_400.0),
    (&["h", "hr", "hrs", "hour", "hours"], 3600.0),
    (&["m", "min", "mins", "minute", "minutes"], 60.0),
    (&["s", "sec", "secs", "second", "seconds"], 1.0),
    (&["ms"], 1e-3),
    (&["us", "µs"], 1e-6),
    (&["ns"], 1e-9),
];

/// `h:mm:ss.f`, `m:ss.f`, or two numbers that are hours and minutes unless `in_minutes`.
fn clock_face(text: &str, in_minutes: bool) -> Option<f64> {
    let (nanos, offset) = match text.split_once(':')? {
        (minutes, rest) if !rest.contains(':') && (in_minutes || rest.contains(['.', ','])) => {
            let whole = i64::from(minutes.parse::<u32>().ok().filter(|&minutes| minutes < 1_000_000)?);
            (whole * 60_000_000_000 + time_of_day(&format!("0:00:{rest}"), 0)?.0, None)
        }
        _ => time_of_day(text, 99_999)?,
    };
    Some((nanos - i64::from(offset.map_or(0, |offset| offset.ahead)) * 60_000_000_000) as f64 / 1e9)
}

/// The seconds in `1:30:00`, `0 days 01:30:00`, `1h30m` or `PT1H30M`.
pub(crate) fn seconds(text: &str, in_minutes: bool) -> Option<f64> {
    if let Some(length) = clock_face(text, in_minutes) {
        return Some(length);
    }
    // In ISO 8601 an M before the T is a month, which has no fixed length.
    let iso = text.strip_prefix('P').filter(|rest| !rest.split('T').next().unwrap_or("").contains('M'));
    let spelled = iso.map_or_else(|| text.to_owned(), |rest| rest.replace('T', "").to_lowercase());
    let mut rest = spelled.as_str();
    let mut total = 0.0;
    loop {
        let (count, after) = rest.split_at(rest.find(char::is_alphabetic)?);
        let (unit, after) = after.split_at(after.find(|letter: char| !letter.is_alphabetic()).unwrap_or(after.len()));
        total += count.trim().parse::<f64>().ok()? * UNITS.iter().find(|known| known.0.contains(&unit))?.1;
        rest = after.trim_start_matches([' ', ',', '+']);
        if rest.is_empty() || rest.contains(':') {
            return Some(total + if rest.is_empty() { 0.0 } else { clock_face(rest, false)? });
        }
    }
}
