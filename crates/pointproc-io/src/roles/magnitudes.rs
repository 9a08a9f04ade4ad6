//! The column of earthquake magnitudes.

use super::names::Free;
use crate::table::Table;

/// The likeliest name first.
const NAMES: [&str; 7] = ["mag", "magnitude", "magnitudes", "mw", "ml", "m", "mb"];

/// Whether a column has such a name and such values. A bare `m` or `ML` may also be metres, months or millilitres.
pub(super) fn fits(table: &Table, column: usize) -> bool {
    let stem = table.stem(column);
    if !NAMES.contains(&&*stem) {
        return false;
    }
    let values = table.numbers(column);
    let plausible = values.iter().filter(|value| (-5.0..9.9).contains(*value)).count();
    let is_telling = stem.len() > 2 || values.iter().any(|value| value.fract() != 0.0);
    is_telling && 10 * plausible > 7 * values.len()
}

/// The column that needs no flag. One with many blanks is left alone, since events would be lost with them.
pub(super) fn find(table: &Table, free: &Free) -> Option<usize> {
    let is_filled =
        |column: usize| 10 * table.numbers(column).iter().filter(|value| !value.is_nan()).count() >= 8 * table.len();
    let named = |name: &&str| {
        free.iter().find(|&column| table.stem(column) == *name && fits(table, column) && is_filled(column))
    };
    NAMES.iter().find_map(named).filter(|_| table.width() > 1)
}
