//! A table: rows of cells under a header, whatever container they came from.

mod grid;
mod header;
mod held;
mod hints;
mod lookup;
mod row;

pub(crate) use self::lookup::stem;
pub(crate) use grid::Table;
pub(crate) use held::Held;
pub(crate) use hints::{BETWEEN_ITEMS, Coverage, Hints, IntervalColumns};
pub(crate) use row::{Row, Rows, is_total};
