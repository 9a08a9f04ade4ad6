//! What fits to several units share: a frailty, covariates, and errors that hold when the units differ.

mod factors;
mod poisson;
pub(crate) mod robust;
pub(crate) mod screen;

pub use factors::UnitFactor;
pub(crate) use poisson::{fit, frailty_term, variants};
