//! A table: rows of cells under a header, whatever container they came from.

mod grid;
mod header;
mod held;
mod hints;
mod lookup;
mod row;

pub(crate) use grid::Table;
pub(crate) use held::Held;
pub(crate) use hints::{Coverage, Hints, IntervalColumns};
pub(crate) use row::{Row, Rows, is_total};
