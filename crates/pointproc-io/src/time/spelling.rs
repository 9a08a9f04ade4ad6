//! How a column spells its times.

use jiff::civil::Weekday;

use crate::cells::content::{Content, content};
use crate::cells::text::decode;
use crate::cells::{dates, durations, numbers, weeks};
use crate::error::quoted;
use crate::{Cause, ClockFace, ReadOptions};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Spelling {
    Numbers,
    Durations {
        in_minutes: bool,
    },
    Dates,
    /// Dates as digits alone.
    Packed,
    /// A year and a week with no W, and the day on which weeks start.
    PackedWeeks(Weekday),
    /// Unix time that is to be read as dates. Each value's size tells its unit.
    Epoch,
}

/// The nanoseconds in one unit of a number that looks like Unix time from 1973 to 2096.
pub(crate) fn epoch_tick(value: f64) -> Option<i128> {
    [1_000_000_000, 1_000_000, 1000, 1].into_iter().find(|&tick| (1e17..4e18).contains(&(value * tick as f64)))
}

/// The way in which digits alone are dates, if they are. Short ones often pass for a date by chance, so they need a name or to
/// be many.
pub(crate) fn packing(cells: &[&[u8]], name: &str) -> Option<Spelling> {
    let length = |cell: &[u8]| decode(cell).split('.').next().map_or(0, str::len);
    let digits = length(cells.first()?);
    let fits = |spelling: &Spelling| cells.iter().all(|cell| length(cell) == digits && spelling.unpack(cell).is_some());
    let is_named = ["date", "month", "ymd", "yyyy"].iter().any(|word| name.contains(word));
    let is_likely = digits >= 12 || is_named || (digits >= 8 && cells.len() >= 8);
    let of_weeks = ((name.contains("week") || name.ends_with("ww")) && !name.contains("month"))
        .then(|| Spelling::PackedWeeks(weeks::start_by_name(name)));
    of_weeks.filter(fits).or(is_likely.then_some(Spelling::Packed).filter(fits))
}

impl Spelling {
    pub(crate) fn is_dated(self) -> bool {
        matches!(self, Self::Dates | Self::Packed | Self::PackedWeeks(_) | Self::Epoch)
    }

    /// The date in a cell of digits alone.
    pub(crate) fn unpack(self, cell: &[u8]) -> Option<dates::Stamp> {
        match self {
            Self::PackedWeeks(starts_on) => dates::packed_week(&decode(cell), starts_on),
            _ => dates::packed(&decode(cell)),
        }
    }

    /// The spelling of the cells of a column with that name.
    pub(crate) fn of(cells: &[&[u8]], name: &str, options: &ReadOptions) -> Result<Self, Cause> {
        let looks_like_epoch =
            || cells.iter().all(|cell| numbers::rough(cell).is_none_or(|value| epoch_tick(value).is_some()));
        let is_raw = options.gaps || options.sample_rate.is_some();
        let packed = packing(cells, name).filter(|_| !is_raw);
        Ok(match content(cells.iter()) {
            // Under the name of weeks, 2020-11 is no month.
            _ if let Some(weeks @ Self::PackedWeeks(_)) = packed => weeks,
            Content::Dates => Self::Dates,
            Content::Durations => Self::Durations { in_minutes: has_minutes_first(cells, options)? },
            Content::Numbers if let Some(packed) = packed => packed,
            Content::Numbers if !is_raw && options.unit.is_some() && looks_like_epoch() => Self::Epoch,
            _ => Self::Numbers,
        })
    }
}

/// Whether times with one colon are minutes and seconds. Those that start near zero could be either.
fn has_minutes_first(cells: &[&[u8]], options: &ReadOptions) -> Result<bool, Cause> {
    if let Some(face) = options.clock {
        return Ok(face == ClockFace::MinutesSeconds);
    }
    let short: Vec<_> = cells.iter().map(|cell| decode(cell)).filter(|text| text.matches(':').count() == 1).collect();
    let is_bare = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit() || byte == b':');
    if short.iter().any(|text| text.contains('.') && durations::seconds(text, true).is_some()) {
        return Ok(true);
    }
    match short
        .iter()
        .find(|text| is_bare(text) && durations::seconds(text, false).is_some_and(|length| length < 3600.0))
    {
        Some(text) => Err(Cause::Ambiguous(format!(
            "times like '{}' can be hours and minutes, or minutes and seconds; give --clock hh:mm or --clock mm:ss",
            quoted(text)
        ))),
        None => Ok(false),
    }
}
