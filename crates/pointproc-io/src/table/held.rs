//! Many rows, kept compactly.

use super::row::{Row, Rows};
use crate::Cause;

#[derive(Default)]
pub(crate) struct Held {
    bytes: Vec<u8>,
    /// Where each cell ends among the bytes.
    cell_ends: Vec<usize>,
    /// For each row, where its cells end among those, and its number.
    rows: Vec<(usize, u64)>,
    given: usize,
}

impl Held {
    pub(crate) fn add(&mut self, row: &Row) -> Result<(), Cause> {
        let room = self.bytes.try_reserve(row.cells().map(<[u8]>::len).sum());
        room.and(self.cell_ends.try_reserve(row.len())).and(self.rows.try_reserve(1)).map_err(|_| Cause::Memory)?;
        for cell in row.cells() {
            self.bytes.extend_from_slice(cell);
            self.cell_ends.push(self.bytes.len());
        }
        self.rows.push((self.cell_ends.len(), row.number));
        Ok(())
    }

    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.given == self.rows.len()
    }

    pub(crate) fn number(&self, row: usize) -> u64 {
        self.rows[row].1
    }

    fn first_cell(&self, row: usize) -> usize {
        row.checked_sub(1).map_or(0, |above| self.rows[above].0)
    }

    #[inline]
    pub(crate) fn cell(&self, row: usize, column: usize) -> &[u8] {
        let index = self.first_cell(row) + column;
        if index >= self.rows[row].0 {
            return &[];
        }
        &self.bytes[index.checked_sub(1).map_or(0, |before| self.cell_ends[before])..self.cell_ends[index]]
    }
}

impl Rows for Held {
    fn next(&mut self, row: &mut Row) -> Result<bool, Cause> {
        let Some(&(end, number)) = self.rows.get(self.given) else { return Ok(false) };
        row.reset(number);
        for column in 0..end - self.first_cell(self.given) {
            row.push_as_is(self.cell(self.given, column))?;
        }
        self.given += 1;
        Ok(true)
    }
}
