#![doc = include_str!("../README.md")]

mod count;
mod domain;
mod gamma;
mod humped;
mod inverse_gaussian;
mod law;
mod lognormal;
mod mino;
mod mino_kernel;
mod truncated_exponential;
mod weibull;

pub use count::count_law;
pub use domain::DomainError;
pub use gamma::Gamma;
pub use inverse_gaussian::InverseGaussian;
pub use law::GapLaw;
pub use lognormal::Lognormal;
pub use mino::Mino;
pub use truncated_exponential::TruncatedExponential;
pub use weibull::Weibull;

/// Shared by the pointproc crates. Not part of the released interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::domain::{finite, non_negative, positive, require};
}
