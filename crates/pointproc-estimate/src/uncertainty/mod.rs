//! How well a fit's numbers are known.

mod derived;
mod intervals;
mod normal;
pub(crate) mod period;

pub(crate) use normal::{Covariance, Normal};
