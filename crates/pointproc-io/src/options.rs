use pointproc_core::Ties;
use pointproc_core::internal::Name;

use crate::Unit;

/// Which of the first two numbers of a date such as 03/04/2020 is the day.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// 3 April.
    DayFirst,
    /// March 4.
    MonthFirst,
}

/// The decimal mark. The other mark, a space or an apostrophe may group thousands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

/// How events are arranged in a table.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// A row for each event, with columns for its time, channel, trial and mark.
    Long,
    /// A column of times for each channel.
    Wide,
    /// A row of times for each trial.
    TrialRows,
    /// A row of times for each channel.
    ChannelRows,
    /// A row for each channel and trial, holding a count, the times, and zeros (Chevallier 2013, A.2).
    Matrix,
}

pointproc_core::keywords! {
    /// The settings of [`read`](crate::read). A column is given by its name or by its number, counted from 1.
    pub struct ReadOptions {
        /// The column of times.
        time: &str => Name = Name(None); value("COL"),
        /// The column of channel labels.
        channel: &str => Name = Name(None); value("COL"),
        /// The column of trial labels.
        trial: &str => Name = Name(None); value("COL"),
        /// The column of marks.
        mark: &str => Name = Name(None); value("COL"),
        /// The column that is 0 in a row that ends a trial's observation, and 1 for an event.
        observed: &str => Name = Name(None); value("COL"),
        /// The column that says how many events a row stands for.
        count: &str => Name = Name(None); value("COL"),
        /// Pairs of a column and a value. A row must match each column, by any of the values given for it.
        filters: Vec<(String, String)> = Vec::new(); named("where").value("COL=VALUE"),
        /// The values are the gaps between events.
        gaps: bool = false,
        /// The window's start, spelled as in the file.
        start: &str => Name = Name(None); value("TIME").signed(),
        /// The window's end, spelled as in the file.
        end: &str => Name = Name(None); value("TIME").signed(),
        /// The unit in which dates are measured.
        unit: Unit = Unit::Day,
        /// The rule for ties.
        ties: Ties = Ties::Dither,
        /// The step to which times were rounded. By default it is inferred.
        resolution: f64 => Option<f64> = None; value("R"),
        /// The sheet of a workbook, by name or number.
        sheet: &str => Name = Name(None),
        /// The order of day and month. By default the whole column settles it.
        date_order: DateOrder => Option<DateOrder> = None,
        /// The decimal mark. By default the first rows settle it.
        decimal: Decimal => Option<Decimal> = None,
        /// The layout. By default it is recognised.
        layout: Layout => Option<Layout> = None,
        /// The number of trials, counting those without events.
        trials: usize => Option<usize> = None; value("N"),
        /// The number of channels, counting the silent ones.
        channels: usize => Option<usize> = None; value("N"),
        /// Reads all channels as one.
        pool: bool = false,
        /// Leaves out rows that cannot be read, and says how many.
        skip_bad_rows: bool = false,
    }
    unlisted {
        /// The seed for dithering.
        seed: u64 = 0,
    }
}

pointproc_core::words!(Unit { "s" => Second, "min" => Minute, "h" => Hour, "d" => Day, "y" => Year });
pointproc_core::words!(Decimal { "point" => Point, "comma" => Comma });
pointproc_core::words!(DateOrder {
    "dmy" => DayFirst, "mdy" => MonthFirst, "day-first" => DayFirst, "month-first" => MonthFirst,
});
pointproc_core::words!(Layout {
    "long" => Long, "wide" => Wide, "trial-rows" => TrialRows, "channel-rows" => ChannelRows, "matrix" => Matrix,
});
