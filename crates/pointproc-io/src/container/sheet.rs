//! Workbooks: `.xlsx`, `.xls` and `.ods`.

use std::io::Cursor;

use calamine::{Data, Reader, Sheets};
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

/// A cell's row and column, from 0, and its content.
type Cell = ((u32, u32), Data);

/// The filled cells of a sheet, row by row. One stray cell far from the rest must not cost the whole rectangle.
fn cells(book: &mut Sheets<Cursor<&[u8]>>, name: &str) -> Result<Vec<Cell>, calamine::Error> {
    let Sheets::Xlsx(book) = book else {
        let range = book.worksheet_range(name)?;
        let (top, left) = range.start().unwrap_or_default();
        let placed =
            |(row, column, cell): (usize, usize, &Data)| ((top + row as u32, left + column as u32), cell.clone());
        return Ok(range.used_cells().map(placed).collect());
    };
    let (mut reader, mut cells) = match book.worksheet_cells_reader(name) {
        Err(calamine::XlsxError::NotAWorksheet(_)) => return Ok(Vec::new()),
        reader => (reader?, Vec::new()),
    };
    while let Some(cell) = reader.next_cell()? {
        let content = Data::from(cell.get_value().clone());
        cells.extend((content != Data::Empty).then_some((cell.get_position(), content)));
    }
    cells.sort_by_key(|cell| cell.0);
    Ok(cells)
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
    if let Some(given) = options.sheet.as_deref() {
        let numbered = || names.get(given.parse::<usize>().ok()?.checked_sub(1)?);
        let found = names.iter().find(|name| name.trim().eq_ignore_ascii_case(given.trim())).or_else(numbered);
        wanted =
            vec![found.ok_or_else(|| Cause::Option(format!("there is no sheet '{given}'; its sheets are {known}")))?];
    }
    let mut filled = Vec::new();
    for name in wanted {
        let cells = cells(&mut book, name).map_err(broken)?;
        let has_data = cells.iter().filter(|cell| !matches!(cell.1, Data::String(_))).nth(1).is_some()
            || cells.chunk_by(|a, b| a.0.0 == b.0.0).nth(5).is_some();
        filled.extend((has_data || names.len() == 1 || options.sheet.is_some()).then_some((name, cells)));
        if filled.len() > 1 {
            return Err(Cause::Ambiguous(format!("more than one sheet holds data; choose from {known} with --sheet")));
        }
    }
    let (name, cells) = filled.pop().ok_or(Cause::NoEvents(""))?;
    hints.notes.extend((names.len() > 1).then(|| format!("Read the sheet '{}'.", quoted(name))));
    hints.machine_numbers = cells.iter().any(|cell| matches!(cell.1, Data::Float(_)));
    let left = cells.iter().map(|cell| cell.0.1).min().unwrap_or(0);
    let mut cells = cells.into_iter().peekable();
    let rows = move |row: &mut Row| {
        let Some(&((line, _), _)) = cells.peek() else { return Ok(false) };
        row.reset(u64::from(line) + 1);
        let mut next = left;
        while let Some(((_, column), cell)) = cells.next_if(|cell| cell.0.0 == line) {
            within(column as usize, limit::COLUMNS, "columns")?;
            (next..column).try_for_each(|_| row.push(b""))?;
            row.push(text(&cell).as_bytes())?;
            next = column + 1;
        }
        Ok(true)
    };
    Table::new(Box::new(rows), hints)
}
