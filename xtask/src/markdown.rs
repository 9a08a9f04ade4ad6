//! Markdown tables, and pages whose prose is written by hand around generated parts.

use std::fmt;
use std::ops::Range;

use crate::common::{Result, path};

/// Rows of text under a head. Cells are not padded, so that a changed number is a diff of its own row alone.
#[derive(Debug, Clone, PartialEq)]
pub struct Table {
    head: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new<Row: Into<Vec<String>>>(head: &[&str], rows: impl IntoIterator<Item = Row>) -> Self {
        let head: Vec<String> = head.iter().map(ToString::to_string).collect();
        let rows: Vec<Vec<String>> = rows.into_iter().map(Into::into).collect();
        assert!(rows.iter().all(|row| row.len() == head.len()), "a row does not fit under {head:?}");
        Self { head, rows }
    }

    /// The one table in `text`, as `Display` wrote it.
    pub fn parse(text: &str) -> Option<Self> {
        let inside = text.lines().filter_map(|line| line.strip_prefix("| ")?.strip_suffix(" |"));
        let mut lines = inside.map(|line| line.split(" | ").map(String::from).collect());
        let head = lines.next()?;
        // The rule under the head is no row.
        Some(Self { head, rows: lines.skip(1).collect() })
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// The cells under `name`, or none if there is no such column.
    pub fn column(&self, name: &str) -> Vec<&str> {
        let Some(place) = self.head.iter().position(|cell| cell == name) else { return Vec::new() };
        self.rows.iter().map(|row| row[place].as_str()).collect()
    }
}

#[cfg(test)]
impl Table {
    pub fn without(&self, name: &str) -> Self {
        let kept = |row: &Vec<String>| {
            let cells = row.iter().zip(&self.head).filter(|(_, head)| *head != name);
            cells.map(|(cell, _)| cell.clone()).collect()
        };
        Self { head: kept(&self.head), rows: self.rows.iter().map(kept).collect() }
    }
}

impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "| {} |", self.head.join(" | "))?;
        writeln!(out, "|{}", " --- |".repeat(self.head.len()))?;
        self.rows.iter().try_for_each(|row| writeln!(out, "| {} |", row.join(" | ")))
    }
}

/// A page of the manual. The tasks write what stands between `<!-- generated: NAME -->` and `<!-- end -->`, and leave
/// the rest alone, so its prose is edited in place.
#[derive(Clone, PartialEq)]
pub struct Page {
    file: String,
    text: String,
}

impl Page {
    /// `file` is relative to the checkout.
    pub fn open(file: &str) -> Result<Self> {
        Ok(Self { file: file.into(), text: read(file)? })
    }

    fn span(&self, name: &str) -> Result<Range<usize>> {
        let opening = format!("<!-- generated: {name} -->\n");
        let missing = || format!("{} needs a line {} and a line <!-- end -->", self.file, opening.trim_end());
        let start = self.text.find(&opening).ok_or_else(missing)? + opening.len();
        let length = self.text[start..].find("<!-- ").ok_or_else(missing)?;
        // Without this, a lost end would let the part swallow the prose up to the next one's.
        if !self.text[start + length..].starts_with("<!-- end -->") {
            return Err(missing().into());
        }
        Ok(start..start + length)
    }

    pub fn part(&self, name: &str) -> Result<&str> {
        Ok(self.text[self.span(name)?].trim())
    }

    pub fn set_part(&mut self, name: &str, text: &str) -> Result<()> {
        // Markdown needs the blank lines to tell a table from the comments around it.
        self.text.replace_range(self.span(name)?, &format!("\n{}\n\n", text.trim()));
        Ok(())
    }

    pub fn save(&self) -> Result<()> {
        write(&self.file, &self.text)
    }

    /// Whether the file already says this.
    pub fn is_saved(&self) -> bool {
        read(&self.file).is_ok_and(|text| text == self.text)
    }
}

/// A text file of the checkout, with plain line ends whatever Git made of them.
pub fn read(file: &str) -> Result<String> {
    let text = std::fs::read_to_string(path(file)).map_err(|error| format!("{file}: {error}"))?;
    Ok(text.replace("\r\n", "\n"))
}

/// Writes a file of the checkout, and makes its folder if need be.
pub fn write(file: &str, text: &str) -> Result<()> {
    let target = path(file);
    if let Some(folder) = target.parent() {
        std::fs::create_dir_all(folder)?;
    }
    Ok(std::fs::write(target, text).map_err(|error| format!("{file}: {error}"))?)
}

#[cfg(test)]
mod tests {
    use super::{Page, Table};

    fn page(text: &str) -> Page {
        Page { file: "page.md".into(), text: text.into() }
    }

    #[test]
    fn a_part_is_replaced_and_the_prose_is_kept() {
        let mut page = page("before\n<!-- generated: a -->\nold\n<!-- end -->\nafter\n");
        let table = Table::new(&["x", "y"], [["1".to_owned(), String::new()]]);
        page.set_part("a", &table.to_string()).unwrap();
        assert_eq!(Table::parse(page.part("a").unwrap()), Some(table));
        assert!(page.text.starts_with("before\n") && page.text.ends_with("after\n") && !page.text.contains("old"));
    }

    #[test]
    fn a_part_without_its_end_is_refused() {
        let mut page = page("<!-- generated: a -->\nprose\n<!-- generated: b -->\n<!-- end -->\n");
        assert!(page.set_part("a", "new").is_err());
        assert!(page.set_part("c", "new").is_err());
    }
}
