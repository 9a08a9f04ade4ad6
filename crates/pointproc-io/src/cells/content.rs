//! What kind of thing a cell, or a column, holds.

use super::text::{decode, is_missing};
use super::{dates, durations, numbers};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Content {
    Numbers,
    Dates,
    /// Times of day, or lengths of time.
    Durations,
    Text,
}

pub(crate) fn kind(cell: &[u8]) -> Content {
    if numbers::is_number(cell) {
        return Content::Numbers;
    }
    let text = decode(cell);
    if dates::parse(&text).is_some() {
        Content::Dates
    } else if durations::seconds(&text, false).is_some() {
        Content::Durations
    } else {
        Content::Text
    }
}

pub(crate) fn is_value(cell: &[u8]) -> bool {
    kind(cell) != Content::Text
}

/// What the cells mostly are.
pub(crate) fn content(cells: impl Iterator<Item = impl AsRef<[u8]>>) -> Content {
    let mut tally = [Content::Text, Content::Durations, Content::Dates, Content::Numbers].map(|kind| (kind, 0));
    for cell in cells.filter(|cell| !is_missing(cell.as_ref())).take(200) {
        let found = kind(cell.as_ref());
        tally.iter_mut().for_each(|entry| entry.1 += usize::from(entry.0 == found));
    }
    tally.into_iter().filter(|entry| entry.1 > 0).max_by_key(|entry| entry.1).map_or(Content::Text, |entry| entry.0)
}
