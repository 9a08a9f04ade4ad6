//! Columns by their names.

use pointproc_models::internal::listed;

use super::Table;
use super::header::key;
use crate::cells::content::{Content, content};
use crate::cells::numbers;
use crate::error::quoted;
use crate::{Cause, Decimal, ReadOptions};

/// A name with its words in lower case and joined by underscores, however they were parted.
pub(crate) fn stem(name: &str) -> String {
    let mut spaced = String::new();
    let mut before = ' ';
    for letter in name.split(['(', '[']).next().unwrap_or(name).chars() {
        if letter.is_uppercase() && before.is_lowercase() {
            spaced.push(' ');
        }
        spaced.extend(letter.to_lowercase());
        before = letter;
    }
    let words = spaced.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_")
}

impl Table<'_> {
    pub(crate) fn name(&self, column: usize) -> Option<String> {
        Some(key(self.hints.header.as_ref()?.get(column)?))
    }

    /// The name as the rules know it; empty if there is none.
    pub(crate) fn stem(&self, column: usize) -> String {
        self.hints.header.as_ref().and_then(|names| names.get(column)).map_or(String::new(), |name| stem(name))
    }

    /// A column's name as written, or else its number.
    pub(crate) fn title(&self, column: usize) -> String {
        let name = self.hints.header.as_ref().and_then(|names| names.get(column)).filter(|name| !name.is_empty());
        name.cloned().unwrap_or_else(|| (column + 1).to_string())
    }

    /// The column as it can be typed after a flag.
    pub(crate) fn typed(&self, column: usize) -> String {
        let label = self.label(column);
        let bare = label.trim_matches('\'');
        if bare.chars().all(|letter| letter.is_alphanumeric() || "_.".contains(letter)) { bare.into() } else { label }
    }

    pub(crate) fn labels(&self, columns: impl IntoIterator<Item = usize>) -> String {
        listed(columns.into_iter().take(30).map(|column| self.label(column)))
    }

    /// The only column with one of these names.
    pub(crate) fn named(&self, names: &[&str]) -> Option<usize> {
        let mut found =
            (0..self.width()).filter(|&column| self.name(column).is_some_and(|name| names.contains(&&*name)));
        found.next().filter(|_| found.next().is_none())
    }

    /// The column that an option gives by name or number.
    pub(crate) fn find(&self, given: &str) -> Result<usize, Cause> {
        let exact = self.hints.header.iter().flatten().position(|name| name == given.trim());
        let numbered = given.parse::<usize>().ok().filter(|number| (1..=self.width()).contains(number));
        let numbered = numbered.map(|number| number - 1);
        // FDSN writes a unit after a slash: Depth/km.
        let with_unit =
            |&column: &usize| self.name(column).is_some_and(|name| name.split('/').next() == Some(&key(given)));
        let by_name = exact.or_else(|| self.named(&[&key(given)]));
        by_name.or(numbered).or_else(|| (0..self.width()).find(with_unit)).ok_or_else(|| {
            Cause::Option(format!("there is no column '{given}'; its columns are {}", self.labels(0..self.width())))
        })
    }

    /// The one column of that name, or else the columns of a list with commas.
    pub(crate) fn find_all(&self, given: &str) -> Result<Vec<usize>, Cause> {
        let is_whole = self.hints.header.iter().flatten().any(|name| name == given.trim());
        if is_whole { Ok(vec![self.find(given)?]) } else { given.split(',').map(|name| self.find(name)).collect() }
    }

    pub(crate) fn content(&self, column: usize) -> Content {
        content(self.column(column))
    }

    /// A column's numbers in all the rows in memory, roughly read.
    pub(crate) fn numbers(&self, column: usize) -> Vec<f64> {
        let decimal = numbers::settle(self.column(column), false).unwrap_or(Decimal::Point);
        self.cells(column).filter_map(|cell| numbers::number(cell, decimal)).collect()
    }

    /// The decimal mark of some cells.
    pub(crate) fn decimal<'a>(
        &self,
        cells: impl Iterator<Item = &'a [u8]>,
        options: &ReadOptions,
    ) -> Result<Decimal, Cause> {
        options.decimal.map_or_else(|| numbers::settle(cells, self.hints.commas_likely), Ok).map_err(|cell| {
            Cause::Ambiguous(format!(
                "in '{}' the mark may be a decimal mark or group thousands; give --decimal point or --decimal comma",
                quoted(&cell)
            ))
        })
    }
}
