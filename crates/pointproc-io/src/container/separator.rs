//! What parts the fields of a line.

use super::lines::{NONE, fields};
use crate::cells::content::{Content, kind};
use crate::cells::numbers;
use crate::cells::text::decode;
use crate::error::quoted;
use crate::{Cause, Decimal, ReadOptions};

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
pub(super) fn separator(lines: &[&[u8]], options: &ReadOptions, notes: &mut Vec<String>) -> Result<u8, Cause> {
    let data: Vec<&[u8]> = lines
        .iter()
        .copied()
        .filter(|line| {
            [b'\t', b';', b',', b'|', b' ', NONE].iter().any(|&separator| fields(line, separator).values() > 0)
        })
        .collect();
    let mostly = |holds: &dyn Fn(&[u8]) -> bool| 2 * data.iter().filter(|line| holds(line)).count() > data.len();
    let splits = |separator: u8, line: &[u8]| {
        line.contains(&separator)
            && Some(fields(line, separator))
                .is_some_and(|row| row.values() > 0 && (row.len() > 1 || line.trim_ascii_end().ends_with(&[separator])))
    };
    // A mark that the header lacks, where commas part it and every row alike, lies inside a field.
    let header = lines.iter().take_while(|line| data.first() != Some(line)).last();
    let is_inside_a_field = |separator: u8| {
        header.is_some_and(|header| {
            let width = fields(header, b',').len();
            !header.contains(&separator)
                && width > 1
                && data.iter().all(|line| (2..=width).contains(&fields(line, b',').len()))
        })
    };
    let parts_rows = |&separator: &u8| mostly(&|line| splits(separator, line)) && !is_inside_a_field(separator);
    if let Some(found) = [b'\t', b';', b'|'].into_iter().find(parts_rows) {
        return Ok(found);
    }
    let numeric: Vec<&[u8]> = data
        .iter()
        .copied()
        .filter(|line| line.iter().all(|byte| !byte.is_ascii_alphabetic() || b"eE".contains(byte)))
        .collect();
    let is_date = |line: &[u8]| {
        let row = fields(line, NONE);
        let cell = row.cell(0);
        let is_spaced_numbers = cell.contains(&b' ') && cell.iter().all(|byte| b"0123456789., ".contains(byte));
        row.len() == 1 && matches!(kind(cell), Content::Dates | Content::Durations) && !is_spaced_numbers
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

/// The separator that `--separator` names.
pub(super) fn given(text: &str) -> Result<u8, Cause> {
    match (text, text.as_bytes()) {
        ("tab" | "\\t", _) => Ok(b'\t'),
        ("space", _) => Ok(b' '),
        ("none", _) => Ok(NONE),
        (_, &[byte]) if byte != b'"' => Ok(byte),
        _ => Err(Cause::Option(format!(
            "--separator is '{}', but it must be one plain character, tab, space or none",
            quoted(text)
        ))),
    }
}
