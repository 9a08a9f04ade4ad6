//! Rows of cells from any container.

use std::collections::VecDeque;

use super::header::Top;
use super::held::Held;
use super::hints::Hints;
use super::row::{Row, Rows};
use crate::Cause;
use crate::cells::text::decode;
use crate::error::quoted;

/// The rows from which the layout and the spelling of each column are told.
const SAMPLE_ROWS: usize = 5000;
/// Wide rows make a shorter sample: this many cells, roughly.
const SAMPLE_WEIGHT: usize = 1_000_000;

pub(crate) struct Table<'a> {
    pub(crate) hints: Hints,
    /// The first rows of data that are still to be read.
    pub(crate) sample: VecDeque<Row>,
    /// The rows after those, once the whole file has had to be judged.
    held: Held,
    rows: Box<dyn Rows + 'a>,
    /// A row that was read to see whether the one before it is the last.
    waiting: Option<Row>,
    /// Whether "Total" has turned out to be a label like any other.
    has_total_labels: bool,
    /// Whether all rows are in memory.
    is_whole: bool,
}

impl<'a> Table<'a> {
    pub(crate) fn new(rows: Box<dyn Rows + 'a>, hints: Hints) -> Result<Self, Cause> {
        let mut table = Self {
            hints,
            sample: VecDeque::new(),
            held: Held::default(),
            rows,
            waiting: None,
            has_total_labels: false,
            is_whole: false,
        };
        let mut row = Row::default();
        let mut weight = 0;
        while table.sample.len() < SAMPLE_ROWS && weight < SAMPLE_WEIGHT && table.pull(&mut row)? {
            weight += row.weight();
            table.sample.push_back(row.clone());
        }
        table.is_whole = table.sample.len() < SAMPLE_ROWS && weight < SAMPLE_WEIGHT;
        let mut top = Top { sample: &mut table.sample, hints: &mut table.hints };
        if top.hints.header.is_none() {
            top.find_numbered_header();
        }
        if top.hints.header.is_none() && !top.hints.bare {
            top.find_header();
        }
        Ok(table)
    }

    #[inline]
    fn pull_filled(&mut self, row: &mut Row) -> Result<bool, Cause> {
        let mut blanks = 0;
        while self.rows.next(row)? {
            if row.len() > 0 || self.hints.bare {
                row.blanks_above = blanks;
                return Ok(true);
            }
            blanks += 1;
        }
        Ok(false)
    }

    /// The container's next row. A last row of totals is none.
    #[inline]
    fn pull(&mut self, row: &mut Row) -> Result<bool, Cause> {
        match self.waiting.take() {
            Some(waiting) => *row = waiting,
            None if self.pull_filled(row)? => {}
            None => return Ok(false),
        }
        if !self.has_total_labels && row.is_total() {
            let mut after = Row::default();
            if !self.pull_filled(&mut after)? {
                self.hints.notes.push(format!("Left out row {}, the last, which holds totals.", row.number));
                return Ok(false);
            }
            self.has_total_labels = true;
            self.waiting = Some(after);
        }
        Ok(true)
    }

    /// Reads the rest of the file into memory, so that [`cell`](Self::cell) reaches every row.
    pub(crate) fn hold(&mut self) -> Result<(), Cause> {
        let mut row = Row::default();
        while self.pull(&mut row)? {
            self.held.add(&row)?;
        }
        self.is_whole = true;
        Ok(())
    }

    /// Whether all rows are in memory.
    pub(crate) fn is_whole(&self) -> bool {
        self.is_whole
    }

    /// Says that only these columns are needed from now on. Fails if the container cannot decode one of them.
    pub(crate) fn select(&mut self, columns: impl IntoIterator<Item = usize>) -> Result<(), Cause> {
        self.rows.select(&Vec::from_iter(columns))
    }

    /// The number of rows in memory.
    pub(crate) fn len(&self) -> usize {
        self.sample.len() + self.held.len()
    }

    #[inline]
    pub(crate) fn cell(&self, row: usize, column: usize) -> &[u8] {
        self.sample.get(row).map_or_else(|| self.held.cell(row - self.sample.len(), column), |row| row.cell(column))
    }

    /// A row's place in the file.
    pub(crate) fn number(&self, row: usize) -> u64 {
        self.sample.get(row).map_or_else(|| self.held.number(row - self.sample.len()), |row| row.number)
    }

    /// A column's cells in all the rows in memory.
    pub(crate) fn cells(&self, column: usize) -> impl Iterator<Item = &[u8]> + Clone {
        (0..self.len()).map(move |row| self.cell(row, column))
    }

    /// The next row of data.
    #[inline]
    pub(crate) fn next(&mut self, row: &mut Row) -> Result<bool, Cause> {
        if let Some(early) = self.sample.pop_front() {
            *row = early;
            return Ok(true);
        }
        Ok(self.held.next(row)? || self.pull(row)?)
    }

    /// The container, if no row is waiting before its next one.
    pub(crate) fn source(&mut self) -> Option<&mut (dyn Rows + 'a)> {
        (self.sample.is_empty() && self.held.is_spent() && self.waiting.is_none()).then_some(&mut *self.rows)
    }

    pub(crate) fn width(&self) -> usize {
        self.hints.header.as_ref().map_or_else(|| self.sample.iter().map(Row::len).max().unwrap_or(0), Vec::len)
    }

    /// A column's name in quotes, or else its number.
    pub(crate) fn label(&self, column: usize) -> String {
        let name = self.hints.header.as_ref().and_then(|names| names.get(column)).filter(|name| !name.is_empty());
        name.map_or_else(|| (column + 1).to_string(), |name| format!("'{}'", quoted(name)))
    }

    /// The sampled cells of a column that are not empty.
    pub(crate) fn column(&self, column: usize) -> impl Iterator<Item = &[u8]> + Clone {
        self.sample.iter().map(move |row| row.cell(column)).filter(|cell| !cell.is_empty())
    }

    /// The error for a cell.
    pub(crate) fn fault(&self, row: &Row, column: usize, fault: &'static str) -> Cause {
        Cause::Cell { row: row.number, column: self.label(column), value: quoted(&decode(row.cell(column))), fault }
    }

    pub(crate) fn notes(&mut self) -> Vec<String> {
        [std::mem::take(&mut self.hints.notes), self.rows.notes()].concat()
    }
}
