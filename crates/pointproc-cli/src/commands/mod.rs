//! One module for each command: its options, and how its result is shown.

pub mod analyze;
pub mod check;
pub mod fit;
pub mod forecast;
pub mod intensity;
pub mod listings;
pub mod simulate;
pub mod synchrony;
pub mod test;
