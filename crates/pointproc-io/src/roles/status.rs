//! The column that tells events from the rows at which observation starts or ends.

use std::collections::{BTreeMap, BTreeSet};

use pointproc_models::internal::listed;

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
fn values(table: &Table, column: usize, most: usize) -> Option<BTreeSet<String>> {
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

fn is_other_thing(word: &str) -> bool {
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
        let count = if are_codes(values) { format!(" --count {name} if it counts them,") } else { String::new() };
        self.question(column, trouble, &event.map_or("1".into(), |value| quoted(value)), &count)
    }

    /// Asks for `--observed`, with the `events` as an example. `count` is one more way out.
    fn question(&self, column: usize, trouble: &str, events: &str, count: &str) -> Cause {
        let name = self.table.typed(column);
        Cause::Ambiguous(format!(
            "column {} looks like a status, but {trouble}. Give --observed {name}={events} with the value or values that \
             are events,{count} or --ignore {name} if every row is one",
            self.table.label(column)
        ))
    }

    /// The first of a column's words that cannot be taken for an event unasked. A lone word beside the endings must be one,
    /// and so are kinds of event, unless they sound like something else or only ever stand on a unit's last row.
    fn unknown_word<'v>(&self, column: usize, values: &'v BTreeSet<String>) -> Option<&'v String> {
        let words: Vec<&String> =
            values.iter().filter(|value| !is_among(value, ENDS) && !is_among(value, STARTS)).collect();
        let is_doubtful = |word: &str| {
            let is_other = is_other_thing(word) || is_among(word, "0|ok|pm");
            let ends_units = || self.rows_of(column, word).nth(1).is_some() && self.is_always_last(column, word);
            is_other || !may_be_kinds(self.table, column) || ends_units()
        };
        words.iter().copied().find(|word| words.len() > 1 && !is_among(word, EVENTS) && is_doubtful(word))
    }

    /// The rows in which a column holds a `value`. The empty one stands for a missing value.
    fn rows_of(&self, column: usize, value: &str) -> impl Iterator<Item = usize> {
        let status = self.ended_by(column, |own| own == value, false);
        let is_blank = value.is_empty();
        let holds = move |cell: &[u8]| {
            status.meaning(cell).map_or(is_blank, |meaning| matches!(meaning, Meaning::Closing | Meaning::Exit))
        };
        (0..self.table.len()).filter(move |&row| holds(self.table.cell(row, column)))
    }

    fn is_always_last(&self, column: usize, value: &str) -> bool {
        self.rows_of(column, value).all(|row| self.evidence.is_last(row))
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
            let name = table.typed(column);
            return Err(Cause::Ambiguous(format!(
                "by column {}, {closings} rows end the observation, and no column names units. Name theirs with --trial, \
                 give --gaps if each row is the life of a unit of its own, or --ignore {name} if every row is an event",
                table.label(column)
            )));
        };
        let units = if self.has_units { "check --trial" } else { "name the units' column with --trial" };
        let trouble = format!(
            "the '{}' in row {} would end the observation of a unit that has a later row. Correct it, or {units}; if \
             the times are gaps, or each row is the life of a unit of its own, give --gaps",
            quoted(&decode(table.cell(row, column))),
            table.number(row)
        );
        Err(self.doubt(column, &values, &trouble))
    }

    /// The status in a column whose name says nothing, if some of its values end every unit.
    pub(super) fn discover(&self, column: usize) -> Result<Option<Status>, Cause> {
        let Some(values) = values(self.table, column, MOST_VALUES) else { return Ok(None) };
        let present = values.iter().map(String::as_str).chain([""]);
        let (endings, events): (Vec<&str>, Vec<&str>) = present
            .filter(|value| self.rows_of(column, value).next().is_some())
            .partition(|value| self.is_always_last(column, value));
        let is_known = |value: &&str| *value == "0" || is_among(value, ENDS);
        let ends_units = |endings: &[&str]| {
            let mut is_ending = vec![false; self.table.len()];
            endings.iter().flat_map(|value| self.rows_of(column, value)).for_each(|row| is_ending[row] = true);
            // A value whose meaning is known needs less evidence.
            let is_likely = endings.iter().all(is_known) && self.evidence.are_last_rows_telling();
            self.evidence.ends_units(|row| is_ending[row])
                || (is_likely && self.evidence.closes_each_unit(|row| is_ending[row]))
        };
        let known: Vec<&str> = endings.iter().copied().filter(is_known).collect();
        if !known.is_empty() && ends_units(&known) {
            return self.judge(column).map(Some);
        }
        if events.is_empty() || !ends_units(&endings) {
            return Ok(None);
        }
        let unknown =
            listed(endings.iter().filter(|value| !is_known(value)).map(|value| format!("'{}'", quoted(value))));
        let trouble = format!("what {unknown} means on the last row of a unit is not known");
        Err(self.question(column, &trouble, &quoted(&events.join(",")), ""))
    }
}
