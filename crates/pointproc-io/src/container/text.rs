//! Delimited text: its separator, its comments, and the settings that `simulate` leaves in it.

use super::Input;
use super::lines::{Lines, NONE, split};
use crate::cells::dates;
use crate::cells::numbers;
use crate::cells::text::decode;
use crate::error::quoted;
use crate::table::{Hints, Row, Rows, Table};
use crate::{Cause, Decimal, Layout, ReadOptions};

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

fn fields(line: &[u8], separator: u8) -> Row {
    let mut row = Row::default();
    // A line that cannot be split is reported when it is read in earnest.
    let _ = split(line, separator, &mut row);
    row
}

/// Whether lines like `1,5` are single numbers with a decimal comma, and not two columns.
fn has_decimal_commas(
    lines: &[&[u8]],
    data: &[&[u8]],
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<bool, Cause> {
    let values: Option<Vec<f64>> = data
        .iter()
        .map(|line| {
            numbers::number(line.trim_ascii(), Decimal::Comma)
                .or_else(|| numbers::number(line.trim_ascii(), Decimal::Point))
        })
        .collect();
    let Some(values) = values.filter(|_| data.iter().any(|line| line.contains(&b','))) else { return Ok(false) };
    let header =
        lines.iter().take_while(|line| fields(line, b',').values() == 0).last().map(|line| fields(line, b',').len());
    if header.is_some() || options.decimal.is_some() || options.time.is_some() || options.layout.is_some() {
        return Ok(header.map_or(options.decimal.is_some() && options.time.is_none(), |width| width == 1));
    }
    let mut lengths = data.iter().map(|line| fields(line, b',').cell(1).len());
    if lengths.clone().any(|length| length == 0 || length > 3)
        || (values.is_sorted() && lengths.all(|length| length > 1))
    {
        notes.push("Read each line as one number, although it holds a comma. For two columns, give --time 1.".into());
        return Ok(true);
    }
    let example = quoted(&decode(data[0]));
    Err(Cause::Ambiguous(format!(
        "a line like '{example}' may be one number with a decimal comma, or two columns; give --decimal comma, or --time 1"
    )))
}

/// The separator that splits the first lines into values.
fn separator(lines: &[&[u8]], options: &ReadOptions, notes: &mut Vec<String>) -> Result<u8, Cause> {
    let data: Vec<&[u8]> = lines
        .iter()
        .copied()
        .filter(|line| [b'\t', b';', b',', b' '].iter().any(|&separator| fields(line, separator).values() > 0))
        .collect();
    let mostly = |holds: &dyn Fn(&[u8]) -> bool| 2 * data.iter().filter(|line| holds(line)).count() > data.len();
    let splits = |separator: u8, line: &[u8]| {
        line.contains(&separator)
            && Some(fields(line, separator))
                .is_some_and(|row| row.values() > 0 && (row.len() > 1 || line.trim_ascii_end().ends_with(&[separator])))
    };
    if let Some(found) = [b'\t', b';', b'|'].into_iter().find(|&separator| mostly(&|line| splits(separator, line))) {
        return Ok(found);
    }
    let numeric: Vec<&[u8]> = data
        .iter()
        .copied()
        .filter(|line| line.iter().all(|byte| !byte.is_ascii_alphabetic() || b"eE".contains(byte)))
        .collect();
    let is_date = |line: &[u8]| {
        !numbers::is_number(line)
            && Some(fields(line, NONE)).is_some_and(|row| {
                row.len() == 1
                    && dates::parse(&decode(row.cell(0))).is_some_and(|_| {
                        row.cell(0).iter().any(|byte| !b"0123456789., ".contains(byte)) || !row.cell(0).contains(&b' ')
                    })
            })
    };
    let named_columns =
        lines.first().is_some_and(|line| fields(line, b',').len() > 1 && fields(line, b',').values() == 0);
    if (mostly(&is_date) && !named_columns)
        || (2 * numeric.len() > data.len() && has_decimal_commas(lines, &numeric, options, notes)?)
    {
        return Ok(NONE);
    }
    let spaced = |line: &[u8]| Some(fields(line, b' ')).is_some_and(|row| row.len() > 1 && row.values() == row.len());
    if named_columns
        || (data.iter().any(|line| splits(b',', line))
            && !mostly(&spaced)
            && (mostly(&|line| splits(b',', line)) || numeric.len() == data.len()))
    {
        return Ok(b',');
    }
    // A space may also group thousands, but then every line is one number.
    let one_number = |line: &[u8]| numbers::is_number(fields(line, NONE).cell(0));
    let ragged = numeric.iter().filter(|line| !one_number(line) && spaced(line)).count() > 1;
    Ok([b'\t', b';']
        .into_iter()
        .find(|&separator| lines.iter().take(2).filter(|line| fields(line, separator).len() > 1).count() == 2)
        .unwrap_or(if mostly(&one_number) && !ragged { NONE } else { b' ' }))
}

struct Text<'a> {
    lines: Lines<Input<'a>>,
    separator: u8,
    /// The number of fields in the last row that was no comment.
    width: usize,
    comments: u64,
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
                    || text.starts_with(b" ")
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
                let unclosed = || {
                    Cause::Format(format!(
                        "the quote opened in row {first} is not closed within 100 lines; close it or remove it"
                    ))
                };
                loop {
                    let more = self.lines.next()?.ok_or_else(unclosed)?;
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
        (self.comments > 0).then(|| format!("Skipped {} comment line(s).", self.comments)).into_iter().collect()
    }
}

pub(super) fn table<'a>(head: &[u8], input: Input<'a>, options: &ReadOptions) -> Result<Table<'a>, Cause> {
    let mut all: Vec<&[u8]> =
        head.split(|byte| b"\r\n".contains(byte)).filter(|line| !line.trim_ascii().is_empty()).take(400).collect();
    // The last line may be cut short.
    all.truncate(all.len() - usize::from(all.len() > 3 && head.len() >= 1 << 18));
    let (lines, mut hints) =
        (all.iter().copied().filter(|line| comment(line).is_none()).collect::<Vec<_>>(), Hints::default());
    let separator = match all.first() {
        Some(&&[b's', b'e', b'p', b'=', stated]) => stated,
        _ => separator(&lines, options, &mut hints.notes)?,
    };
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
    Table::new(Box::new(Text { lines: Lines::new(input), separator, width: 0, comments: 0 }), hints)
}
