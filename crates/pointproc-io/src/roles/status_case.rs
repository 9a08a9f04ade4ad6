//! Whether a column fits as a status, by where its values stand among each unit's rows.

use std::collections::BTreeSet;

use pointproc_models::internal::listed;

use super::evidence::Evidence;
use super::names::Hint;
use super::status::{
    ENDS, EVENTS, MOST_VALUES, Meaning, STARTS, Status, are_codes, is_among, is_other_thing, may_be_kinds, values,
};
use crate::Cause;
use crate::cells::text::decode;
use crate::error::quoted;
use crate::table::Table;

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
                let is_no_event =
                    |value: &str| is_among(value, ENDS) || is_among(value, STARTS) || is_other_thing(value);
                let likely: Vec<&str> = values.iter().map(String::as_str).filter(|value| !is_no_event(value)).collect();
                let events = if likely.is_empty() { word.clone() } else { likely.join(",") };
                let trouble = format!("whether '{}' is an event is not known", quoted(word));
                return Err(self.question(column, &trouble, &quoted(&events), ""));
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
