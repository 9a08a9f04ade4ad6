//! From the rows of a table to records, in each layout.

use crate::cells::numbers;
use crate::cells::text::decode;
use crate::error::{limit, within};
use crate::events::records::{Labels, Records};
use crate::roles::columns::{Columns, choose, flag};
use crate::table::{Row, Table};
use crate::time::clock::{Clock, Content, content, decimal};
use crate::{Cause, Decimal, Layout, ReadOptions};

/// Whether a cell only pads a short column or row.
fn is_padding(cell: &[u8]) -> bool {
    matches!(cell, b"" | b"NA" | b"NaN" | b"nan")
}

fn rising(row: &Row, skip: usize) -> Option<usize> {
    let values: Vec<f64> = row
        .cells()
        .skip(skip)
        .map(|cell| numbers::number(cell, Decimal::Point).or(numbers::number(cell, Decimal::Comma)))
        .collect::<Option<_>>()?;
    let used = values.len() - values.iter().rev().take_while(|&&value| value == 0.0).count();
    values[..used].is_sorted().then_some(used)
}

/// The first column of data in a matrix that may start with row numbers, if every row is a count, times and zeros.
fn matrix_start(table: &Table) -> Option<usize> {
    let fits = |first: usize, row: &Row| {
        row.len() == table.sample[0].len()
            && rising(row, first + 1)
                .is_some_and(|used| numbers::number(row.cell(first), Decimal::Point) == Some(used as f64))
    };
    (0..2).find(|&first| {
        table.width() > first + 2 && table.sample.len() > 1 && table.sample.iter().all(|row| fits(first, row))
    })
}

fn recognise(table: &Table, options: &ReadOptions) -> Layout {
    let by_column = [&options.time, &options.channel, &options.trial, &options.mark, &options.observed, &options.count]
        .iter()
        .any(|option| option.is_some());
    if by_column
        || !options.filters.is_empty()
        || table.names_a_role()
        || (table.width() < 2 && table.hints.layout.is_none())
    {
        return Layout::Long;
    }
    if matrix_start(table).is_some() {
        return Layout::Matrix;
    }
    let ragged = table.sample.iter().any(|row| row.len() != table.width() || row.cells().any(is_padding));
    let columns: Vec<usize> =
        (0..table.width().min(limit::CHANNELS + 1)).filter(|&column| !table.is_index(column)).collect();
    let is_train = |&column: &usize| {
        let (values, filled) = (
            table.numbers(column).into_iter().filter(|value| !value.is_nan()).collect::<Vec<_>>(),
            table.sample.iter().take_while(|row| !is_padding(row.cell(column))).count(),
        );
        (values.len() == filled
            && values.is_sorted()
            && values.windows(2).filter(|pair| pair[0] == pair[1]).count() * 4 <= filled)
            || (ragged && content(table.column(column)) == Content::Dates)
    };
    let (headed, in_rows) = (table.hints.header.is_some(), table.sample.iter().all(|row| rising(row, 0).is_some()));
    match table.hints.layout {
        Some(layout) => layout,
        None if !headed && in_rows && (ragged || table.width() > 4) => Layout::TrialRows,
        None if columns.len() > 1 && columns.iter().all(is_train) && (ragged || (headed && table.sample.len() > 5)) => {
            Layout::Wide
        }
        None => Layout::Long,
    }
}

struct Reader<'a, 'b> {
    table: &'a Table<'b>,
    records: &'a mut Records,
    row: &'a Row,
}

impl Reader<'_, '_> {
    #[inline]
    fn time(&mut self, column: usize, of_day: Option<usize>, copies: usize) -> Result<usize, Cause> {
        let pushed = self.records.clock.push(
            self.row.cell(column),
            of_day.map(|column| self.row.cell(column)),
            copies,
            self.row.number,
        );
        pushed.map(|()| self.records.clock.len()).map_err(|fault| self.table.fault(self.row, column, fault))
    }

    fn value(
        &self,
        column: usize,
        decimal: Decimal,
        holds: fn(f64) -> bool,
        fault: &'static str,
    ) -> Result<f64, Cause> {
        numbers::number(self.row.cell(column), decimal)
            .filter(|&value| holds(value))
            .ok_or_else(|| self.table.fault(self.row, column, fault))
    }

    /// A row for an event. Nothing is taken in until all its cells are known to be good.
    #[inline]
    fn long(&mut self, columns: &Columns, decimals: [Decimal; 2], width: usize) -> Result<(), Cause> {
        let (row, table) = (self.row, self.table);
        if row.len() > width {
            return Err(table.fault(row, row.len() - 1, "lies beyond the last column"));
        }
        if let Some(column) =
            [columns.channel, columns.trial].into_iter().flatten().find(|&column| row.cell(column).is_empty())
        {
            return Err(table.fault(row, column, "is empty, where a label should be"));
        }
        let observed = columns.observed.map_or(Ok(true), |column| {
            flag(row.cell(column)).ok_or_else(|| table.fault(row, column, "is not 0 or 1"))
        })?;
        let whole = |count: f64| count >= 0.0 && count.fract() == 0.0;
        let count = columns
            .count
            .filter(|_| observed)
            .map_or(Ok(1.0), |column| self.value(column, decimals[1], whole, "is not a whole number of events"))?
            as usize;
        let mark = |column| {
            if observed && count > 0 {
                self.value(column, decimals[0], f64::is_finite, "is not a finite number, as a mark must be")
            } else {
                Ok(0.0)
            }
        };
        let mark = columns.mark.map(mark).transpose()?;
        if columns.count.is_some() {
            within(self.records.clock.len().saturating_add(count), limit::COUNTED_EVENTS, "events from counts")?;
        }
        let (total, records) = (self.time(columns.time, columns.of_day, count.max(1))?, &mut *self.records);
        columns.channel.map_or(Ok(()), |column| records.channels.assign(row.cell(column), total))?;
        columns.trial.map_or(Ok(()), |column| records.trials.assign(row.cell(column), total))?;
        mark.into_iter().for_each(|mark| records.marks.resize(total, mark));
        if !observed {
            records.closings.push((total - 1, row.number));
        } else if let Some(blanks) = records.blanks.as_mut().filter(|_| count == 0) {
            blanks.push(total - 1);
        }
        Ok(())
    }

    /// The times in some cells of a row. Returns the number of records after each of them.
    fn times(&mut self, cells: impl Iterator<Item = usize>) -> Result<Vec<(usize, usize)>, Cause> {
        let (before, row) = (self.records.clock.len(), self.row);
        let read: Result<_, _> = cells
            .filter(|&column| !is_padding(row.cell(column)))
            .map(|column| Ok((column, self.time(column, None, 1)?)))
            .collect();
        read.inspect_err(|_| self.records.clock.truncate(before))
    }
}

fn matches(row: &Row, (column, values): &(usize, Vec<String>)) -> bool {
    let number = |cell: &[u8]| numbers::number(cell, Decimal::Point);
    values.iter().any(|value| {
        decode(row.cell(*column)) == value.trim()
            || number(value.as_bytes()).is_some_and(|value| Some(value) == number(row.cell(*column)))
    })
}

pub(crate) fn read(mut table: Table, options: &ReadOptions) -> Result<Records, Cause> {
    let (layout, width, mut notes) =
        (options.layout.unwrap_or_else(|| recognise(&table, options)), table.width(), Vec::new());
    if table.sample.is_empty() {
        return Err(Cause::NoEvents(""));
    }
    let columns = if layout == Layout::Long { choose(&table, options, &mut notes)? } else { Columns::default() };
    let first = if layout == Layout::Matrix {
        matrix_start(&table).unwrap_or(0) + 1
    } else {
        usize::from(table.is_index(0) && layout == Layout::Wide)
    };
    let clock = match layout {
        Layout::Long => Clock::new(
            &table,
            table.column(columns.time),
            table.name(columns.time).is_some_and(|name| name.contains("date")),
            options,
        )?,
        _ => Clock::new(
            &table,
            table.sample.iter().flat_map(|row| row.cells().skip(first)).filter(|cell| !is_padding(cell)),
            false,
            options,
        )?,
    };
    let marked = columns.mark.map_or(Ok(Decimal::Point), |column| decimal(&table, table.column(column), options))?;
    let decimals =
        [marked, columns.count.map_or(Ok(Decimal::Point), |column| decimal(&table, table.column(column), options))?];
    let (channels, trials) = (Labels::new(limit::CHANNELS, "channels"), Labels::new(limit::TRIALS, "trials"));
    let (blanks, settings) = (columns.count.map(|_| Vec::new()), std::mem::take(&mut table.hints.settings));
    let mut records = Records {
        clock,
        channels,
        trials,
        marks: Vec::new(),
        closings: Vec::new(),
        blanks,
        settings,
        notes: Vec::new(),
    };
    let mut names: Vec<String> = Vec::new();
    if layout == Layout::Wide {
        records.channels.ordered = true;
        for column in 0..width {
            let name = table
                .hints
                .header
                .as_ref()
                .map(|names| names[column].clone())
                .filter(|name| !name.is_empty() && !records.channels.names.contains(name));
            names.push(name.unwrap_or_else(|| format!("{}", column + 1 - first.min(column))));
            (column >= first).then(|| records.channels.number(names[column].as_bytes())).transpose()?;
        }
    }
    // Without a header, the width is that of most rows.
    let usual = if table.hints.header.is_some() {
        width
    } else {
        table.sample[table.sample.len() / 2].len().max(table.sample[0].len())
    };
    let (mut row, mut lines, mut filtered, mut bad, mut first_bad) = (Row::default(), 0, 0u64, 0u64, None);
    while table.next(&mut row)? {
        if !columns.filters.iter().all(|filter| matches(&row, filter)) {
            filtered += 1;
            continue;
        }
        let mut reader = Reader { table: &table, records: &mut records, row: &row };
        let mut read_row = || match layout {
            Layout::Long => reader.long(&columns, decimals, usual),
            Layout::Wide if row.len() > width => Err(table.fault(&row, width, "lies beyond the last column")),
            Layout::Wide => reader
                .times(first..width)?
                .into_iter()
                .try_for_each(|(column, total)| reader.records.channels.assign(names[column].as_bytes(), total)),
            _ => {
                let stated = || {
                    reader
                        .value(
                            first - 1,
                            Decimal::Point,
                            |count| count >= 0.0 && count.fract() == 0.0,
                            "is not a count",
                        )
                        .map(|count| count as usize)
                };
                let end = if layout == Layout::Matrix { first.saturating_add(stated()?) } else { row.len() };
                if end > row.len()
                    || row
                        .cells()
                        .skip(end)
                        .any(|cell| !is_padding(cell) && numbers::number(cell, Decimal::Point) != Some(0.0))
                {
                    return Err(table.fault(&row, first - 1, "is not the number of times in its row"));
                }
                reader.times(first..end)?;
                let (total, records) = (reader.records.clock.len(), &mut *reader.records);
                let per_channel = if layout == Layout::ChannelRows {
                    1
                } else {
                    options.trials.filter(|_| layout == Layout::Matrix).unwrap_or(usize::MAX).max(1)
                };
                records.trials.assign((lines % per_channel + 1).to_string().as_bytes(), total)?;
                records.channels.assign((lines / per_channel + 1).to_string().as_bytes(), total)
            }
        };
        match read_row() {
            Err(cause @ Cause::Cell { .. }) if options.skip_bad_rows => {
                (bad, first_bad) = (bad + 1, first_bad.or(Some(cause)))
            }
            other => other?,
        }
        lines += 1;
        // After a line that is not plain, single rows go on for a while, so that a file of such lines loses little.
        if layout == Layout::Long && lines % 8192 == 0 {
            crate::events::bulk::read(&mut table, &mut records, &columns, decimals[0], usual)?;
        }
    }
    match (layout, options.trials) {
        (Layout::Long, _) => {}
        (Layout::Wide, _) => {
            notes.push("Read each column as one channel. For another reading, give --time or --layout.".into())
        }
        (Layout::ChannelRows, _) => notes.push("Read each row as one channel.".into()),
        (Layout::Matrix, Some(trials)) if lines % trials.max(1) != 0 => {
            return Err(Cause::Option(format!(
                "its {lines} rows are no multiple of the {trials} trials; correct --trials"
            )));
        }
        (Layout::Matrix, Some(trials)) => notes
            .push(format!("Read each row as a count and its times, with {trials} trials for each channel in turn.")),
        (Layout::Matrix, None) => {
            return Err(Cause::Ambiguous(format!(
                "it is a matrix of counts and times, and its {lines} rows may be trials of one channel or of several; give --trials"
            )));
        }
        (_, _) => {
            notes.push("Read each row or list as one trial. If they are channels, give --layout channel-rows.".into())
        }
    }
    notes.extend((filtered > 0).then(|| format!("--where left out {filtered} row(s).")));
    if let Some(Cause::Cell { row, column, value, fault }) = first_bad {
        notes.push(format!("Skipped {bad} bad row(s). The first is row {row}, column {column}: '{value}' {fault}."));
    }
    records.notes = [table.notes(), notes].concat();
    if records.clock.len() == 0 {
        Err(Cause::NoEvents(if filtered > 0 { " that pass --where" } else { "" }))
    } else {
        Ok(records)
    }
}
