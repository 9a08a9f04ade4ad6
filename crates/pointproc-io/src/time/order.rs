//! The order of day, month and year, settled by a whole column.

use crate::cells::dates::{Form, ORDERS, Stamp};
use crate::error::quoted;
use crate::{Cause, DateOrder};

#[derive(Default)]
pub(crate) struct OrderEvidence {
    /// For each order, the first row and text that rule it out.
    against: [Option<(u64, String)>; 3],
    /// The first date whose meaning depends on the order of day and month, and the first whose year may be first.
    doubtful: Option<String>,
    short: Option<String>,
}

fn is_in_sequence(stamps: &[Stamp], order: DateOrder) -> bool {
    let dates = || stamps.iter().map(|stamp| stamp.date(order));
    dates().is_sorted() || dates().rev().is_sorted()
}

fn distinct(values: impl Iterator<Item = i16>) -> usize {
    values.collect::<std::collections::BTreeSet<_>>().len()
}

impl OrderEvidence {
    pub(crate) fn see(&mut self, stamp: &Stamp, text: &str, row: u64) {
        if stamp.form == Form::Settled {
            return;
        }
        let readings = ORDERS.map(|order| stamp.date(order));
        for (against, _) in self.against.iter_mut().zip(readings).filter(|pair| pair.1.is_none()) {
            against.get_or_insert_with(|| (row, quoted(text)));
        }
        if readings[0] != readings[1] {
            self.doubtful.get_or_insert_with(|| quoted(text));
        }
        if stamp.form == Form::Short {
            self.short.get_or_insert_with(|| quoted(text));
        }
    }

    /// Whether the first of three short numbers is the year: as the only reading, the only one in sequence, or because
    /// years vary far less than days.
    fn has_year_first(&self, stamps: &[Stamp]) -> Result<bool, Cause> {
        let (Some(example), None) = (&self.short, &self.against[2]) else { return Ok(false) };
        let rivals: Vec<DateOrder> =
            (0..2).filter(|&index| self.against[index].is_none()).map(|index| ORDERS[index]).collect();
        let own = is_in_sequence(stamps, DateOrder::YearFirst);
        let firsts = distinct(stamps.iter().map(|stamp| stamp.month.into()));
        let lasts = distinct(stamps.iter().map(|stamp| stamp.year));
        match rivals.iter().any(|&order| is_in_sequence(stamps, order)) {
            _ if rivals.is_empty() => Ok(true),
            other if own != other && stamps.len() >= 6 => Ok(own),
            _ if 3 * firsts <= lasts && !own => Ok(true),
            _ if 2 * lasts <= firsts || !example.contains('-') => Ok(false),
            _ => Err(Cause::Ambiguous(format!(
                "in dates like '{example}' the year can be first or last; give --date-order ymd, dmy or mdy"
            ))),
        }
    }

    /// The order, if it matters.
    pub(crate) fn settle(&self, stamps: &[Stamp], notes: &mut Vec<String>) -> Result<Option<DateOrder>, Cause> {
        if self.has_year_first(stamps)? {
            notes.push("Read dates year first, as their sequence and range show.".into());
            return Ok(Some(DateOrder::YearFirst));
        }
        let Some(example) = self.doubtful.as_ref().or(self.against[0].as_ref().map(|proof| &proof.1)) else {
            return Ok(None);
        };
        let (order, words, (row, text)) = match &self.against {
            [None, Some(proof), _] => (DateOrder::DayFirst, "day first", proof),
            [Some(proof), None, _] => (DateOrder::MonthFirst, "month first", proof),
            [None, None, _] => {
                return Err(Cause::Ambiguous(format!(
                    "dates like '{example}' can be read day first or month first; give --date-order dmy or --date-order mdy"
                )));
            }
            [Some(month), Some(day), _] => {
                return Err(Cause::Ambiguous(format!(
                    "'{}' in row {} is day first, but '{}' in row {} is month first; correct one, or give --date-order",
                    day.1, day.0, month.1, month.0
                )));
            }
        };
        notes.push(format!("Read dates {words}, as '{text}' in row {row} shows."));
        Ok(Some(order))
    }
}
