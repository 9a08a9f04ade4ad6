//! Numbers in words.

use pointproc_models::internal::significant;

/// A p-value, after `equals` unless it is too small to spell.
pub fn p_value(p: f64, equals: &str) -> String {
    if p < 1e-4 { "< 0.0001".into() } else { format!("{equals}{}", significant(p, 2)) }
}

/// Whether a note puts the result in doubt, so that it belongs at the top.
pub(crate) fn is_warning(note: &str) -> bool {
    note.starts_with("Warning")
}
