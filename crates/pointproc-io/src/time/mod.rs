//! The time axis, and columns of times.

pub(crate) mod axis;
pub(crate) mod clock;
pub(crate) mod resolution;

pub(crate) mod unit;

mod order;
pub(crate) mod spelling;
pub(crate) mod zone;
