//! Numbers in sentences.

/// How times, durations and rates are spelled for a reader.
pub trait Units {
    /// A point in time.
    fn time(&self, time: f64) -> String {
        significant(time, 6)
    }

    /// A point in time that is known to about `precision`, with no more digits than that.
    fn moment(&self, time: f64, precision: f64) -> String {
        significant(time, ((time / precision).abs().log10().ceil() + 1.0).clamp(2.0, 15.0) as usize)
    }

    /// A length of time.
    fn duration(&self, length: f64) -> String {
        format!("{} time units", significant(length, 3))
    }

    /// A channel, given its place from 0.
    fn channel(&self, index: usize) -> String {
        format!("the channel at index {index}")
    }

    /// A number of events for each unit of time.
    fn rate(&self, rate: f64) -> String {
        format!("{} per time unit", significant(rate, 3))
    }
}

/// Times as bare numbers.
#[derive(Debug, Clone, Copy, Default)]
pub struct PlainUnits;

impl Units for PlainUnits {}

/// `value` to about `digits` significant digits, without trailing zeros.
pub fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 || !value.is_finite() {
        return (value + 0.0).to_string();
    }
    let trimmed = |text: &str| {
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text }.to_owned()
    };
    let magnitude = value.abs().log10().floor() as i32;
    if (-4..digits.max(7) as i32).contains(&magnitude) {
        return trimmed(&format!("{value:.*}", (digits as i32 - 1 - magnitude).max(0) as usize));
    }
    let text = format!("{value:.*e}", digits - 1);
    text.split_once('e').map_or(text.clone(), |(mantissa, exponent)| format!("{}e{exponent}", trimmed(mantissa)))
}

/// "a", "a and b", "a, b and c".
pub fn listed<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match items.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}
