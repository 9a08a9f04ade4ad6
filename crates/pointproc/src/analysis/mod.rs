//! What is going on in the events.

mod analyze;
pub(crate) mod candidates;
mod outcome;
mod season;
mod verdict;

pub use analyze::{AnalyzeOptions, analyze};
pub use outcome::{Analysis, Candidate};
pub use season::fold_by_calendar;
