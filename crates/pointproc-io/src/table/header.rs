//! Tells the title and the header from the data.

use std::collections::VecDeque;

use super::hints::Hints;
use super::row::Row;
use crate::cells::content::is_value;
use crate::cells::numbers;
use crate::cells::text::{decode, is_missing};
use crate::error::quoted;

/// A name as it is compared: lower case, without padding or a unit in brackets.
pub(crate) fn key(name: &str) -> String {
    name.split(['(', '[']).next().unwrap_or(name).trim().to_lowercase()
}

/// The first rows of a table.
pub(super) struct Top<'a> {
    pub(super) sample: &'a mut VecDeque<Row>,
    pub(super) hints: &'a mut Hints,
}

impl Top<'_> {
    /// Takes a first row of 0, 1, 2 and so on as the header, if it cannot be data.
    pub(super) fn find_numbered_header(&mut self) {
        let Some(first) = self.sample.front().filter(|_| self.sample.len() > 1) else { return };
        let skip = usize::from(first.cell(0).is_empty());
        if first.len() <= skip
            || !first.cells().skip(skip).zip(0..).all(|(cell, index): (_, usize)| decode(cell) == index.to_string())
        {
            return;
        }
        let below = |column: usize| {
            self.sample.iter().skip(1).map(move |row| row.cell(column)).filter(|cell| !is_missing(cell))
        };
        let is_unlike = |column: usize| {
            below(column).all(|cell| numbers::rough(cell).is_none_or(|value| value > 1e8) || decode(cell).contains('.'))
        };
        let is_header = match first.len() {
            _ if skip == 1 => true,
            // A lone 0 may be an event, unless the others lie far from it.
            1 => {
                let (low, high) = pointproc_special::internal::extent(below(0).filter_map(numbers::rough));
                below(0).count() >= 10 && low > high - low
            }
            width => self.sample.iter().all(|row| row.len() <= width) && (0..width).all(is_unlike),
        };
        if is_header {
            self.hints.header = self.sample.pop_front().map(|row| row.texts());
            self.hints.numbered = true;
        }
    }

    /// The data begin at the first row with values where most rows have them. The header is among the rows above.
    pub(super) fn find_header(&mut self) {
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
        let written_width = typical.written_len();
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
            (width..=written_width).contains(&names.len())
                && names.iter().any(|name| key(name).contains("time") || key(name) == "date")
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
            && self.sample.iter().take(20).map(|row| row.cell(0)).all({
                let mut seen = std::collections::HashSet::new();
                move |name| !name.contains(&b'.') && seen.insert(name)
            })
        {
            names.insert(0, String::new());
        }
    }
}
