//! Maximum likelihood for any Hawkes process.
//!
//! For fixed shape parameters the likelihood is concave in the weights and splits by receiving channel (`row`). What
//! is left is a search over the few shape parameters (`search`), on a profile with exact derivatives (`profile`).

mod chance;
mod profile;
mod row;
mod screen;
mod search;
mod setup;

pub(crate) use row::{Cache, Row};
pub(crate) use search::{coarse_start, maximize};
pub(crate) use setup::HawkesProblem;
