#![doc = include_str!("../README.md")]

mod assemble;
mod axis;
mod bins;
mod bulk;
mod clock;
mod columns;
mod container;
mod dates;
mod digits;
mod error;
mod layouts;
mod model_file;
mod numbers;
mod options;
mod records;
mod resolution;
mod table;
mod write;

use std::io::Read;
use std::path::Path;

pub use axis::{Axis, Cycle, Unit};
pub use bins::read_bins;
pub use error::{Cause, ReadError};
pub use model_file::{ModelFile, model_from_json, model_to_json, read_model};
pub use options::{DateOrder, Decimal, Layout, ReadOptions};
use pointproc_core::Events;
pub use write::{EventWriter, write_file};

/// Shared by the pointproc crates. Not part of the released interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::model_file::{nested, spec_fields};
}

/// Events, with what the file said about them.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Dataset {
    /// The events. Dates count in the axis's unit from the start of 1970, UTC.
    pub events: Events,
    /// How times are spelled.
    pub axis: Axis,
    /// The label of each channel.
    pub channel_names: Vec<String>,
    /// Every choice that was made in reading.
    pub notes: Vec<String>,
}

impl From<Events> for Dataset {
    fn from(events: Events) -> Self {
        Self {
            channel_names: (1..=events.channels()).map(|number| number.to_string()).collect(),
            events,
            axis: Axis::default(),
            notes: Vec::new(),
        }
    }
}

/// Reads the file at `path`, or standard input if that is `-`.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Dataset, ReadError> {
    let (input, name) = container::open(path.as_ref())?;
    read_from(input, &name, options)
}

/// Reads events from `input`. The kind of file is told from its content; `name` is used in messages only.
pub fn read_from(input: impl Read, name: &str, options: &ReadOptions) -> Result<Dataset, ReadError> {
    let read = || assemble::assemble(layouts::read(container::table(input, options)?, options)?, options);
    read().map_err(|cause| ReadError::new(name, cause))
}
