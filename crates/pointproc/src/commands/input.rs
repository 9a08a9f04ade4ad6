//! Where a command's events come from.

use std::path::PathBuf;

use pointproc_io::{Dataset, ReadOptions, read};

use super::{Context, Error};
use crate::report::Source;
use crate::report::document::Document;

pointproc_core::keywords! {
    /// A file and how to read it, or events that are already in memory.
    pub struct Input {
        /// CSV or other text, a workbook, JSON, NumPy, Parquet, NWB or MATLAB, perhaps packed; a phy folder; or - for standard input.
        file: PathBuf => Option<PathBuf> = None; value("FILE").positional().required().input(),
        /// How to read it.
        reading: ReadOptions = ReadOptions::new(); under("How the file is written"),
    }
    unlisted {
        /// Events, and a name for them, in place of a file.
        data: (String, Dataset) => Option<(String, Dataset)> = None,
    }
}

impl Input {
    /// Events that are already in memory, with the name that reports give them.
    pub fn of(name: &str, data: impl Into<Dataset>) -> Self {
        Self::new().data((name.into(), data.into()))
    }

    pub(super) fn path(&self) -> Result<&PathBuf, Error> {
        self.file.as_ref().ok_or(Error::Usage("name the file to read".into()))
    }

    pub(super) fn read(&self, context: &Context) -> Result<Dataset, Error> {
        match &self.data {
            Some((_, data)) => Ok(data.clone()),
            None => Ok(read(self.path()?, &context.reading(self.reading.clone()))?),
        }
    }

    /// The file's name without its folder.
    pub(super) fn name(&self) -> String {
        if let Some((name, _)) = &self.data {
            return name.clone();
        }
        let name = self.file.as_ref().and_then(|file| file.file_name()).filter(|name| *name != "-");
        name.map_or("standard input".into(), |name| name.to_string_lossy().into_owned())
    }

    /// The result, with the file named in any fault of its events.
    pub(super) fn blame<T>(&self, result: Result<T, impl Into<Error>>) -> Result<T, Error> {
        result.map_err(|error| error.into().in_file(&self.name()))
    }

    /// The events, as a report keeps them. It is a command's last step, since it notes the options that were not used.
    pub(super) fn subject(&self, mut data: Dataset, context: &Context) -> Subject {
        data.notes.extend(context.usage.warning());
        Subject { data, name: self.name(), command: context.command_line.clone() }
    }
}

/// What a report is about.
#[derive(Debug, Clone)]
pub(super) struct Subject {
    pub(super) data: Dataset,
    pub(super) name: String,
    pub(super) command: String,
}

impl Subject {
    pub(super) fn source(&self) -> Source<'_> {
        Source::new(&self.data, &self.name, &self.command)
    }

    pub(super) fn document(&self) -> Document {
        Document::about(&self.name, &self.data)
    }
}

/// The length of time that an option spells.
pub(super) fn length(data: &Dataset, option: &str, text: &str) -> Result<f64, Error> {
    let length = data.axis.parse_length(text).filter(|length| *length > 0.0 && length.is_finite());
    length.ok_or_else(|| {
        Error::Usage(format!(
            "{option} is '{text}', but it must be a positive number; for a dated file also day, week, year or a length \
             like 36h"
        ))
    })
}

/// Sets each option of a builder that was given.
macro_rules! given {
    ($options:expr; $($setter:ident: $value:expr),* $(,)?) => {{
        let mut options = $options;
        $(if let Some(value) = $value {
            options = options.$setter(value);
        })*
        options
    }};
}
pub(super) use given;
