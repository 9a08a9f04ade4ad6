//! The step to which numbers were rounded.

pub(crate) fn gcd(a: u128, b: u128) -> u128 {
    if a == 0 { b } else { gcd(b % a, a) }
}

/// The smallest and the largest of some times. Knowing that they are `sorted` saves a pass.
pub(crate) fn extent(times: &[f64], sorted: bool) -> (f64, f64) {
    let ends = || times.first().into_iter().chain(times.last());
    let widen = |(low, high): (f64, f64), &time: &f64| (low.min(time), high.max(time));
    let none = (f64::INFINITY, f64::NEG_INFINITY);
    if sorted { ends().fold(none, widen) } else { times.iter().fold(none, widen) }
}

/// The largest decimal step on which all the times lie, if they have fewer than about twelve digits.
pub(crate) fn decimal_step(times: &[f64], sorted: bool) -> Option<f64> {
    let (earliest, latest) = extent(times, sorted);
    let largest = earliest.abs().max(latest.abs());
    let digits = 12 - largest.log10().ceil().clamp(-250.0, 250.0) as i32;
    let (scale, first, mut step) = (10f64.powi(digits), *times.first()?, 0u64);
    for time in times {
        let ticks = (time - first).abs() * scale;
        let whole = Some((ticks + 0.5) as u64).filter(|&whole| (ticks - whole as f64).abs() < 0.002)?;
        if step == 0 || !whole.is_multiple_of(step) {
            step = gcd(step.into(), whole.into()) as u64;
        }
    }
    // A few events can share a large step by chance, so only its power of ten is believed.
    let believed = if times.len() < 20 {
        std::iter::successors(Some(1), |power| Some(power * 10))
            .take(13)
            .take_while(|&power| step.is_multiple_of(power))
            .last()?
    } else {
        step
    };
    (step >= 10).then(|| format!("{believed}e{}", -digits).parse().ok())?
}
