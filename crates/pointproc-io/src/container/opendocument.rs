//! The extent of OpenDocument sheets, found before they are opened: their reader holds the whole rectangle.

use crate::Cause;
use crate::error::limit;

fn repeats(tag: &[u8], attribute: &[u8]) -> usize {
    let Some(at) = memchr::memmem::find(tag, attribute) else { return 1 };
    let digits = tag[at + attribute.len()..].iter().skip(2).take_while(|byte| byte.is_ascii_digit());
    digits.fold(0, |count: usize, digit| count.saturating_mul(10).saturating_add(usize::from(digit - b'0')))
}

/// Fails if the filled cells of some sheet span too many.
pub(super) fn check_extent(content: &[u8]) -> Result<(), Cause> {
    let (mut row, mut column) = (0usize, 0usize);
    let mut widest = 0;
    for tag in content.split(|&byte| byte == b'<') {
        if tag.starts_with(b"table:table ") || tag.starts_with(b"table:table>") {
            row = 0;
            widest = 0;
        } else if tag.starts_with(b"table:table-row") {
            row = row.saturating_add(repeats(tag, b"number-rows-repeated"));
            column = 0;
        } else if tag.starts_with(b"table:table-cell") || tag.starts_with(b"table:covered-table-cell") {
            column = column.saturating_add(repeats(tag, b"number-columns-repeated"));
            if memchr::memmem::find(tag, b"value").is_none() {
                continue;
            }
            widest = widest.max(column);
            if row.saturating_mul(widest) > limit::SHEET_CELLS {
                return Err(Cause::Format(format!(
                    "the cell in row {row}, column {column} takes the sheet past the limit of {} cells; delete it if it \
                     is a stray one, or save the sheet as CSV or .xlsx",
                    limit::SHEET_CELLS
                )));
            }
        }
    }
    Ok(())
}
