#![doc = include_str!("../README.md")]

mod error;
mod excitation;
mod goodness;
mod homogeneity;
mod likelihood_ratio;
mod multiple;
mod null;
pub mod power;
mod registry;
mod serial;
pub mod synchrony;
mod trend;

pub use error::TestError;
pub use goodness::{Check, Flaw, check_fit, check_model};
pub use likelihood_ratio::likelihood_ratio;
pub use multiple::benjamini_hochberg;
pub use registry::{Test, TestOptions, TestResult, test, tests};
