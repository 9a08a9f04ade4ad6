//! Sizes by counting: the rate in a stretch of time or of a cycle, over the mean rate.
//!
//! A fitted effect is a factor with the earlier events held fixed, and under clustering it is far smaller than the change in
//! the rate. So these sizes use no model. Each is a count over its exposure, and its interval has the variance that the counts
//! themselves show.

mod cell;
mod course;
mod cycle;
mod dispersion;
mod evenness;
mod gaps;
mod profile;
mod replicates;

pub use course::{Course, Growth};
pub use cycle::{Dial, Phases};
pub use gaps::MeanGap;
pub use profile::{Extremes, RateRatio};
