//! What is going on in the events.

mod analyze;
pub(crate) mod calendar;
pub(crate) mod candidates;
mod checks;
mod findings;
mod fleet;
pub(crate) mod links;
mod outcome;
mod readings;
mod season;
pub(crate) mod sentences;
mod verdict;

pub use analyze::{AnalyzeOptions, analyze};
pub(crate) use outcome::additions;
pub use outcome::{Analysis, Candidate, Finding, FindingKind};
pub use season::fold_by_calendar;
