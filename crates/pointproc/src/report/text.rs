//! Text for a terminal of 80 columns.

use pointproc_estimate::intensity::Curve;
use pointproc_models::internal::significant;
use textwrap::core::display_width;

use super::tables::Table;

const WIDTH: usize = 80;

#[derive(Default)]
pub(super) struct Text(String);

impl Text {
    pub(super) fn wrapped(&mut self, first: &str, later: &str, content: &str) {
        // Labels come from files, and must not reach the terminal as escape sequences.
        let options = textwrap::Options::new(WIDTH)
            .initial_indent(first)
            .subsequent_indent(later)
            .word_splitter(textwrap::WordSplitter::NoHyphenation);
        self.0 += &(textwrap::fill(&content.replace(char::is_control, "\u{fffd}"), options) + "\n");
    }

    pub(super) fn heading(&mut self, heading: &str) {
        self.0 += if self.0.is_empty() { "" } else { "\n" };
        self.wrapped("", "", heading);
    }

    pub(super) fn blank(&mut self) {
        self.0 += "\n";
    }

    pub(super) fn line(&mut self, content: &str) {
        self.wrapped("  ", "  ", content);
    }

    pub(super) fn paragraphs(&mut self, paragraphs: &[String]) {
        for (index, paragraph) in paragraphs.iter().enumerate() {
            self.0 += if index > 0 { "\n" } else { "" };
            self.line(paragraph);
        }
    }

    /// Aligned columns, of which the last wraps.
    pub(super) fn table(&mut self, table: &Table) {
        let widths: Vec<usize> = (0..table[0].len())
            .map(|column| table.iter().map(|row| display_width(&row[column])).max().unwrap_or(0))
            .collect();
        for (last, cells) in table.iter().filter_map(|row| row.split_last()) {
            let padded = cells.iter().zip(&widths).map(|(cell, width)| {
                cell.replace(char::is_control, "\u{fffd}") + &" ".repeat(width + 2 - display_width(cell))
            });
            let lead = format!("  {}", padded.collect::<String>());
            if display_width(&lead) + 12 > WIDTH {
                self.wrapped("  ", "      ", &format!("{}{last}", &lead[2..]));
            } else {
                self.wrapped(&lead, &" ".repeat(display_width(&lead)), last);
            }
        }
    }

    /// A small bar chart of a curve, with the times of its two ends beneath.
    pub(super) fn chart(&mut self, curve: &Curve, ends: [String; 2]) {
        const COLUMNS: usize = 66;
        const ROWS: usize = 5;
        let heights = column_means(curve, COLUMNS);
        let top = heights.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        for row in (0..ROWS).rev() {
            let block = |height: &f64| {
                [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█']
                    [((height / top * ROWS as f64 - row as f64) * 8.0).round().clamp(0.0, 8.0) as usize]
            };
            let label = if row + 1 == ROWS {
                significant(top, 3)
            } else if row == 0 {
                "0".into()
            } else {
                String::new()
            };
            self.0 +=
                &(format!("{label:>10} │{}", heights.iter().map(block).collect::<String>()).trim_end().to_owned()
                    + "\n");
        }
        let [left, right] = ends.map(|end| end.split(" (").next().unwrap_or_default().to_owned());
        self.0 += &format!("{:12}{left}{right:>width$}\n", "", width = COLUMNS.saturating_sub(left.len()));
    }

    /// Ends with the notes.
    pub(super) fn finish<'a>(mut self, notes: impl IntoIterator<Item = &'a String>) -> String {
        for (index, note) in notes.into_iter().enumerate() {
            if index == 0 {
                self.heading("Notes");
            }
            self.wrapped("  - ", "    ", note);
        }
        self.0
    }
}

/// The mean of a curve over each of so many equal columns. Its points need not be evenly spaced.
fn column_means(curve: &Curve, columns: usize) -> Vec<f64> {
    let (first, last) = (curve.time[0], curve.time[curve.time.len() - 1]);
    let width = (last - first) / columns as f64;
    if curve.time.len() < 2 || width <= 0.0 {
        return vec![curve.value[0]; columns];
    }
    let mut means = vec![0.0; columns];
    for (times, values) in curve.time.windows(2).zip(curve.value.windows(2)) {
        let [from, to] = [times[0], times[1]].map(|time| (time - first) / width);
        for (column, mean) in means.iter_mut().enumerate().take(to as usize + 1).skip(from as usize) {
            let overlap = to.min(column as f64 + 1.0) - from.max(column as f64);
            *mean += overlap * (values[0] + values[1]) / 2.0;
        }
    }
    means
}
