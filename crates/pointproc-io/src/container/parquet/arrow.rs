//! What the Arrow schema in a Parquet file's metadata adds to Parquet's own types: zones, durations and pandas' periods.
//!
//! The schema is a FlatBuffer (Arrow's `Schema.fbs`). Only a few of its fields are wanted, and the Arrow crates that would
//! read them take longer to build than this whole reader.

use std::collections::HashMap;

use base64::Engine;
use serde_json::Value;

/// Arrow's numbers for the types that matter here.
const TIMESTAMP: u8 = 10;
const DURATION: u8 = 18;

/// Offsets can lead to the same field again and again, so the fields that are visited are counted.
const MOST_FIELDS: usize = 100_000;
const DEEPEST: usize = 16;

/// What is known of one leaf of the schema.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Extra {
    Zone(String),
    /// The nanoseconds in one unit.
    Duration(i128),
    /// pandas' name of the frequency, such as `M` or `W-SUN`.
    Period(String),
}

/// A table of a FlatBuffer.
#[derive(Clone, Copy)]
struct Node<'a> {
    buffer: &'a [u8],
    at: usize,
}

impl<'a> Node<'a> {
    fn bytes<const N: usize>(self, at: usize) -> Option<[u8; N]> {
        self.buffer.get(at..)?.first_chunk().copied()
    }

    /// What the offset at a place points to.
    fn follow(self, at: usize) -> Option<Self> {
        Some(Self { at: at.checked_add(u32::from_le_bytes(self.bytes(at)?) as usize)?, ..self })
    }

    /// The place of one of its fields, unless that has its default.
    fn place(self, field: usize) -> Option<usize> {
        let index = self.at.checked_add_signed(-(i32::from_le_bytes(self.bytes(self.at)?) as isize))?;
        let entry = |at: usize| Some(usize::from(u16::from_le_bytes(self.bytes(index.checked_add(at)?)?)));
        let at = 4 + 2 * field;
        (at < entry(0)?).then(|| entry(at))?.filter(|&offset| offset > 0).map(|offset| self.at + offset)
    }

    /// A small enumeration, by its lowest byte.
    fn byte(self, field: usize) -> Option<u8> {
        self.buffer.get(self.place(field)?).copied()
    }

    fn node(self, field: usize) -> Option<Self> {
        self.follow(self.place(field)?)
    }

    /// Where the items of a string or a list start, and their number.
    fn items(self, field: usize) -> Option<(usize, usize)> {
        let at = self.node(field)?.at;
        Some((at + 4, u32::from_le_bytes(self.bytes(at)?) as usize))
    }

    fn text(self, field: usize) -> Option<&'a str> {
        let (start, length) = self.items(field)?;
        std::str::from_utf8(self.buffer.get(start..)?.get(..length.min(256))?).ok()
    }

    fn nodes(self, field: usize) -> impl Iterator<Item = Self> {
        let (start, count) = self.items(field).unwrap_or_default();
        (0..count).map_while(move |item| self.follow(start + 4 * item))
    }
}

/// The fields of Arrow's `Field`.
const TYPE_TAG: usize = 2;
const TYPE: usize = 3;
const CHILDREN: usize = 5;
const METADATA: usize = 6;

fn extra(field: Node) -> Option<Extra> {
    let entry = |key: &str| field.nodes(METADATA).take(16).find(|pair| pair.text(0) == Some(key))?.text(1);
    if entry("ARROW:extension:name") == Some("pandas.period") {
        let settings: Value = serde_json::from_str(entry("ARROW:extension:metadata")?).ok()?;
        return Some(Extra::Period(settings["freq"].as_str()?.into()));
    }
    match field.byte(TYPE_TAG)? {
        TIMESTAMP => Some(Extra::Zone(field.node(TYPE)?.text(1)?.into())),
        DURATION => {
            // The units run from seconds to nanoseconds, and the default is the millisecond.
            let unit = field.node(TYPE)?.byte(0).unwrap_or(1);
            Some(Extra::Duration(*[1_000_000_000, 1_000_000, 1000, 1].get(usize::from(unit))?))
        }
        _ => None,
    }
}

#[derive(Default)]
struct Leaves {
    all: Vec<Option<Extra>>,
    visited: usize,
}

impl Leaves {
    fn add(&mut self, field: Node, depth: usize) -> Option<()> {
        self.visited += 1;
        (self.visited <= MOST_FIELDS && depth <= DEEPEST).then_some(())?;
        if field.nodes(CHILDREN).next().is_none() {
            self.all.push(extra(field));
        }
        field.nodes(CHILDREN).try_for_each(|child| self.add(child, depth + 1))
    }
}

/// What the value of the key `ARROW:schema` says of each leaf, in the order of Parquet's columns.
pub(super) fn extras(encoded: &str) -> Option<Vec<Option<Extra>>> {
    let message = base64::engine::general_purpose::STANDARD.decode(encoded).ok()?;
    // A message starts with its length, and since Arrow 0.15 with a marker before that.
    let buffer = message.strip_prefix(&[0xff; 4]).unwrap_or(&message).get(4..)?;
    let schema = Node { buffer, at: 0 }.follow(0)?.node(2)?;
    let mut leaves = Leaves::default();
    schema.nodes(1).try_for_each(|field| leaves.add(field, 0))?;
    Some(leaves.all)
}

/// The zones in the value of the key `pandas`, by column. fastparquet writes no other record of them.
pub(super) fn pandas_zones(json: &str) -> HashMap<String, Extra> {
    let whole: Value = serde_json::from_str(json).unwrap_or_default();
    let zone = |column: &Value| {
        Some((column["field_name"].as_str()?.to_owned(), Extra::Zone(column["metadata"]["timezone"].as_str()?.into())))
    };
    whole["columns"].as_array().into_iter().flatten().filter_map(zone).collect()
}

/// An index of evenly spaced whole numbers. pandas stores no column for it.
pub(super) struct RangeIndex {
    pub(super) name: String,
    pub(super) start: i64,
    pub(super) step: i64,
}

/// The one in the value of the key `pandas`, if it has a name.
pub(super) fn range_index(json: &str) -> Option<RangeIndex> {
    let whole: Value = serde_json::from_str(json).ok()?;
    let index = whole["index_columns"].as_array()?.iter().find(|index| index["kind"] == "range")?;
    Some(RangeIndex {
        name: index["name"].as_str()?.into(),
        start: index["start"].as_i64()?,
        step: index["step"].as_i64()?,
    })
}
