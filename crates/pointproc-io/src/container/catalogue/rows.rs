use crate::Cause;
use crate::table::{Held, Row};

pub(super) const COLUMNS: [&str; 6] = ["time", "magnitude", "longitude", "latitude", "depth", "event_type"];

/// The rows of a catalogue.
#[derive(Default)]
pub(super) struct Quakes {
    pub(super) held: Held,
    /// The events that were left out, since they turned out not to exist.
    pub(super) withdrawn: usize,
    row: Row,
}

impl Quakes {
    /// Adds the cells of the [`COLUMNS`], as the row that errors call `number`.
    pub(super) fn add(&mut self, number: usize, cells: [&str; COLUMNS.len()]) -> Result<(), Cause> {
        self.row.reset(number as u64);
        cells.iter().try_for_each(|cell| self.row.push(cell.as_bytes()))?;
        self.held.add(&self.row)
    }
}
