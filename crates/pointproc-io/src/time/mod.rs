//! The time axis, and columns of times.

pub(crate) mod axis;
pub(crate) mod clock;
pub(crate) mod resolution;

pub(crate) mod unit;
