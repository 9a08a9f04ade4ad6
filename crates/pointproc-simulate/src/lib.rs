#![doc = include_str!("../README.md")]

mod alias;
mod cluster;
mod error;
mod exact;
mod fleet;
mod inversion;
mod merge;
mod method;
mod offspring;
mod perfect;
mod periodic;
mod poisson;
mod renewal;
mod schemes;
mod simulation;
mod source;
mod space;
mod thinning;

pub use error::SimulateError;
pub use method::Method;
pub use schemes::{cox, daily};
pub use simulation::Simulation;
pub use source::Batch;

/// Shared by the pointproc crates. Not part of the released interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::space::{SpaceCascade, capped_count};
}
