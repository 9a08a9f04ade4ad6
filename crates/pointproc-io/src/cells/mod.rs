//! What the text of one cell says.

pub(crate) mod content;
pub(crate) mod dates;
pub(crate) mod durations;
pub(crate) mod numbers;
pub(crate) mod offsets;
pub(crate) mod text;
pub(crate) mod time_of_day;
pub(crate) mod weeks;
