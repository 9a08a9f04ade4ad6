#![doc = include_str!("../README.md")]

mod dispatch;
mod incomplete;
mod numeric;
mod star;
mod tails;
mod vector;

pub use dispatch::InstructionSet;
pub use incomplete::{
    ln_lower_gamma, ln_regularized_lower_gamma, ln_regularized_upper_gamma, lower_gamma, regularized_lower_gamma,
    regularized_upper_gamma, scaled_lower_gamma,
};
pub use star::{gamma_star, ln_gamma_star, scaled_gamma_star};

/// Shared by the pointproc crates. Not part of the released interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::dispatch::run_vectorized;
    pub use crate::incomplete::{digamma, ln_gamma, trigamma};
    pub use crate::numeric::*;
    pub use crate::star::poisson_mean;
    pub use crate::tails::*;
    pub use crate::vector::*;
}
