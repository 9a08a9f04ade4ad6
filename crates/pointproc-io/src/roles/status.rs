//! The column that tells events from the rows at which observation starts or ends.

use std::collections::{BTreeMap, BTreeSet};

use super::evidence::Evidence;
use super::names::{Free, Hint};
use crate::Cause;
use crate::cells::numbers;
use crate::cells::text::{decode, is_missing};
use crate::error::quoted;
use crate::table::Table;

const YES: &str = "true|yes|t|y";
const NO: &str = "false|no|n";
const ENDS: &str = "end|ended|censored|censor|censoring|right censored|right-censored|suspension|suspended|suspend|\
                    retired|retirement|survived|survival|running|alive|withdrawn|end of observation|end of study|\
                    end of test|stop|no event|no failure|s|c";
const STARTS: &str = "start|started|begin|install|installed|installation|entry|commissioned";

/// Words that plainly name an event.
const EVENTS: &str = "1|event|failure|fail|failed|fault|f|breakdown|broken|repair|repaired|replacement|replaced|replace|action|\
                      corrective|cm|outage|incident|recurrence|relapse|infection|admission|readmission|claim|observed";
/// Parts of words for what happens to a unit and is seldom the event that is studied.
const OTHER_THINGS: [&str; 16] = [
    "inspect",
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
const MOST_VALUES: usize = 12;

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

fn is_among(word: &str, words: &str) -> bool {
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

    fn new(table: &Table, column: usize, meaning: impl Fn(&str) -> Meaning) -> Self {
        let cells: BTreeSet<&[u8]> = table.cells(column).filter(|cell| !is_missing(cell)).collect();
        Self { column, meanings: cells.into_iter().map(|cell| (cell.to_vec(), meaning(&canonical(cell)))).collect() }
    }

    /// The status in which the listed values are the events.
    pub(super) fn listing(table: &Table, column: usize, list: &str) -> Result<Self, Cause> {
        let wanted: Vec<String> = list.split(',').map(|value| canonical(value.trim().as_bytes())).collect();
        let meaning =
            |value: &str| if wanted.iter().any(|own| own == value) { Meaning::Events(1) } else { Meaning::Exit };
        let mut status = Self::new(table, column, meaning);
        // Where events have kinds, a closing row has none.
        if wanted.iter().any(|value| value.parse::<f64>().is_err()) {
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

    /// Its words for events, for a note. It is empty unless there are several.
    pub(super) fn kinds_of_event(&self) -> Vec<String> {
        let events = self.meanings.iter().filter(|(_, meaning)| *meaning == Meaning::Events(1));
        let words: BTreeSet<String> = events.map(|(cell, _)| quoted(&canonical(cell))).collect();
        if words.len() > 1 { words.into_iter().take(MOST_VALUES).collect() } else { Vec::new() }
    }

    /// Its values that are no events, for a note.
    pub(super) fn endings(&self) -> String {
        let ends = self.meanings.iter().filter(|known| matches!(known.1, Meaning::Closing | Meaning::Exit));
        ends.map(|known| quoted(&decode(&known.0))).collect::<Vec<_>>().join(" or ")
    }
}

/// A column's distinct values, if they are few.
fn values(table: &Table, column: usize, most: usize) -> Option<BTreeSet<String>> {
    let mut cells = BTreeSet::new();
    for cell in table.cells(column).filter(|cell| !is_missing(cell)) {
        if cells.insert(cell) && cells.len() > 2 * most {
            return None;
        }
    }
    Some(cells.into_iter().map(canonical).collect::<BTreeSet<_>>()).filter(|values| (1..=most).contains(&values.len()))
}

fn are_codes(values: &BTreeSet<String>) -> bool {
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
fn may_be_kinds(table: &Table, column: usize) -> bool {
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

/// The column with the name of a status and nothing in it. Its values were lost, perhaps as a formula's are in an export.
pub(super) fn blank(table: &Table, free: &Free) -> Option<usize> {
    let is_plain = |column: usize| {
        ["status", "event", "censored", "observed", "failure", "failed"].contains(&&*table.stem(column))
    };
    named(table, free).into_iter().find(|&column| is_plain(column) && table.cells(column).all(is_missing))
}

/// The columns with the name of a status.
pub(super) fn named(table: &Table, free: &Free) -> Vec<usize> {
    free.suspects(table, &STATUS_NAMES)
}

/// The one that has the values of a status too. A column of kinds, as `type` often is, needs a word that ends observation.
/// Beside units, so does one with a word for an event and some other word.
pub(super) fn suspect(table: &Table, free: &Free, has_units: bool) -> Option<usize> {
    let has_other_words = |values: &BTreeSet<String>| {
        values.iter().any(|value| is_among(value, EVENTS)) && !values.iter().all(|value| is_among(value, EVENTS))
    };
    let is_plausible = |&column: &usize| {
        let fits = |values: BTreeSet<String>| are_codes(&values) || (has_units && has_other_words(&values));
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

/// What is known when a status is judged.
pub(super) struct Case<'a, 'b> {
    pub(super) table: &'a Table<'b>,
    pub(super) evidence: &'a Evidence,
    /// Whether a column names the units.
    pub(super) has_units: bool,
    /// Whether rows without an event may lie anywhere, as they do when each has its own start.
    pub(super) may_lie_anywhere: bool,
}

impl Case<'_, '_> {
    /// The first row that ends observation though its unit has a later one.
    fn misfit(&self, status: &Status) -> Option<usize> {
        let closes = |row: usize| status.meaning(self.table.cell(row, status.column)) == Some(Meaning::Closing);
        (0..self.table.len()).find(|&row| closes(row) && !self.evidence.is_last(row))
    }

    fn ended_by(&self, column: usize, is_ending: impl Fn(&str) -> bool, has_starts: bool) -> Status {
        Status::new(self.table, column, |value| match is_ending(value) {
            true if self.may_lie_anywhere || has_starts => Meaning::Exit,
            true => Meaning::Closing,
            false if is_among(value, STARTS) => Meaning::Start,
            false => Meaning::Events(1),
        })
    }

    fn doubt(&self, column: usize, values: &BTreeSet<String>, trouble: &str) -> Cause {
        let name = self.table.typed(column);
        let known = values.iter().find(|value| is_among(value, EVENTS));
        let event = known.or(values.iter().find(|value| *value != "0" && !is_among(value, ENDS)));
        let event = event.map_or("1".into(), |value| quoted(value));
        let count = if are_codes(values) { format!(" --count {name} if it counts them,") } else { String::new() };
        Cause::Ambiguous(format!(
            "column {} looks like a status, but {trouble}. Give --observed {name}={event} with the value or values that \
             are events,{count} or --ignore {name} if every row is one",
            self.table.label(column)
        ))
    }

    /// The first of a column's words that cannot be taken for an event unasked. A lone word beside the endings must be one,
    /// and so are kinds of event, unless they sound like something else or only ever stand on a unit's last row.
    fn unknown_word<'v>(&self, column: usize, values: &'v BTreeSet<String>) -> Option<&'v String> {
        let words: Vec<&String> =
            values.iter().filter(|value| !is_among(value, ENDS) && !is_among(value, STARTS)).collect();
        let is_other_thing =
            |word: &str| OTHER_THINGS.iter().any(|part| word.starts_with(part)) || is_among(word, "0|ok|pm");
        let only_ends_units = |word: &str| {
            let status = self.ended_by(column, |value| value == word, false);
            let is_word = |row: usize| {
                matches!(status.meaning(self.table.cell(row, column)), Some(Meaning::Closing | Meaning::Exit))
            };
            let rows: Vec<usize> = (0..self.table.len()).filter(|&row| is_word(row)).collect();
            rows.len() > 1 && rows.iter().all(|&row| self.evidence.is_last(row))
        };
        let is_doubtful = |word: &str| words.len() > 1 && (!may_be_kinds(self.table, column) || only_ends_units(word));
        words.iter().copied().find(|word| !is_among(word, EVENTS) && (is_other_thing(word) || is_doubtful(word)))
    }

    /// The status in a column that has the name of one, or that `--observed` gave.
    pub(super) fn judge(&self, column: usize) -> Result<Status, Cause> {
        let table = self.table;
        let values = values(table, column, 200).unwrap_or_default();
        let has = |value: &str| values.contains(value);
        let by_value = |ending: &'static str| self.ended_by(column, move |value| value == ending, false);
        let fits = |status: &Status| !self.may_lie_anywhere && self.misfit(status).is_none();
        let status = if values.iter().any(|value| is_among(value, ENDS)) {
            if let Some(word) = self.unknown_word(column, &values) {
                return Err(self.doubt(
                    column,
                    &values,
                    &format!("whether '{}' is an event is not known", quoted(word)),
                ));
            }
            self.ended_by(column, |value| is_among(value, ENDS), values.iter().any(|value| is_among(value, STARTS)))
        } else if !values.is_empty() && values.iter().all(|value| value == "0" || value == "1") {
            let is_inverted = table.suggests(column, Hint::Censored);
            let [usual, other] = if is_inverted { ["1", "0"] } else { ["0", "1"] }.map(by_value);
            let is_open = table.suggests(column, Hint::EitherStatus) && values.len() == 2;
            match (fits(&usual), fits(&other)) {
                (false, true) if (is_open || is_inverted) && values.len() == 2 => other,
                (first, second) if is_open && first == second => {
                    return Err(self.doubt(column, &values, "either value could be the event"));
                }
                _ => usual,
            }
        } else if values.len() == 2 && has("1") && has("2") && fits(&by_value("1")) && !fits(&by_value("2")) {
            by_value("1")
        } else {
            let shown: Vec<String> = values.iter().take(8).map(|value| quoted(value)).collect();
            return Err(self.doubt(
                column,
                &values,
                &format!("it holds other values than 0 and 1 ({})", shown.join(", ")),
            ));
        };
        let Some(row) = self.misfit(&status) else {
            let closes = |&row: &usize| status.meaning(table.cell(row, column)) == Some(Meaning::Closing);
            let closings = (0..table.len()).filter(closes).count();
            if self.has_units || closings < 2 {
                return Ok(status);
            }
            let trouble =
                format!("{closings} rows end the observation, and no column names units. Name theirs with --trial");
            return Err(self.doubt(column, &values, &trouble));
        };
        let units = if !self.has_units { "name the units' column with --trial" } else { "check --trial" };
        let trouble = format!(
            "the '{}' in row {} would end the observation of a unit that has a later row. Correct it, or {units}; if \
             the times are gaps, give --gaps",
            quoted(&decode(table.cell(row, column))),
            table.number(row)
        );
        Err(self.doubt(column, &values, &trouble))
    }

    /// The status in a column whose name says nothing, if one of its values ends every unit.
    pub(super) fn discover(&self, column: usize) -> Result<Option<Status>, Cause> {
        let Some(values) = values(self.table, column, MOST_VALUES) else { return Ok(None) };
        let ends_units = |ending: &str| {
            let status = self.ended_by(column, |value| value == ending, false);
            let is_ending =
                |cell: &[u8]| status.meaning(cell).map_or(ending.is_empty(), |meaning| meaning != Meaning::Events(1));
            self.evidence.ends_units(|row| is_ending(self.table.cell(row, column)))
        };
        match values.iter().map(String::as_str).chain([""]).find(|ending| ends_units(ending)) {
            None => Ok(None),
            Some(ending) if ending == "0" || is_among(ending, ENDS) => self.judge(column).map(Some),
            Some(ending) => {
                let events = values.iter().filter(|value| *value != ending).cloned().collect();
                Err(self.doubt(
                    column,
                    &events,
                    &format!("what '{}' means on the last row of each unit is not known", quoted(ending)),
                ))
            }
        }
    }
}
