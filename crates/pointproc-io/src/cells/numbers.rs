//! Numbers as people type them.

use std::borrow::Cow;

use crate::Decimal;
use crate::cells::text::{binary, decode};

/// The number in plain form, if `cell` is one with that decimal mark and well-formed groups of thousands.
pub(crate) fn plain(cell: &[u8], decimal: Decimal) -> Option<Cow<'_, [u8]>> {
    if binary(cell).is_some() {
        return Some(decode(cell).into_owned().into_bytes().into());
    }
    let (mark, other) = if decimal == Decimal::Comma { (',', '.') } else { ('.', ',') };
    if cell.iter().all(|byte| byte.is_ascii_digit() || (*byte == b'.' && mark == '.')) {
        return Some(cell.into());
    }
    let text = decode(cell).replace('−', "-");
    let (whole, fraction) = text.split_once(mark).unwrap_or((&text, ""));
    let groups: Vec<&str> = whole.split([other, ' ', '\u{a0}', '\u{202f}', '\'', '’']).collect();
    let (lead, digits) =
        (groups[0].trim_start_matches(['-', '+']), |text: &str| text.bytes().all(|byte| byte.is_ascii_digit()));
    let grouped = (1..=3).contains(&lead.len())
        && !lead.starts_with('0')
        && digits(lead)
        && groups[1..].iter().all(|group| group.len() == 3 && digits(group));
    (groups.len() == 1 || grouped).then(|| {
        format!("{}{}{fraction}", groups.concat(), if text.contains(mark) { "." } else { "" }).into_bytes().into()
    })
}

/// The number in `cell`, which may be NaN or infinite.
#[inline]
pub(crate) fn number(cell: &[u8], decimal: Decimal) -> Option<f64> {
    if decimal == Decimal::Point
        && let Ok(value) = fast_float2::parse(cell)
    {
        return Some(value);
    }
    binary(cell).or_else(|| fast_float2::parse(plain(cell, decimal)?).ok())
}

/// The number with whichever decimal mark fits, which is good enough to judge a column by.
pub(crate) fn rough(cell: &[u8]) -> Option<f64> {
    number(cell, Decimal::Point).or_else(|| number(cell, Decimal::Comma))
}

/// Whether `cell` is a number with either decimal mark.
pub(crate) fn is_number(cell: &[u8]) -> bool {
    rough(cell).is_some()
}

/// The whole part and the fraction of a plain decimal, so that an origin can be subtracted before digits are lost.
pub(crate) fn split(plain: &[u8]) -> Option<(i128, f64)> {
    let (whole, fraction) = plain.split_at(plain.iter().position(|&byte| byte == b'.').unwrap_or(plain.len()));
    fraction.iter().skip(1).all(u8::is_ascii_digit).then_some(())?;
    let (value, fraction) = (
        std::str::from_utf8(whole)
            .ok()?
            .parse::<i128>()
            .ok()
            .filter(|value| value.unsigned_abs() <= u64::MAX.into())?,
        fast_float2::parse::<f64, _>(fraction).unwrap_or(0.0),
    );
    Some((value, if whole.starts_with(b"-") { -fraction } else { fraction }))
}

/// The decimal mark that the cells settle, or else a cell that can be read both ways. `commas_likely` says that the
/// file's separator suggests a decimal comma, so that a point may be a thousands mark.
pub(crate) fn settle<'a>(cells: impl Iterator<Item = &'a [u8]>, commas_likely: bool) -> Result<Decimal, String> {
    let (mut doubtful, mut small_whole, mut votes) = (None, false, [0; 2]);
    for cell in cells.filter(|cell| binary(cell).is_none()) {
        match [Decimal::Point, Decimal::Comma].map(|decimal| number(cell, decimal)) {
            [Some(_), None] => votes[0] += 1,
            [None, Some(_)] => votes[1] += 1,
            [Some(point), Some(comma)] if point != comma && point.is_finite() => doubtful = doubtful.or(Some(cell)),
            [Some(value), _] => small_whole |= value != 0.0 && value.abs() < 1000.0,
            _ => {}
        }
    }
    match doubtful {
        _ if votes != [0, 0] => Ok(if votes[1] > votes[0] { Decimal::Comma } else { Decimal::Point }),
        Some(cell) if cell.contains(&b',') || (commas_likely && small_whole) => Err(decode(cell).into_owned()),
        _ => Ok(Decimal::Point),
    }
}

/// What a single-precision number stands for: its shortest decimal, which shows the step that it was rounded to.
pub(crate) fn shortest(value: f32) -> f64 {
    fast_float2::parse(zmij::Buffer::new().format(value)).unwrap_or(value.into())
}

/// The number with these bits in half precision (IEEE 754 binary16).
#[cfg(any(feature = "numpy", feature = "parquet"))]
pub(crate) fn of_half(bits: u16) -> f64 {
    let fraction = f64::from(bits & 0x3ff) / 1024.0;
    let size = match i32::from(bits >> 10 & 0x1f) {
        0 => fraction * 2f64.powi(-14),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        exponent => (1.0 + fraction) * 2f64.powi(exponent - 15),
    };
    if bits >> 15 == 1 { -size } else { size }
}
