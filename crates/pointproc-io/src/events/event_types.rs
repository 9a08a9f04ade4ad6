//! The rows of a catalogue that are no earthquakes.

use std::collections::BTreeMap;

use pointproc_models::internal::listed;

use crate::cells::text::decode;
use crate::error::quoted;
use crate::table::{Row, Table};

/// Parts of the types of QuakeML 1.2 and of the USGS that are no earthquakes.
const OTHER_SOURCES: [&str; 22] = [
    "blast",
    "explosion",
    "quarry",
    "mining",
    "burst",
    "collapse",
    "slide",
    "avalanche",
    "sonic",
    "acoustic",
    "thunder",
    "meteor",
    "crash",
    "ice",
    "snow",
    "eruption",
    "road cut",
    "anthropogenic",
    "industrial",
    "atmospheric",
    "other event",
    "not existing",
];

/// The same as the codes of the ISC and the EMSC, and of SCEDC.
const OTHER_CODES: [&str; 17] =
    ["km", "sm", "kh", "sh", "kx", "sx", "kn", "sn", "kr", "sr", "ls", "qb", "ex", "nt", "bc", "mi", "th"];

/// The kinds that a warning names.
const NAMED: usize = 4;

fn is_no_earthquake(kind: &str) -> bool {
    let kind = kind.to_lowercase().replace('_', " ");
    let is_named = |source: &&str| kind.starts_with(source) || (source.len() > 3 && kind.contains(source));
    OTHER_CODES.contains(&&*kind) || OTHER_SOURCES.iter().any(is_named)
}

/// A tally of a catalogue's column of types.
pub(super) struct EventTypes {
    column: usize,
    counts: BTreeMap<Vec<u8>, usize>,
}

impl EventTypes {
    /// An empty one, if the table has such a column.
    pub(super) fn of(table: &Table) -> Option<Self> {
        let names = ["event_type", "eventtype", "evtype", "etype", "type"];
        let column = names.iter().find_map(|name| (0..table.width()).find(|&column| table.stem(column) == *name))?;
        Some(Self { column, counts: BTreeMap::new() })
    }

    pub(super) fn column(&self) -> usize {
        self.column
    }

    pub(super) fn add(&mut self, row: &Row) {
        let kind = row.cell(self.column);
        if kind == b"earthquake" {
            return;
        }
        match self.counts.get_mut(kind) {
            Some(count) => *count += 1,
            None => drop(self.counts.insert(kind.to_vec(), 1)),
        }
    }

    pub(super) fn warning(&self, table: &Table) -> Option<String> {
        let all = self.counts.iter().map(|(kind, &count)| (decode(kind), count));
        let mut others: Vec<_> = all.filter(|(kind, _)| is_no_earthquake(kind)).collect();
        others.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let total: usize = others.iter().map(|(_, count)| count).sum();
        let kinds = others.iter().take(NAMED).map(|(kind, count)| format!("{count} '{}'", quoted(kind)));
        let column = table.title(self.column);
        let flags: Vec<String> = others
            .iter()
            .take(NAMED)
            .map(|(kind, _)| format!("--where '{}!={}'", quoted(&column), quoted(kind)))
            .collect();
        (total > 0).then(|| {
            format!(
                "Warning: {total} row(s) are no earthquakes, and are counted with the rest: {}. Leave them out with {}.",
                listed(kinds),
                flags.join(" ")
            )
        })
    }
}
