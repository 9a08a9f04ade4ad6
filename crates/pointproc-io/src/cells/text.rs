//! A cell's bytes. They are text, or a number that its container held in binary.

use std::borrow::Cow;

/// The first byte of a binary number. No text starts with it.
pub(crate) const BINARY: u8 = 0;

/// The number, if the cell holds one in binary.
#[inline]
pub(crate) fn binary(cell: &[u8]) -> Option<f64> {
    let (&BINARY, bits) = cell.split_first()? else { return None };
    Some(f64::from_le_bytes(bits.try_into().ok()?))
}

/// Text in UTF-8, or failing that in Windows-1252.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    if let Some(value) = binary(bytes) {
        return value.to_string().into();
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
