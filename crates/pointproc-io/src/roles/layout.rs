//! How the events are arranged in a table.

use super::names::Hint;
use crate::cells::content::{Content, kind};
use crate::cells::numbers;
use crate::cells::text::is_missing;
use crate::error::limit;
use crate::table::{Row, Table};
use crate::{Cause, Decimal, Layout, ReadOptions};

/// The number of times in a row after its first `skip` cells, if they rise and only padding follows them.
fn rising(row: &Row, skip: usize) -> Option<usize> {
    let values: Vec<f64> =
        row.cells().skip(skip).filter(|cell| !is_missing(cell)).map(numbers::rough).collect::<Option<_>>()?;
    let used = values.len() - values.iter().rev().take_while(|&&value| value == 0.0).count();
    values[..used].is_sorted().then_some(used)
}

/// The first column of data in a matrix that may start with row numbers, if every row is a count, times and zeros.
pub(crate) fn matrix_start(table: &Table) -> Option<usize> {
    let fits = |first: usize, row: &Row| {
        let stated = numbers::number(row.cell(first), Decimal::Point);
        row.len() == table.sample[0].len() && rising(row, first + 1).is_some_and(|used| stated == Some(used as f64))
    };
    let is_possible = |first: usize| table.width() > first + 2 && table.sample.len() > 1;
    (0..2).find(|&first| is_possible(first) && table.sample.iter().all(|row| fits(first, row)))
}

fn names_a_role(table: &Table) -> bool {
    let hints = [Hint::Time, Hint::Channel, Hint::Trial, Hint::Unit, Hint::Status, Hint::Censored, Hint::Count];
    // A wide file's channels are often named like neuron_1, unit_id_2 or event_a, so only one word counts.
    let names_one = |column: usize| {
        let name = table.stem(column);
        ["mark", "mag", "magnitude"].contains(&&*name)
            || (!name.contains('_') && hints.iter().any(|&hint| table.suggests(column, hint)))
    };
    let columns = || 0..table.width().min(limit::CHANNELS);
    let has_bounds = [Hint::Start, Hint::Stop].iter().all(|&hint| columns().any(|column| table.suggests(column, hint)));
    let has_steps = [Hint::Month, Hint::Week, Hint::Hour].into_iter().any(|hint| table.suggests(0, hint))
        && table.numbers(0).iter().all(|step| step.fract() == 0.0);
    has_bounds || has_steps || columns().any(names_one)
}

/// Refuses numbers that can only be a count for each step of time.
fn refuse_bins(table: &Table) -> Result<(), Cause> {
    // No bin of a spike train holds this many, and a narrower table is more likely one of columns.
    const MOST_SPIKES: f64 = 100.0;
    const FEWEST_BINS: usize = 10;
    let cells = || table.sample.iter().flat_map(Row::cells);
    let is_bit = |cell: &[u8]| numbers::rough(cell).is_some_and(|value| value == 0.0 || value == 1.0);
    let is_count = |cell: &[u8]| {
        numbers::rough(cell).is_some_and(|value| (0.0..MOST_SPIKES).contains(&value) && value.fract() == 0.0)
    };
    // Times that are padded with zeros rise until the padding begins.
    let are_sparse_counts = || {
        let zeros = cells().filter(|cell| numbers::rough(cell) == Some(0.0)).count();
        table.width() >= FEWEST_BINS
            && 2 * zeros > cells().count()
            && table.sample.iter().any(|row| rising(row, 1).is_none())
    };
    if cells().count() >= 20 && cells().all(is_count) && (cells().all(is_bit) || are_sparse_counts()) {
        let message = "it holds only small counts, like a spike train in bins and unlike times; give --layout bins if each row \
                       is one step of time, or --layout raster if each is one trial, and --sample-rate for the steps in a second";
        return Err(Cause::Ambiguous(message.into()));
    }
    Ok(())
}

/// Whether some row holds cells of different kinds, as a table's do and a list of times does not.
fn has_mixed_rows(table: &Table) -> bool {
    table.sample.iter().take(20).any(|row| {
        let mut kinds = row.cells().filter(|cell| !is_missing(cell)).map(kind);
        kinds.next().is_some_and(|first| kinds.any(|other| other != first))
    })
}

pub(crate) fn recognise(table: &Table, options: &ReadOptions) -> Result<Layout, Cause> {
    let by_column = [
        &options.time,
        &options.channel,
        &options.trial,
        &options.mark,
        &options.observed,
        &options.count,
        &options.entry,
        &options.lon,
        &options.lat,
    ];
    if by_column.iter().any(|option| option.is_some()) || !options.filters.is_empty() || !options.conditions.is_empty()
    {
        return Ok(Layout::Long);
    }
    refuse_bins(table)?;
    let width = table.width();
    if names_a_role(table) || (width < 2 && table.hints.layout.is_none()) {
        return Ok(Layout::Long);
    }
    if matrix_start(table).is_some() {
        return Ok(Layout::Matrix);
    }
    let height = table.sample.len();
    let is_ragged = table.sample.iter().any(|row| row.len() != width || row.cells().any(is_missing));
    let columns: Vec<usize> = (0..width.min(limit::CHANNELS + 1)).filter(|&column| !table.is_index(column)).collect();
    let is_train = |&column: &usize| {
        let values: Vec<f64> = table.numbers(column).into_iter().filter(|value| !value.is_nan()).collect();
        let filled = table.sample.iter().take_while(|row| !is_missing(row.cell(column))).count();
        let repeats = values.windows(2).filter(|pair| pair[0] == pair[1]).count();
        (values.len() == filled && values.is_sorted() && 4 * repeats <= filled)
            || (is_ragged && table.content(column) == Content::Dates)
    };
    let is_named = table.hints.header.is_some() && !table.hints.numbered;
    let skip = usize::from(table.hints.numbered && table.is_index(0));
    let rows_rise = table.sample.iter().all(|row| rising(row, skip).is_some());
    let are_trains = columns.len() > 1 && columns.iter().all(is_train);
    Ok(match table.hints.layout {
        // Many short lists of one length, with one column in order, are the rows of a table.
        Some(_) if !is_ragged && height >= 6.max(2 * width) && (width == 1 || columns.iter().any(is_train)) => {
            Layout::Long
        }
        Some(_) if has_mixed_rows(table) && table.sample.iter().all(|row| row.written_len() == width) => Layout::Long,
        Some(layout) => layout,
        None if !is_named
            && rows_rise
            && (is_ragged || width > 4)
            && !(table.hints.numbered && are_trains && height > width) =>
        {
            Layout::TrialRows
        }
        None if are_trains && (is_ragged || (table.hints.header.is_some() && height > 5)) => Layout::Wide,
        None => Layout::Long,
    })
}
