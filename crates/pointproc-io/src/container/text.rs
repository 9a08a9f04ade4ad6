//! Delimited text: its separator, its comments, and the settings that `simulate` leaves in it.

use std::collections::HashSet;

use super::lines::{Lines, fields, split};
use super::{Input, separator};
use crate::cells::content::is_value;
use crate::cells::text::decode;
use crate::table::{Hints, Row, Rows, Table};
use crate::{Cause, Layout, ReadOptions};

/// The text of a comment line. The fence around a block pasted from Markdown counts as one; a spreadsheet's error value
/// does not.
fn comment(line: &[u8]) -> Option<&[u8]> {
    const ERRORS: [&str; 7] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];
    let line = line.trim_ascii_start();
    if line.starts_with(b"#") && ERRORS.iter().any(|error| line.starts_with(error.as_bytes())) {
        return None;
    }
    ["#", "% ", "//", "\"# ", "```"].iter().find_map(|mark| line.strip_prefix(mark.as_bytes()))
}

struct Text<'a> {
    lines: Lines<Input<'a>>,
    separator: u8,
    /// The number of fields in the last row that was no comment.
    width: usize,
    comments: u64,
    /// The first row that opens a quote which runs over lines that look like rows themselves.
    swallowing: Option<u64>,
    /// If the first column holds words: those seen in it. A row such as `# 3,1.5` then starts with one more.
    words: Option<HashSet<Vec<u8>>>,
}

impl Rows for Text<'_> {
    #[inline]
    fn next(&mut self, row: &mut Row) -> Result<bool, Cause> {
        loop {
            row.reset(self.lines.number + 1);
            let Some(line) = self.lines.next()? else { return Ok(false) };
            // A row such as `#3,1.5` starts with a label.
            if let Some(text) = comment(line)
                && (self.width < 2
                    || (text.starts_with(b" ")
                        && self
                            .words
                            .as_ref()
                            .is_none_or(|words| words.contains(fields(text, self.separator).cell(0))))
                    || fields(line, self.separator).len() != self.width
                    || fields(line, self.separator).values() == 0)
            {
                self.comments += u64::from(!text.starts_with(b" pointproc"));
                continue;
            }
            if line.starts_with(b"sep=") && row.number == 1 {
                continue;
            }
            // This is how a missing value is written in a file of one column. It must not pass for an empty row.
            if line == b"\"\"" && self.width == 1 {
                return row.push(line).map(|()| true);
            }
            if !split(line, self.separator, row)? {
                let (mut joined, first) = (line.to_vec(), row.number);
                let cells = |line: &[u8]| memchr::memchr_iter(self.separator, line).count() + 1;
                let width = if self.width == 0 { cells(line) } else { self.width };
                let unclosed = || {
                    Cause::Format(format!(
                        "the quote opened in row {first} is not closed within 100 lines; close it or remove it"
                    ))
                };
                loop {
                    let more = self.lines.next()?.ok_or_else(unclosed)?;
                    if width > 1 && cells(more) == width && fields(more, self.separator).values() > 0 {
                        self.swallowing.get_or_insert(first);
                    }
                    joined.extend([b" ", more].concat());
                    row.reset(first);
                    if split(&joined, self.separator, row)? {
                        break;
                    } else if self.lines.number > first + 100 || joined.len() > crate::error::limit::LINE_BYTES {
                        return Err(unclosed());
                    }
                }
            }
            self.width = row.len();
            return Ok(true);
        }
    }

    fn lines_ahead(&mut self) -> Result<Option<(&[u8], u8)>, Cause> {
        let lines = if self.separator == b' ' { &[] } else { self.lines.ahead()? };
        Ok((!lines.is_empty()).then_some((lines, self.separator)))
    }

    fn pass(&mut self, bytes: usize, lines: usize) {
        self.lines.pass(bytes, lines);
    }

    fn notes(&self) -> Vec<String> {
        let comments = (self.comments > 0).then(|| format!("Skipped {} comment line(s).", self.comments));
        let swallowed = self.swallowing.map(|row| {
            format!(
                "Warning: the quote opened in row {row} runs on over lines that look like rows, and they are read as one cell. \
                 If they are rows, remove that quote."
            )
        });
        comments.into_iter().chain(swallowed).collect()
    }
}

pub(super) fn table<'a>(head: &[u8], input: Input<'a>, options: &ReadOptions) -> Result<Table<'a>, Cause> {
    let mut all: Vec<&[u8]> =
        head.split(|byte| b"\r\n".contains(byte)).filter(|line| !line.trim_ascii().is_empty()).take(400).collect();
    // The last line may be cut short.
    all.truncate(all.len() - usize::from(all.len() > 3 && head.len() >= 1 << 18));
    let (lines, mut hints) =
        (all.iter().copied().filter(|line| comment(line).is_none()).collect::<Vec<_>>(), Hints::default());
    let separator = match (options.separator.as_deref(), all.first()) {
        (Some(text), _) => separator::given(text)?,
        (_, Some(&&[b's', b'e', b'p', b'=', stated])) => stated,
        // If every row but the header starts with a hash, they are no comments.
        _ => separator::separator(
            if lines.len() == 1 && comment(all[0]).is_none() && all.len() > 3 { &all } else { &lines },
            options,
            &mut hints.notes,
        )?,
    };
    let firsts: HashSet<Vec<u8>> = lines.iter().skip(1).map(|line| fields(line, separator).cell(0).to_vec()).collect();
    let words = firsts.iter().all(|cell| !is_value(cell)).then_some(firsts);
    let leading = || all.iter().map_while(|line| comment(line));
    for line in leading().filter_map(|line| line.strip_prefix(b" pointproc ")) {
        hints.settings.extend(
            decode(line)
                .split([' ', ',', ';', '"', '\t'])
                .filter_map(|item| item.split_once('='))
                .map(|(key, value)| (key.into(), value.into())),
        );
    }
    hints.commented_header = leading().last().map(|line| fields(line, separator).texts());
    (hints.commas_likely, hints.bare) = (
        separator == b';',
        matches!(options.layout, Some(Layout::TrialRows | Layout::ChannelRows))
            && lines.first().is_some_and(|line| fields(line, separator).values() > 0),
    );
    Table::new(
        Box::new(Text { lines: Lines::new(input), separator, width: 0, comments: 0, swallowing: None, words }),
        hints,
    )
}
