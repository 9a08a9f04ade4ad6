//! A frame in memory, as rows.

use crate::Cause;
use crate::frame::{Frame, Values};
use crate::table::{Coverage, Hints, Row, Rows, Table};

struct Cursor<'a> {
    frame: &'a Frame,
    given: usize,
    length: usize,
}

fn push(values: &Values, index: usize, row: &mut Row) -> Result<(), Cause> {
    match values {
        _ if index >= values.len() => row.push(b""),
        Values::Numbers(numbers) if !numbers[index].is_nan() => row.push_number(numbers[index]),
        Values::Singles(numbers) if !numbers[index].is_nan() => row.push_single(numbers[index]),
        Values::Integers(numbers) => row.push_whole(numbers[index].into()),
        Values::Moments { ticks, tick, ahead } if ticks[index] != i64::MIN => {
            row.push_moment(i128::from(ticks[index]) * i128::from(*tick), ahead.get(index).copied())
        }
        Values::Labels { codes, labels } => {
            let label = usize::try_from(codes[index]).ok().and_then(|code| labels.get(code));
            row.push(label.map_or(&[][..], String::as_bytes))
        }
        _ => row.push(b""),
    }
}

impl Rows for Cursor<'_> {
    fn next(&mut self, row: &mut Row) -> Result<bool, Cause> {
        if self.given == self.length {
            return Ok(false);
        }
        row.reset(self.given as u64 + 1);
        self.frame.columns.iter().try_for_each(|column| push(&column.1, self.given, row))?;
        self.given += 1;
        Ok(true)
    }

    fn numbers_ahead(&mut self, numbers: &mut Vec<f64>) -> Result<(), Cause> {
        if let [(_, Values::Numbers(all))] = &self.frame.columns[..] {
            let rest = &all[self.given..];
            let finite = &rest[..rest.iter().position(|value| !value.is_finite()).unwrap_or(rest.len())];
            numbers.try_reserve(finite.len()).map_err(|_| Cause::Memory)?;
            numbers.extend_from_slice(finite);
            self.given += finite.len();
        }
        Ok(())
    }
}

pub(super) fn table(frame: &Frame) -> Result<Table<'_>, Cause> {
    let names: Vec<String> = frame.columns.iter().map(|column| column.0.clone()).collect();
    let hints = Hints {
        numbered: names.iter().zip(0..).all(|(name, number)| name.parse() == Ok(number)),
        known_roles: if frame.has_roles { names.len() - frame.properties } else { 0 },
        header: names.iter().any(|name| !name.is_empty()).then_some(names),
        settings: frame.statements.clone(),
        notes: frame.notes.clone(),
        coverage: Coverage { everywhere: frame.support.clone(), ..Coverage::default() },
        bare: true,
        ..Hints::default()
    };
    let length = frame.columns.iter().map(|column| column.1.len()).max().unwrap_or(0);
    Table::new(Box::new(Cursor { frame, given: 0, length }), hints)
}
