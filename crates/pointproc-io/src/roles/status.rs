//! The column that tells events from the rows at which observation starts or ends.

use std::collections::{BTreeMap, BTreeSet};

use pointproc_models::internal::listed;

use super::names::{Free, Hint};
use crate::Cause;
use crate::cells::numbers;
use crate::cells::text::{decode, is_missing};
use crate::error::quoted;
use crate::table::Table;

const YES: &str = "true|yes|t|y";
const NO: &str = "false|no|n";
pub(super) const ENDS: &str = "end|ended|censored|censor|censoring|right censored|right-censored|suspension|suspended|suspend|\
                    retired|retirement|survived|survival|running|alive|withdrawn|end of observation|end of study|\
                    end of test|stop|no event|no failure|s|c";
pub(super) const STARTS: &str = "start|started|begin|install|installed|installation|entry|commissioned";

/// Words that plainly name an event.
pub(super) const EVENTS: &str = "1|event|failure|fail|failed|fault|f|breakdown|broken|repair|repaired|replacement|replaced|replace|action|\
                      corrective|cm|outage|incident|recurrence|relapse|infection|admission|readmission|claim|observed";
/// Parts of words for what happens to a unit and is seldom the event that is studied.
const OTHER_THINGS: [&str; 19] = [
    "inspect",
    "calibrat",
    "maint",
    "withdr",
    "prevent",
    "scheduled",
    "planned",
    "servic",
    "overhaul",
    "scrap",
    "sold",
    "remov",
    "decommis",
    "lost",
    "unknown",
    "pending",
    "transfer",
    "dispos",
    "check",
];

const STATUS_NAMES: [Hint; 3] = [Hint::Censored, Hint::Status, Hint::EitherStatus];

/// The most distinct values that a status has.
pub(super) const MOST_VALUES: usize = 12;

/// What a row says.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Meaning {
    /// So many events.
    Events(u32),
    /// Observation ends here, and the unit has no later row.
    Closing,
    /// No event. Observation ends here unless the unit has a later row.
    Exit,
    /// No event that is wanted, but the unit was under observation.
    Sighting,
    Start,
}

/// A cell in the one spelling by which it is compared.
fn canonical(cell: &[u8]) -> String {
    let text = numbers::rough(cell).map_or_else(|| decode(cell).to_lowercase(), |value| value.to_string());
    if is_among(&text, YES) {
        "1".into()
    } else if is_among(&text, NO) {
        "0".into()
    } else {
        text
    }
}

pub(super) fn is_among(word: &str, words: &str) -> bool {
    words.split('|').any(|known| known == word)
}

/// A column, and what each of its values says.
#[derive(Debug)]
pub(crate) struct Status {
    pub(crate) column: usize,
    meanings: Vec<(Vec<u8>, Meaning)>,
}

impl Status {
    #[inline]
    pub(crate) fn meaning(&self, cell: &[u8]) -> Option<Meaning> {
        self.meanings.iter().find(|known| known.0 == cell).map(|known| known.1)
    }

    pub(super) fn new(table: &Table, column: usize, meaning: impl Fn(&str) -> Meaning) -> Self {
        let cells: BTreeSet<&[u8]> = table.cells(column).filter(|cell| !is_missing(cell)).collect();
        Self { column, meanings: cells.into_iter().map(|cell| (cell.to_vec(), meaning(&canonical(cell)))).collect() }
    }

    /// The status in which the listed values are the events.
    pub(super) fn listing(table: &Table, column: usize, list: &str) -> Result<Self, Cause> {
        let wanted: Vec<String> = list.split(',').map(|value| canonical(value.trim().as_bytes())).collect();
        let meaning =
            |value: &str| if wanted.iter().any(|own| own == value) { Meaning::Events(1) } else { Meaning::Exit };
        let mut status = Self::new(table, column, meaning);
        // Where events have kinds, a closing row has none. Nor has it a code if no other row is without an event.
        let has_no_other_code = status.meanings.iter().all(|(_, meaning)| *meaning != Meaning::Exit);
        if has_no_other_code || wanted.iter().any(|value| value.parse::<f64>().is_err()) {
            status.meanings.push((Vec::new(), Meaning::Exit));
        }
        match status.meanings.iter().any(|known| known.1 != Meaning::Exit) {
            true => Ok(status),
            false => Err(Cause::Option(format!(
                "no row holds '{}' in column {}; correct --observed",
                quoted(list),
                table.label(column)
            ))),
        }
    }

    /// Which of its words were taken for events, unless that is one whose meaning is plain.
    pub(super) fn note_on_events(&self) -> Option<String> {
        let events = self.meanings.iter().filter(|(_, meaning)| *meaning == Meaning::Events(1));
        let words: BTreeSet<String> = events.map(|(cell, _)| canonical(cell)).collect();
        let is_plain = |word: &String| is_among(word, EVENTS) || word.parse::<f64>().is_ok();
        let shown = listed(words.iter().take(MOST_VALUES).map(|word| format!("'{}'", quoted(word))));
        match words.len() {
            2.. => Some(format!("Warning: {shown} are all taken for events. --observed lists the ones that are.")),
            _ => (!words.iter().all(is_plain)).then(|| format!("Took the rows of {shown} as the events.")),
        }
    }

    /// Its values that are no events, for a note.
    pub(super) fn endings(&self) -> String {
        let ends = self.meanings.iter().filter(|known| matches!(known.1, Meaning::Closing | Meaning::Exit));
        ends.map(|(cell, _)| if cell.is_empty() { "blank".into() } else { quoted(&decode(cell)) })
            .collect::<Vec<_>>()
            .join(" or ")
    }
}

/// A column's distinct values, if they are few.
pub(super) fn values(table: &Table, column: usize, most: usize) -> Option<BTreeSet<String>> {
    let mut cells = BTreeSet::new();
    // Most rows repeat the one above.
    let mut above = None;
    for cell in table.cells(column).filter(|&cell| above.replace(cell) != Some(cell) && !is_missing(cell)) {
        if cells.insert(cell) && cells.len() > 2 * most {
            return None;
        }
    }
    Some(cells.into_iter().map(canonical).collect::<BTreeSet<_>>()).filter(|values| (1..=most).contains(&values.len()))
}

pub(super) fn are_codes(values: &BTreeSet<String>) -> bool {
    values.iter().all(|value| value.parse::<i8>().is_ok_and(|code| (-1..10).contains(&code)))
}

/// Whether a column holds few enough values to be a status.
pub(super) fn has_few_values(table: &Table, column: usize) -> bool {
    values(table, column, MOST_VALUES).is_some()
}

/// One value of a column, and the rows that hold it.
pub(super) struct Tally<'a> {
    pub(super) column: usize,
    pub(super) cell: &'a [u8],
    pub(super) rows: usize,
}

/// Each value of a column, if it holds few enough to be a status.
pub(super) fn tally<'a>(table: &'a Table, column: usize) -> Vec<Tally<'a>> {
    let mut rows: BTreeMap<&[u8], usize> = BTreeMap::new();
    for cell in table.cells(column) {
        *rows.entry(cell).or_default() += 1;
        if rows.len() > MOST_VALUES {
            return Vec::new();
        }
    }
    rows.into_iter().map(|(cell, rows)| Tally { column, cell, rows }).collect()
}

/// Whether a name may be that of the kinds of event, or of something else, and not of a status.
pub(super) fn may_be_kinds(table: &Table, column: usize) -> bool {
    let name = table.stem(column);
    let is_status = STATUS_NAMES.iter().any(|&hint| table.suggests(column, hint));
    !is_status || ["type", "state", "c"].contains(&&*name) || name.contains("type") || name.ends_with("_id")
}

/// Whether a column holds a word that ends observation.
pub(super) fn has_ending_word(table: &Table, column: usize) -> bool {
    let is_ending =
        |value: &String, all: &BTreeSet<String>| is_among(value, ENDS) && (value.len() > 1 || all.len() == 2);
    values(table, column, 200).is_some_and(|all| all.iter().any(|value| is_ending(value, &all)))
}

/// Whether a `cell` of a column plainly ends observation: a word that says so, or the 0 of a column of two values.
pub(super) fn is_plain_ending(table: &Table, column: usize, cell: &[u8]) -> bool {
    let value = canonical(cell);
    is_among(&value, ENDS) || (value == "0" && values(table, column, 2).is_some())
}

/// Whether a column's name can hardly be that of anything but a status.
pub(super) fn is_plainly_named(table: &Table, column: usize) -> bool {
    ["status", "event", "censored", "observed", "failure", "failed"].contains(&&*table.stem(column))
}

/// The column with the name of a status and nothing in it. Its values were lost, perhaps as a formula's are in an export.
pub(super) fn blank(table: &Table, free: &Free) -> Option<usize> {
    named(table, free)
        .into_iter()
        .find(|&column| is_plainly_named(table, column) && table.cells(column).all(is_missing))
}

pub(super) fn is_other_thing(word: &str) -> bool {
    OTHER_THINGS.iter().any(|part| word.starts_with(part))
}

/// The columns with the name of a status.
pub(super) fn named(table: &Table, free: &Free) -> Vec<usize> {
    free.suspects(table, &STATUS_NAMES)
}

/// The one that has the values of a status too. A column of kinds, as `type` often is, needs a word that ends observation.
/// So does one with a word for an event and another word: any beside units, or else one such as `inspection`.
pub(super) fn suspect(table: &Table, free: &Free, has_units: bool) -> Option<usize> {
    let has_other_words = |values: &BTreeSet<String>| {
        let is_other = |value: &String| !is_among(value, EVENTS) && (has_units || is_other_thing(value));
        values.iter().any(|value| is_among(value, EVENTS)) && values.iter().any(is_other)
    };
    let is_plausible = |&column: &usize| {
        let fits = |values: BTreeSet<String>| are_codes(&values) || has_other_words(&values);
        has_ending_word(table, column) || (!may_be_kinds(table, column) && values(table, column, 200).is_some_and(fits))
    };
    let suspects: Vec<usize> = named(table, free).into_iter().filter(is_plausible).collect();
    let is_binary = |&column: &usize| values(table, column, 2).is_some();
    let exact = suspects
        .iter()
        .copied()
        .find(|&column| ["status", "event"].contains(&&*table.stem(column)) && is_binary(&column));
    exact.or(suspects.iter().copied().find(is_binary)).or(suspects.first().copied())
}

/// Whether a `cell` holds one of the values that mark an event.
pub(super) fn is_event_word(cell: &[u8]) -> bool {
    is_among(&canonical(cell), EVENTS)
}
