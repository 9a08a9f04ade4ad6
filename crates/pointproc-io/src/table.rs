//! Rows of cells from any container, with the title and the header told from the data.

use crate::cells::text::decode;
use std::collections::VecDeque;
use std::ops::Range;

use crate::cells::dates;
use crate::cells::numbers;
use crate::error::{limit, quoted, within};
use crate::{Cause, Layout};

/// The rows from which layout, columns and decimal mark are settled.
const SAMPLE_ROWS: usize = 5000;

/// One row, with its cells trimmed and those empty at its end left off.
#[derive(Debug, Clone, Default)]
pub(crate) struct Row {
    /// Its place in the file, from 1.
    pub(crate) number: u64,
    bytes: Vec<u8>,
    cells: Vec<Range<usize>>,
    empty_at_end: usize,
}

impl Row {
    #[inline]
    pub(crate) fn reset(&mut self, number: u64) {
        self.bytes.clear();
        self.cells.clear();
        (self.number, self.empty_at_end) = (number, 0);
    }

    #[inline]
    pub(crate) fn push(&mut self, cell: &[u8]) -> Result<(), Cause> {
        let (mut cell, start) = (cell.trim_ascii(), self.bytes.len());
        while let Some(bare) = cell.strip_prefix(b"\xc2\xa0").or(cell.strip_suffix(b"\xc2\xa0")) {
            cell = bare.trim_ascii();
        }
        if cell.is_empty() {
            self.empty_at_end += 1;
            return Ok(());
        }
        within(self.cells.len() + self.empty_at_end + 1, limit::COLUMNS, "columns")?;
        (0..std::mem::take(&mut self.empty_at_end)).for_each(|_| self.cells.push(0..0));
        self.bytes.extend_from_slice(cell);
        self.cells.push(start..self.bytes.len());
        Ok(())
    }

    pub(crate) fn len(&self) -> usize {
        self.cells.len()
    }

    /// A cell, which is empty past the row's end.
    #[inline]
    pub(crate) fn cell(&self, index: usize) -> &[u8] {
        self.cells.get(index).map_or(&[], |range| &self.bytes[range.clone()])
    }

    pub(crate) fn cells(&self) -> impl Iterator<Item = &[u8]> + Clone {
        (0..self.len()).map(|index| self.cell(index))
    }

    pub(crate) fn texts(&self) -> Vec<String> {
        self.cells().map(|cell| decode(cell).into_owned()).collect()
    }

    /// Whether it is a rule, or a row of units, such as may stand under a header.
    fn is_subheading(&self) -> bool {
        const UNITS: &str = "ns us µs ms s sec seconds min minutes h hr hrs hours d days weeks y yr years utc";
        let rule = |cell: &[u8]| !cell.is_empty() && cell.iter().all(|byte| b"-=:+| ".contains(byte));
        let unit = |cell: &[u8]| {
            matches!(cell, [b'(', .., b')'] | [b'[', .., b']'])
                || UNITS.split(' ').any(|unit| unit.as_bytes().eq_ignore_ascii_case(cell))
        };
        self.values() == 0 && self.cells().any(|cell| unit(cell) || rule(cell))
    }

    /// The number of cells that hold a number or a date.
    pub(crate) fn values(&self) -> usize {
        self.cells().filter(|cell| is_value(cell)).count()
    }
}

fn is_value(cell: &[u8]) -> bool {
    numbers::is_number(cell)
        || dates::parse(&decode(cell)).is_some()
        || dates::time_of_day(&decode(cell), 99_999).is_some()
}

/// A container's rows, empty ones included.
pub(crate) trait Rows {
    /// Fills `row` with the next one, and says whether there was one.
    fn next(&mut self, row: &mut Row) -> Result<bool, Cause>;

    /// If the rows are lines of text: many whole lines that come next, and the separator.
    fn lines_ahead(&mut self) -> Result<Option<(&[u8], u8)>, Cause> {
        Ok(None)
    }

    /// Moves past some of [`lines_ahead`](Self::lines_ahead).
    fn pass(&mut self, _bytes: usize, _lines: usize) {}

    /// What the reader should be told once all rows are read.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }
}

impl<F: FnMut(&mut Row) -> Result<bool, Cause>> Rows for F {
    fn next(&mut self, row: &mut Row) -> Result<bool, Cause> {
        self(row)
    }
}

/// What a container knows besides its rows.
#[derive(Default)]
pub(crate) struct Hints {
    /// The column names, if they are not among the rows.
    pub(crate) header: Option<Vec<String>>,
    /// A comment just above the data, which may be the header.
    pub(crate) commented_header: Option<Vec<String>>,
    pub(crate) layout: Option<Layout>,
    /// The settings in a `# pointproc` line.
    pub(crate) settings: Vec<(String, String)>,
    pub(crate) commas_likely: bool,
    /// Numbers were written by a program, with a decimal point.
    pub(crate) machine_numbers: bool,
    /// Empty rows are data, and there is no header.
    pub(crate) bare: bool,
    pub(crate) notes: Vec<String>,
}

pub(crate) struct Table<'a> {
    pub(crate) hints: Hints,
    /// The first rows of data that are still to be read.
    pub(crate) sample: VecDeque<Row>,
    rows: Box<dyn Rows + 'a>,
}

/// A name as it is compared: lower case, without padding or a unit in brackets.
pub(crate) fn key(name: &str) -> String {
    name.split(['(', '[']).next().unwrap_or(name).trim().to_lowercase()
}

impl<'a> Table<'a> {
    pub(crate) fn new(mut rows: Box<dyn Rows + 'a>, hints: Hints) -> Result<Self, Cause> {
        let (mut sample, mut row, mut cells) = (VecDeque::new(), Row::default(), 0);
        while sample.len() < SAMPLE_ROWS && cells < 1_000_000 && rows.next(&mut row)? {
            cells += row.len() + row.bytes.len() / 16;
            sample.extend((row.len() > 0 || hints.bare).then(|| row.clone()));
        }
        let mut table = Self { hints, sample, rows };
        if table.hints.header.is_none() && !table.hints.bare {
            table.find_header();
        }
        Ok(table)
    }

    /// The data begin at the first row with values where most rows have them. The header is among the rows above.
    fn find_header(&mut self) {
        let Some(typical) = self
            .sample
            .iter()
            .take(200)
            .filter(|row| row.values() > 0)
            .nth(self.sample.len().min(200) / 2)
            .or(self.sample.back())
        else {
            return;
        };
        let (width, first_value) = (typical.len(), typical.cells().position(is_value));
        let names =
            |row: &Row| row.values() == 0 || (row.cell(0).is_empty() && row.number == 1 && !typical.cell(0).is_empty());
        let is_data = |row: &Row| {
            row.values() > 0
                && !names(row)
                && (2 * row.values() > row.len() || first_value.is_some_and(|at| is_value(row.cell(at))))
        };
        let above = self.sample.iter().position(is_data).unwrap_or(self.sample.len().min(1));
        let wide_enough = |row: &Row| names(row) && row.len() + 1 >= width;
        let names_time = |row: &Row| {
            wide_enough(row)
                && row.len() >= width
                && row.texts().iter().any(|name| matches!(&*key(name), "time" | "date"))
        };
        let header = (0..above).find(|&at| names_time(&self.sample[at])).or_else(|| {
            let fits = |row: &Row| names(row) && (wide_enough(row) || row.len() > 1);
            let last = (0..above).rfind(|&at| fits(&self.sample[at]))?;
            let under_another = last > 0 && self.sample[last].is_subheading() && self.sample[last - 1].len() >= width;
            Some(last - usize::from(under_another))
        });
        let titles = header.unwrap_or(above);
        if titles > 0 {
            self.hints.notes.push(format!(
                "Took {titles} line(s) at the top as a title, starting '{}'.",
                quoted(&self.sample[0].texts().join(" "))
            ));
        }
        self.sample.drain(..titles);
        let commented = self.hints.commented_header.take().filter(|names| {
            names.len() == width && names.iter().any(|name| key(name).contains("time") || key(name) == "date")
        });
        self.hints.header =
            header.and_then(|_| self.sample.pop_front()).map(|row| row.texts()).or(commented.filter(|_| width > 1));
        if let Some(row) = self.sample.pop_front_if(|row| header.is_some() && row.is_subheading()) {
            let text = quoted(row.texts().join(" ").trim());
            self.hints.notes.push(format!("Took row {}, '{text}', as part of the header.", row.number));
        }
        // R writes no name over its row names.
        if let Some(names) = self
            .hints
            .header
            .as_mut()
            .filter(|names| self.sample.iter().take(20).all(|row| row.len() == names.len() + 1))
            && self.sample.len() > 1
            && self
                .sample
                .iter()
                .take(20)
                .map(|row| row.cell(0))
                .is_sorted_by(|a, b| (a.len(), a) < (b.len(), b) && !a.contains(&b'.'))
        {
            names.insert(0, String::new());
        }
    }

    /// The next row of data.
    #[inline]
    pub(crate) fn next(&mut self, row: &mut Row) -> Result<bool, Cause> {
        if let Some(early) = self.sample.pop_front() {
            *row = early;
            return Ok(true);
        }
        while self.rows.next(row)? {
            if row.len() > 0 || self.hints.bare {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(crate) fn lines_ahead(&mut self) -> Result<Option<(&[u8], u8)>, Cause> {
        if self.sample.is_empty() { self.rows.lines_ahead() } else { Ok(None) }
    }

    pub(crate) fn pass(&mut self, bytes: usize, lines: usize) {
        self.rows.pass(bytes, lines);
    }

    pub(crate) fn width(&self) -> usize {
        self.hints.header.as_ref().map_or_else(|| self.sample.iter().map(Row::len).max().unwrap_or(0), Vec::len)
    }

    /// A column's name in quotes, or else its number.
    pub(crate) fn label(&self, column: usize) -> String {
        let name = self.hints.header.as_ref().and_then(|names| names.get(column)).filter(|name| !name.is_empty());
        name.map_or_else(|| (column + 1).to_string(), |name| format!("'{}'", quoted(name)))
    }

    /// The sampled cells of a column that are not empty.
    pub(crate) fn column(&self, column: usize) -> impl Iterator<Item = &[u8]> + Clone {
        self.sample.iter().map(move |row| row.cell(column)).filter(|cell| !cell.is_empty())
    }

    /// The error for a cell.
    pub(crate) fn fault(&self, row: &Row, column: usize, fault: &'static str) -> Cause {
        Cause::Cell { row: row.number, column: self.label(column), value: quoted(&decode(row.cell(column))), fault }
    }

    pub(crate) fn notes(&mut self) -> Vec<String> {
        [std::mem::take(&mut self.hints.notes), self.rows.notes()].concat()
    }
}
