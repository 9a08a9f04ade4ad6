//! A cell's bytes. They are text, or a number or a moment that its container held in binary.

use std::borrow::Cow;

/// The first byte of a binary number. No text starts with it.
pub(crate) const BINARY: u8 = 0;

/// The number, if the cell holds one in binary.
#[inline]
pub(crate) fn binary(cell: &[u8]) -> Option<f64> {
    let (&BINARY, bits) = cell.split_first()? else { return None };
    Some(f64::from_le_bytes(bits.try_into().ok()?))
}

/// A moment that its container held in binary: nanoseconds since 1970 on its own clock, and that clock's minutes ahead
/// of UTC if they are known.
#[derive(Clone, Copy)]
pub(crate) struct Moment {
    pub(crate) nanos: i128,
    pub(crate) ahead: Option<i16>,
}

impl Moment {
    pub(crate) fn cell(self) -> [u8; 19] {
        let mut cell = [BINARY; 19];
        cell[1..17].copy_from_slice(&self.nanos.to_le_bytes());
        cell[17..].copy_from_slice(&self.ahead.unwrap_or(i16::MIN).to_le_bytes());
        cell
    }

    #[inline]
    pub(crate) fn of(cell: &[u8]) -> Option<Self> {
        let (&BINARY, rest) = cell.split_first()? else { return None };
        let (nanos, ahead) = rest.split_first_chunk()?;
        let ahead = i16::from_le_bytes(ahead.try_into().ok()?);
        Some(Self { nanos: i128::from_le_bytes(*nanos), ahead: (ahead != i16::MIN).then_some(ahead) })
    }

    fn text(self) -> String {
        let Ok(instant) = jiff::Timestamp::from_nanosecond(self.nanos) else { return "NaT".into() };
        let civil = jiff::tz::Offset::UTC.to_datetime(instant);
        match self.ahead {
            None => civil.to_string(),
            Some(0) => format!("{civil}Z"),
            Some(ahead) => {
                format!("{civil}{}{:02}:{:02}", if ahead < 0 { '-' } else { '+' }, ahead.abs() / 60, ahead.abs() % 60)
            }
        }
    }
}

/// Text in UTF-8, or failing that in Windows-1252.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    if let Some(value) = binary(bytes) {
        return value.to_string().into();
    }
    if let Some(moment) = Moment::of(bytes) {
        return moment.text().into();
    }
    std::str::from_utf8(bytes)
        .map_or_else(|_| encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::from)
}

/// Whether a cell stands for no value.
pub(crate) fn is_missing(cell: &[u8]) -> bool {
    matches!(cell, b"" | b"NA" | b"NaN" | b"nan" | b"NaT") || binary(cell).is_some_and(f64::is_nan)
}

/// The same, or a cell that says that its value is not known.
pub(crate) fn is_unknown(cell: &[u8]) -> bool {
    is_missing(cell) || matches!(cell, b"-" | b"--" | b"null" | b"None" | b"N/A" | b"n/a")
}

/// The number in a text of up to so many digits, and nothing else.
pub(super) fn digits(text: &str, most: usize) -> Option<i64> {
    (!text.is_empty() && text.len() <= most && text.bytes().all(|byte| byte.is_ascii_digit()))
        .then(|| text.parse().ok())?
}
