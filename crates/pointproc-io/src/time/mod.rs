//! The time axis, and columns of times.

mod abbreviations;
pub(crate) mod axis;
pub(crate) mod clock;
mod fold;
mod order;
pub(crate) mod resolution;
pub(crate) mod spelling;
pub(crate) mod unit;
pub(crate) mod zone;
