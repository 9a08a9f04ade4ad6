//! The options that say how to read a file.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use pointproc::Ties;
use pointproc::io::{Dataset, DateOrder, Decimal, Layout, ReadOptions, Unit, read};

use crate::failure::Failure;
use crate::session::Session;

/// A parser of one word from a table.
pub fn one_of<T: Copy + Send + Sync + 'static>(
    table: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(table.iter().map(|entry| entry.0))
        .map(|word| table.iter().find(|entry| entry.0 == word).expect("clap checked the word").1)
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
pub(crate) use given;

fn filter(text: &str) -> Result<(String, String), String> {
    text.split_once('=').map(|(column, value)| (column.into(), value.into())).ok_or("write it as COLUMN=VALUE".into())
}

#[derive(clap::Args)]
#[command(next_help_heading = "Reading the file (a column is a name, or a number from 1)")]
pub struct Input {
    /// CSV or other text, a workbook, JSON, .npy, any of them gzipped, or - for standard input
    #[arg(help_heading = "Arguments")]
    pub file: PathBuf,
    /// The column of times
    #[arg(long, value_name = "COL")]
    time: Option<String>,
    /// The column of channels, such as neurons
    #[arg(long, value_name = "COL")]
    channel: Option<String>,
    /// The column of trials, or of a fleet's units
    #[arg(long, value_name = "COL")]
    trial: Option<String>,
    /// The column of marks, such as magnitudes
    #[arg(long, value_name = "COL")]
    mark: Option<String>,
    /// The column that is 0 in rows that end a trial's observation
    #[arg(long, value_name = "COL")]
    observed: Option<String>,
    /// The column that counts the events of each date
    #[arg(long, value_name = "COL")]
    count: Option<String>,
    /// Keeps the rows that match; repeat it for more values or columns
    #[arg(long = "where", value_name = "COL=VALUE", value_parser = filter)]
    filters: Vec<(String, String)>,
    /// The values are the gaps between events
    #[arg(long)]
    gaps: bool,
    /// The window's start; earlier events are history [default: 0 or the first event]
    #[arg(long, allow_hyphen_values = true, value_name = "TIME")]
    start: Option<String>,
    /// The window's end [default: the last event]
    #[arg(long, allow_hyphen_values = true, value_name = "TIME")]
    end: Option<String>,
    /// The unit in which dates are measured [default: d]
    #[arg(long, value_parser = one_of(&[("s", Unit::Second), ("min", Unit::Minute), ("h", Unit::Hour), ("d", Unit::Day), ("y", Unit::Year)]))]
    unit: Option<Unit>,
    /// What to do with equal times [default: dither; for synchrony, keep]
    #[arg(long, value_parser = one_of(&[("dither", Ties::Dither), ("keep", Ties::Keep), ("merge", Ties::Merge), ("error", Ties::Error)]))]
    pub ties: Option<Ties>,
    /// The step to which times were rounded [default: inferred]
    #[arg(long, value_name = "R", allow_negative_numbers = true)]
    resolution: Option<f64>,
    /// The workbook's sheet, by name or number
    #[arg(long)]
    sheet: Option<String>,
    /// Whether 03/04/2020 has the day or the month first
    #[arg(long, value_parser = one_of(&[("dmy", DateOrder::DayFirst), ("mdy", DateOrder::MonthFirst), ("day-first", DateOrder::DayFirst), ("month-first", DateOrder::MonthFirst)]))]
    date_order: Option<DateOrder>,
    /// The decimal mark
    #[arg(long, value_parser = one_of(&[("point", Decimal::Point), ("comma", Decimal::Comma)]))]
    decimal: Option<Decimal>,
    /// How the events are arranged [default: recognised]
    #[arg(long, value_parser = one_of(&[("long", Layout::Long), ("wide", Layout::Wide), ("trial-rows", Layout::TrialRows), ("channel-rows", Layout::ChannelRows), ("matrix", Layout::Matrix)]))]
    layout: Option<Layout>,
    /// The number of trials, counting those without events
    #[arg(long, value_name = "N")]
    trials: Option<usize>,
    /// The number of channels, counting silent ones
    #[arg(long, value_name = "N")]
    channels: Option<usize>,
    /// Reads all channels as one
    #[arg(long)]
    pool: bool,
    /// Leaves out rows that cannot be read, and says how many
    #[arg(long)]
    skip_bad_rows: bool,
}

impl Input {
    pub fn options(&self, session: &Session) -> ReadOptions {
        let flags = ReadOptions::new()
            .filters(self.filters.clone())
            .gaps(self.gaps)
            .pool(self.pool)
            .skip_bad_rows(self.skip_bad_rows);
        given!(flags.seed(session.global.seed);
            time: self.time.as_deref(), channel: self.channel.as_deref(), trial: self.trial.as_deref(), mark: self.mark.as_deref(),
            observed: self.observed.as_deref(), count: self.count.as_deref(), start: self.start.as_deref(), end: self.end.as_deref(),
            unit: self.unit, ties: self.ties, resolution: self.resolution, sheet: self.sheet.as_deref(),
            date_order: self.date_order, decimal: self.decimal, layout: self.layout, trials: self.trials, channels: self.channels,
        )
    }

    pub fn read(&self, session: &Session) -> Result<Dataset, Failure> {
        Ok(read(&self.file, &self.options(session))?)
    }

    /// The file's name without its folder.
    pub fn name(&self) -> String {
        self.file
            .file_name()
            .filter(|name| *name != "-")
            .map_or("standard input".into(), |name| name.to_string_lossy().into_owned())
    }

    /// The result, with the file named in any fault of its events.
    pub fn blame<T>(&self, result: Result<T, impl Into<Failure>>) -> Result<T, Failure> {
        result.map_err(|error| error.into().in_file(&self.name()))
    }
}

/// The length of time that an option spells.
pub fn length(data: &Dataset, option: &str, text: &str) -> Result<f64, Failure> {
    let length = data.axis.parse_length(text).filter(|length| *length > 0.0 && length.is_finite());
    length.ok_or_else(|| Failure::Usage(format!("{option} is '{text}', but it must be a positive number; for a dated file also day, week, year or a length like 36h")))
}
