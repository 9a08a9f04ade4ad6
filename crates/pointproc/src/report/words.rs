//! Numbers in words.

use pointproc_hypothesis::Flaw;
use pointproc_models::internal::significant;

/// A p-value, after `equals` unless it is too small to spell.
pub fn p_value(p: f64, equals: &str) -> String {
    if p < 1e-4 { "< 0.0001".into() } else { format!("{equals}{}", significant(p, 2)) }
}

/// Whether a note puts the result in doubt, so that it belongs at the top.
pub(crate) fn is_warning(note: &str) -> bool {
    note.starts_with("Warning")
}

/// How a model fails its check.
pub(crate) fn flaw_in_words(flaw: Flaw) -> &'static str {
    match flaw {
        Flaw::Gaps => "the gaps between events are not spread as it predicts",
        Flaw::Dependence => "successive gaps depend on each other in a way that it misses",
        Flaw::Cycle => "the rate follows a cycle in a way that it misses",
        Flaw::Response => "the rate changes within the trials in a way that it misses",
        Flaw::Units => "the trials or units differ in a way that it misses",
        _ => "the rate drifts in a way that it misses",
    }
}

/// A level as a percentage, followed by `what` it is the level of.
pub(crate) fn at_level(level: f64, what: &str) -> String {
    format!("{}% {what}", significant(100.0 * level, 9))
}

/// An interval, to so many digits.
pub(crate) fn range([low, high]: [f64; 2], digits: usize) -> String {
    format!("{} to {}", significant(low, digits), significant(high, digits))
}

/// A label as a field of CSV. One that a spreadsheet would run as a formula is marked as text.
pub(crate) fn field(label: &str) -> String {
    let is_formula = label.starts_with(['=', '+', '-', '@', '\t', '\r']) && label.parse::<f64>().is_err();
    let text = if is_formula { format!("'{label}") } else { label.to_owned() };
    if text.contains([',', '"', '\n', '\r']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

/// A probability as a percentage, with no false precision at its ends.
pub(crate) fn chance(p: f64) -> String {
    match p {
        ..0.001 => "under 0.1%".into(),
        ..=0.999 => format!("{}%", significant(100.0 * p, if p < 0.1 { 2 } else { 3 })),
        _ => "over 99.9%".into(),
    }
}
