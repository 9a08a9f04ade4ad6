//! Workbooks: `.xlsx`, `.xls` and `.ods`.

use std::collections::HashMap;
use std::io::Cursor;

use calamine::{Data, Reader, Sheets};
use pointproc_models::internal::listed;

use crate::error::{limit, quoted, within};
use crate::table::{Hints, Row, Table};
use crate::{Cause, ReadOptions};

/// What the date cells of a column stand for. A workbook keeps them all as days since its epoch.
#[derive(Clone, Copy, PartialEq)]
enum Serials {
    Dates,
    /// Times of day that were put on the epoch's first day.
    OnFirstDay,
    Durations,
}

fn serials(cells: &[Cell]) -> HashMap<u32, Serials> {
    let mut extents: HashMap<u32, [f64; 2]> = HashMap::new();
    for ((_, column), cell) in cells {
        if let Data::DateTime(moment) = cell {
            let [low, high] = extents.entry(*column).or_insert([moment.as_f64(); 2]);
            *low = low.min(moment.as_f64());
            *high = high.max(moment.as_f64());
        }
    }
    let judge = |[low, high]: [f64; 2]| match low {
        0.0..1.0 if high < 3660.0 => Serials::Durations,
        1.0..2.0 if high < 2.0 => Serials::OnFirstDay,
        _ => Serials::Dates,
    };
    extents.into_iter().map(|(column, extent)| (column, judge(extent))).collect()
}

fn push(row: &mut Row, cell: &Data, serials: Option<&Serials>) -> Result<(), Cause> {
    let text = match cell {
        Data::Float(value) => return row.push_number(*value),
        Data::Int(value) => return row.push_whole((*value).into()),
        Data::DateTime(moment) if moment.is_duration() || serials != Some(&Serials::Dates) => {
            let on_first_day = !moment.is_duration() && serials == Some(&Serials::OnFirstDay);
            let millis = ((moment.as_f64() - f64::from(on_first_day)) * 86_400_000.0).round() as i64;
            format!("{}:{:02}:{:02}.{:03}", millis / 3_600_000, millis / 60_000 % 60, millis / 1000 % 60, millis % 1000)
        }
        // Days before 1900 count back from 30 December 1899, which is 25,569 days before 1970.
        Data::DateTime(moment) if moment.as_f64() < 0.0 => {
            let millis = ((moment.as_f64() - 25_569.0) * 86_400_000.0).round() as i64;
            return row.push_moment(i128::from(millis) * 1_000_000, None);
        }
        Data::DateTime(moment) => {
            let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}.{milli:03}")
        }
        Data::DurationIso(length) => length.trim_start_matches("PT").trim_end_matches('S').replace(['H', 'M'], ":"),
        other => other.to_string(),
    };
    row.push(text.as_bytes())
}

/// Repeats the value of each cell that is merged downwards, in the rows that hold anything.
fn fill_merged(book: &mut Sheets<Cursor<&[u8]>>, name: &str, cells: &mut Vec<Cell>) -> Result<(), Cause> {
    let regions = match book {
        Sheets::Xlsx(book) => book.merge_cells_by_sheet_name(name).unwrap_or_default(),
        Sheets::Xls(book) => book.merge_cells_by_sheet_name(name).unwrap_or_default(),
        _ => Vec::new(),
    };
    let mut lines: Vec<u32> = cells.iter().map(|cell| cell.0.0).collect();
    lines.dedup();
    let mut copies = Vec::new();
    for region in regions {
        let Ok(at) = cells.binary_search_by_key(&region.start, |cell| cell.0) else { continue };
        let below = lines[lines.partition_point(|&line| line <= region.start.0)..].iter();
        copies.extend(
            below.take_while(|&&line| line <= region.end.0).map(|&line| ((line, region.start.1), cells[at].1.clone())),
        );
        within(copies.len(), limit::SHEET_CELLS, "merged cells")?;
    }
    cells.extend(copies);
    cells.sort_by_key(|cell| cell.0);
    cells.dedup_by_key(|cell| cell.0);
    Ok(())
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
    let (name, mut cells) = filled.pop().ok_or(Cause::NoEvents(""))?;
    fill_merged(&mut book, name, &mut cells)?;
    hints.notes.extend((names.len() > 1).then(|| format!("Read the sheet '{}'.", quoted(name))));
    let serials = serials(&cells);
    let left = cells.iter().map(|cell| cell.0.1).min().unwrap_or(0);
    let mut cells = cells.into_iter().peekable();
    let rows = move |row: &mut Row| {
        let Some(&((line, _), _)) = cells.peek() else { return Ok(false) };
        row.reset(u64::from(line) + 1);
        let mut next = left;
        while let Some(((_, column), cell)) = cells.next_if(|cell| cell.0.0 == line) {
            within(column as usize, limit::COLUMNS, "columns")?;
            (next..column).try_for_each(|_| row.push(b""))?;
            push(row, &cell, serials.get(&column))?;
            next = column + 1;
        }
        Ok(true)
    };
    Table::new(Box::new(rows), hints)
}
