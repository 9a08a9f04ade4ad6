#![doc = include_str!("../README.md")]

mod error;
mod estimators;
mod fit;
pub mod grouped;
pub mod intensity;
mod options;
mod registry;
mod shared;
mod solve;

pub use error::FitError;
pub use fit::{Estimate, Fit, Status};
pub use options::{FitOptions, Intervals};
pub use registry::{Estimator, estimators, fit};
pub use solve::Stop;

/// Shared by the pointproc crates. Not part of the released interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::estimators::min_distance::{MeanCount, fit_reduced, sandwich_errors};
    pub use crate::solve::linear::inverse;
}
