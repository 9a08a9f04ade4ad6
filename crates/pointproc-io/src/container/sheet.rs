//! Workbooks: `.xlsx`, `.xls` and `.ods`.

use std::io::Cursor;

use calamine::{Data, Reader};
use pointproc_models::internal::listed;

use crate::error::{limit, quoted, within};
use crate::table::{Hints, Row, Table};
use crate::{Cause, ReadOptions};

/// The sizes that a zip file's directory states for its members once unpacked.
fn unpacked_size(bytes: &[u8]) -> usize {
    let size = |at: usize| {
        bytes
            .get(at + 24..)?
            .first_chunk()
            .filter(|_| matches!(bytes[at + 10..at + 12], [0 | 8, 0]))
            .map(|size| u32::from_le_bytes(*size) as usize)
    };
    memchr::memmem::find_iter(bytes, b"PK\x01\x02").filter(|&at| bytes.get(at + 7) == Some(&0)).filter_map(size).sum()
}

fn text(cell: &Data) -> String {
    match cell {
        Data::DateTime(moment) if moment.is_duration() || moment.as_f64() < 1.0 => {
            let millis = (moment.as_f64() * 86_400_000.0).round() as i64;
            format!("{}:{:02}:{:02}.{:03}", millis / 3_600_000, millis / 60_000 % 60, millis / 1000 % 60, millis % 1000)
        }
        Data::DateTime(moment) => {
            let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}.{milli:03}")
        }
        Data::DurationIso(length) => length.trim_start_matches("PT").trim_end_matches('S').replace(['H', 'M'], ":"),
        other => other.to_string(),
    }
}

pub(super) fn table(bytes: Vec<u8>, options: &ReadOptions) -> Result<Table<'static>, Cause> {
    if bytes.starts_with(b"PK") {
        within(unpacked_size(&bytes), 4 * limit::WHOLE_BYTES, "bytes for an unpacked workbook")?;
    }
    let broken = |error: calamine::Error| {
        Cause::Format(format!("it is not a workbook that can be opened ({error}); save it as CSV"))
    };
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(&bytes[..])).map_err(broken)?;
    let (names, mut hints) = (book.sheet_names(), Hints::default());
    let known = listed(names.iter().map(|name| format!("'{}'", quoted(name))));
    let mut wanted: Vec<&String> = names.iter().collect();
    if let Some(given) = &options.sheet {
        let numbered = || names.get(given.parse::<usize>().ok()?.checked_sub(1)?);
        let found = names.iter().find(|name| name.trim().eq_ignore_ascii_case(given.trim())).or_else(numbered);
        wanted =
            vec![found.ok_or_else(|| Cause::Option(format!("there is no sheet '{given}'; its sheets are {known}")))?];
    }
    let mut filled = Vec::new();
    for name in wanted {
        let range = book.worksheet_range(name).map_err(broken)?;
        filled.extend(
            (range.used_cells().filter(|cell| !matches!(cell.2, Data::String(_))).nth(1).is_some()
                || range.height() > 5
                || names.len() == 1
                || options.sheet.is_some())
            .then_some((name, range)),
        );
        if filled.len() > 1 {
            return Err(Cause::Ambiguous(format!("more than one sheet holds data; choose from {known} with --sheet")));
        }
    }
    let (name, range) = filled.pop().ok_or(Cause::NoEvents(""))?;
    hints.notes.extend((names.len() > 1).then(|| format!("Read the sheet '{}'.", quoted(name))));
    hints.machine_numbers = range.used_cells().any(|cell| matches!(cell.2, Data::Float(_)));
    let (top, mut index) = (range.start().map_or(0, |start| u64::from(start.0)), 0);
    let rows = move |row: &mut Row| {
        row.reset(top + index as u64 + 1);
        (0..range.width())
            .filter_map(|column| range.get((index, column)))
            .try_for_each(|cell| row.push(text(cell).as_bytes()))?;
        index += 1;
        Ok(index <= range.height())
    };
    Table::new(Box::new(rows), hints)
}
