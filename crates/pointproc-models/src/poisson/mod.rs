//! Poisson processes: events that ignore each other, at a rate that may depend on time.

pub(crate) mod any;
pub(crate) mod constant;
pub(crate) mod jump;
pub(crate) mod log_linear;
pub(crate) mod omori;
pub(crate) mod periodic;
pub(crate) mod piecewise;
pub(crate) mod power_law;
mod ramps;
pub(crate) mod rate;
pub(crate) mod windows;
