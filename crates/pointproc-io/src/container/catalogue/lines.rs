//! Catalogues with a line for each event, and fields that go by their place.

use super::rows::Quakes;
use crate::Cause;
use crate::cells::dates;
use crate::error::quoted;

fn fault(number: usize, line: &str, format: &str) -> Cause {
    Cause::Format(format!("row {number}: '{}' is no event of {format}; correct it or remove it", quoted(line.trim())))
}

/// The search results of the Southern California Earthquake Data Center.
pub(super) fn scedc(text: &str, quakes: &mut Quakes) -> Result<(), Cause> {
    let body = text.lines().zip(1..).skip_while(|line| !line.0.contains("#YYY/MM/DD"));
    for (line, number) in body.filter(|line| !line.0.trim_start().starts_with(['#', '<']) && !line.0.trim().is_empty())
    {
        let [date, clock, kind, _, magnitude, _, latitude, longitude, depth, ..] =
            line.split_whitespace().collect::<Vec<_>>()[..]
        else {
            return Err(fault(number, line, "SCEDC's format"));
        };
        quakes.add(
            number,
            [&format!("{} {clock}", date.replace('/', "-")), magnitude, longitude, latitude, depth, kind],
        )?;
    }
    Ok(())
}

/// The time of a line of longitude, latitude, year, month, day, magnitude, depth, hour, minute and perhaps second.
fn zmap_time(fields: &[&str]) -> Option<String> {
    let values: Vec<f64> = fields.iter().map(|field| field.parse().ok()).collect::<Option<_>>()?;
    let [longitude, latitude, year, month, day, _, _, hour, minute, ref rest @ ..] = values[..] else { return None };
    let is_whole = |value: f64, low: f64, high: f64| value.fract() == 0.0 && (low..=high).contains(&value);
    let second = rest.first().copied().unwrap_or(0.0);
    let is_place = longitude.abs() <= 360.0 && latitude.abs() <= 90.0;
    // Any table of small whole numbers could pass for dates of the first years, so those need places that are measured.
    let is_measured = longitude.fract() != 0.0 || latitude.fract() != 0.0 || fields[0].contains('.');
    let is_year = (1000.0..2200.0).contains(&year) || ((-9998.0..1000.0).contains(&year) && is_measured);
    let is_date = is_year && is_whole(month, 1.0, 12.0) && is_whole(day, 1.0, 31.0);
    let is_clock = is_whole(hour, 0.0, 24.0) && is_whole(minute, 0.0, 60.0) && (0.0..=61.0).contains(&second);
    // A decimal year that was rounded can lie across New Year from its own date.
    let is_decimal = year.fract() != 0.0 || (fields[2].contains('.') && (month, day, hour) == (12.0, 31.0, 23.0));
    let year = if is_decimal { (year - (month - 0.5) / 12.0).round() } else { year };
    let date = || dates::spell(year as i64, month as i64, day as i64);
    (is_place && is_date && is_clock).then(|| format!("{} {hour:02}:{minute:02}:{second:09.6}", date()))
}

pub(super) fn is_zmap(head: &str) -> bool {
    let mut lines = head.lines().filter(|line| !line.trim().is_empty()).take(8).peekable();
    lines.peek().is_some() && lines.all(|line| zmap_time(&line.split_whitespace().collect::<Vec<_>>()).is_some())
}

pub(super) fn zmap(text: &str, quakes: &mut Quakes) -> Result<(), Cause> {
    for (line, number) in text.lines().zip(1..).filter(|line| !line.0.trim().is_empty()) {
        let fields: Vec<&str> = line.split_whitespace().collect();
        let time = zmap_time(&fields).ok_or_else(|| fault(number, line, "the ZMAP format"))?;
        quakes.add(number, [&time, fields[5], fields[0], fields[1], fields[6], ""])?;
    }
    Ok(())
}
