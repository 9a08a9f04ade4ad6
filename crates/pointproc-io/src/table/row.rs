//! One row of cells, and what gives rows.

use std::ops::Range;

use crate::Cause;
use crate::cells::content::is_value;
use crate::cells::dates::MINUTE_NANOS;
use crate::cells::numbers::shortest;
use crate::cells::text::{BINARY, Moment, decode};
use crate::error::{limit, within};

/// One row, with its cells trimmed and those empty at its end left off.
#[derive(Debug, Clone, Default)]
pub(crate) struct Row {
    /// Its place in the file, from 1.
    pub(crate) number: u64,
    /// The empty rows just above it.
    pub(crate) blanks_above: usize,
    bytes: Vec<u8>,
    cells: Vec<Range<usize>>,
    empty_at_end: usize,
}

impl Row {
    #[inline]
    pub(crate) fn reset(&mut self, number: u64) {
        self.bytes.clear();
        self.cells.clear();
        self.number = number;
        self.empty_at_end = 0;
    }

    #[inline]
    pub(crate) fn push(&mut self, cell: &[u8]) -> Result<(), Cause> {
        let mut cell = cell.trim_ascii();
        while let Some(bare) = cell.strip_prefix(b"\xc2\xa0").or(cell.strip_suffix(b"\xc2\xa0")) {
            cell = bare.trim_ascii();
        }
        if cell.is_empty() {
            self.empty_at_end += 1;
            return Ok(());
        }
        if cell[0] == BINARY { self.push_as_is(&[b"?", &cell[1..]].concat()) } else { self.push_as_is(cell) }
    }

    /// Adds a number that its container held in binary.
    #[inline]
    pub(crate) fn push_number(&mut self, value: f64) -> Result<(), Cause> {
        let mut cell = [BINARY; 9];
        cell[1..].copy_from_slice(&value.to_le_bytes());
        self.push_as_is(&cell)
    }

    /// Adds a whole number, as text if binary would lose a digit.
    pub(crate) fn push_whole(&mut self, value: i128) -> Result<(), Cause> {
        if value.unsigned_abs() < 1 << 53 {
            self.push_number(value as f64)
        } else {
            self.push(value.to_string().as_bytes())
        }
    }

    /// Adds a single-precision number.
    pub(crate) fn push_single(&mut self, value: f32) -> Result<(), Cause> {
        self.push_number(shortest(value))
    }

    /// Adds the moment so many nanoseconds after the start of 1970, UTC, as a clock `ahead` by so many minutes shows it.
    pub(crate) fn push_moment(&mut self, nanos: i128, ahead: Option<i16>) -> Result<(), Cause> {
        let nanos = nanos + i128::from(ahead.unwrap_or(0)) * MINUTE_NANOS;
        self.push_as_is(&Moment { nanos, ahead }.cell())
    }

    /// Adds a cell of another row.
    #[inline]
    pub(crate) fn push_as_is(&mut self, cell: &[u8]) -> Result<(), Cause> {
        let start = self.bytes.len();
        within(self.cells.len() + self.empty_at_end + 1, limit::COLUMNS, "columns")?;
        (0..std::mem::take(&mut self.empty_at_end)).for_each(|_| self.cells.push(0..0));
        self.bytes.extend_from_slice(cell);
        self.cells.push(start..self.bytes.len());
        Ok(())
    }

    pub(crate) fn len(&self) -> usize {
        self.cells.len()
    }

    /// The number of cells as it was written, with those empty at its end.
    pub(crate) fn written_len(&self) -> usize {
        self.cells.len() + self.empty_at_end
    }

    /// Roughly the memory that it takes.
    pub(super) fn weight(&self) -> usize {
        self.len() + self.bytes.len() / 16
    }

    /// Whether it is labelled as a sum of the rows above it.
    #[inline]
    pub(super) fn is_total(&self) -> bool {
        self.cells().find(|cell| !cell.is_empty()).is_some_and(is_total)
    }

    /// A cell, which is empty past the row's end.
    #[inline]
    pub(crate) fn cell(&self, index: usize) -> &[u8] {
        self.cells.get(index).map_or(&[], |range| &self.bytes[range.clone()])
    }

    pub(crate) fn cells(&self) -> impl Iterator<Item = &[u8]> + Clone {
        (0..self.len()).map(|index| self.cell(index))
    }

    pub(crate) fn texts(&self) -> Vec<String> {
        self.cells().map(|cell| decode(cell).into_owned()).collect()
    }

    /// Whether it is a rule, or a row of units, such as may stand under a header.
    pub(super) fn is_subheading(&self) -> bool {
        const UNITS: &str = "ns us µs ms s sec seconds min minutes h hr hrs hours d days weeks y yr years utc";
        let rule = |cell: &[u8]| !cell.is_empty() && cell.iter().all(|byte| b"-=:+| ".contains(byte));
        let unit = |cell: &[u8]| {
            matches!(cell, [b'(', .., b')'] | [b'[', .., b']'])
                || UNITS.split(' ').any(|unit| unit.as_bytes().eq_ignore_ascii_case(cell))
        };
        self.values() == 0 && self.cells().any(|cell| unit(cell) || rule(cell))
    }

    /// The number of cells that hold a number or a date.
    pub(crate) fn values(&self) -> usize {
        self.cells().filter(|cell| is_value(cell)).count()
    }
}

/// A container's rows, empty ones included.
pub(crate) trait Rows {
    /// Fills `row` with the next one, and says whether there was one.
    fn next(&mut self, row: &mut Row) -> Result<bool, Cause>;

    /// If the rows are lines of text: many whole lines that come next, and the separator.
    fn lines_ahead(&mut self) -> Result<Option<(&[u8], u8)>, Cause> {
        Ok(None)
    }

    /// Moves past some of [`lines_ahead`](Self::lines_ahead).
    fn pass(&mut self, _bytes: usize, _lines: usize) {}

    /// If each row is one binary number: adds many finite ones that come next.
    fn numbers_ahead(&mut self, _numbers: &mut Vec<f64>) -> Result<(), Cause> {
        Ok(())
    }

    /// Says that only these columns are needed from now on. Fails if one of them cannot be decoded.
    fn select(&mut self, _columns: &[usize]) -> Result<(), Cause> {
        Ok(())
    }

    /// What the reader should be told once all rows are read.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }
}

impl<F: FnMut(&mut Row) -> Result<bool, Cause>> Rows for F {
    fn next(&mut self, row: &mut Row) -> Result<bool, Cause> {
        self(row)
    }
}

/// Whether a cell is the label of a row of totals.
#[inline]
pub(crate) fn is_total(cell: &[u8]) -> bool {
    const LABELS: [&str; 8] = ["total", "totals", "grand total", "sum", "summe", "gesamt", "totaal", "totale"];
    let bare = cell.strip_suffix(b":").unwrap_or(cell);
    cell.first().is_some_and(u8::is_ascii_alphabetic)
        && LABELS.iter().any(|label| label.as_bytes().eq_ignore_ascii_case(bare))
}
