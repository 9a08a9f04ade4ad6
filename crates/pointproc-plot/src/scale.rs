//! Round numbers for an axis.

/// The range of the finite values, widened if it is a single point.
pub(crate) fn range(values: impl Iterator<Item = f64>) -> (f64, f64) {
    match values
        .filter(|value| value.is_finite())
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)))
    {
        (low, high) if low < high => (low, high),
        (low, _) if low.is_finite() => (low - low.abs().max(1.0) / 2.0, low + low.abs().max(1.0) / 2.0),
        _ => (0.0, 1.0),
    }
}

/// About five multiples of 1, 2 or 5 times a power of ten, with their labels.
pub(crate) fn ticks((low, high): (f64, f64)) -> Vec<(f64, String)> {
    let (rough, largest) = ((high - low) / 6.0, low.abs().max(high.abs()));
    let power = 10f64.powf(rough.log10().floor());
    let step =
        [1.0, 2.0, 5.0, 10.0].into_iter().map(|factor| factor * power).find(|&step| step >= rough).unwrap_or(rough);
    let decimals = -(step.log10() + 1e-9).floor();
    let label = |value: f64| match value {
        0.0 => "0".to_owned(),
        _ if (1e-3..1e6).contains(&largest) => format!("{value:.*}", decimals.max(0.0) as usize),
        _ => format!("{value:.*e}", (value.abs().log10().floor() + decimals).clamp(0.0, 15.0) as usize),
    };
    (0..12)
        .map(|index| ((low / step - 1e-9).ceil() + f64::from(index)) * step)
        .take_while(|&value| value <= high + 1e-9 * step)
        .map(|value| (value, label(value)))
        .collect()
}
