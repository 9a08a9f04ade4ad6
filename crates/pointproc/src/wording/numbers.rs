//! Numbers in words.

use pointproc_models::internal::significant;

/// A p-value, after `equals` unless it is too small to spell.
pub fn p_value(p: f64, equals: &str) -> String {
    if p < 1e-4 { "< 0.0001".into() } else { format!("{equals}{}", significant(p, 2)) }
}

/// A level as a percentage, followed by `what` it is the level of.
pub(crate) fn at_level(level: f64, what: &str) -> String {
    format!("{}% {what}", significant(100.0 * level, 9))
}

/// An interval, to so many digits.
pub(crate) fn range([low, high]: [f64; 2], digits: usize) -> String {
    format!("{} to {}", significant(low, digits), significant(high, digits))
}

/// A probability as a percentage, with no false precision at its ends.
pub(crate) fn chance(p: f64) -> String {
    bounded_chance(p, ["under ", "over "])
}

/// The same for a table.
pub(crate) fn short_chance(p: f64) -> String {
    bounded_chance(p, ["<", ">"])
}

fn bounded_chance(p: f64, [under, over]: [&str; 2]) -> String {
    match p {
        ..0.001 => format!("{under}0.1%"),
        ..=0.999 => format!("{}%", significant(100.0 * p, if p < 0.1 { 2 } else { 3 })),
        _ => format!("{over}99.9%"),
    }
}

/// A number to so many digits, even where that leaves zeros before the point.
pub(super) fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}
