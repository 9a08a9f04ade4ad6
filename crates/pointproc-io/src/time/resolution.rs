//! The step to which times were rounded. It is a step of the clock, and never merely how far apart the events lie.

use crate::DateOrder;
use crate::cells::dates::{DAY_NANOS, MINUTE_NANOS, Stamp};

/// So many different times share a step that is no clock's by chance twice in a million records, at the most.
const TELLING: usize = 20;

fn gcd(a: u128, b: u128) -> u128 {
    if a == 0 { b } else { gcd(b % a, a) }
}

/// The smallest and the largest of some times. Knowing that they are `sorted` saves a pass.
pub(crate) fn extent(times: &[f64], sorted: bool) -> (f64, f64) {
    let ends = || times.first().into_iter().chain(times.last());
    let widen = |(low, high): (f64, f64), &time: &f64| (low.min(time), high.max(time));
    let none = (f64::INFINITY, f64::NEG_INFINITY);
    if sorted { ends().fold(none, widen) } else { times.iter().fold(none, widen) }
}

/// Whether some of the `times` are [`TELLING`] different ones.
fn are_many<T: PartialEq + Copy>(times: impl Iterator<Item = T>) -> bool {
    let mut distinct = Vec::with_capacity(TELLING);
    for time in times {
        if !distinct.contains(&time) {
            distinct.push(time);
        }
        if distinct.len() == TELLING {
            return true;
        }
    }
    false
}

/// The longest step that parts every time from the first.
fn common_step(mut times: impl Iterator<Item = i128>) -> u128 {
    let first = times.next().unwrap_or(0);
    times.fold(0, |step, time| gcd(step, time.abs_diff(first)))
}

/// Whether most rows share their time with another, as they do in a list of cases by the week.
fn mostly_tie(instants: &[i128]) -> bool {
    let mut distinct = instants.to_vec();
    distinct.sort_unstable();
    distinct.dedup();
    2 * distinct.len() < instants.len()
}

/// The step of some dates in nanoseconds, unless all are one moment. It is a week or a whole part of a day.
pub(crate) fn calendar_step(stamps: &[Stamp], instants: &[i128], order: DateOrder) -> Option<u128> {
    const DAY: u128 = DAY_NANOS as u128;
    const MINUTE: u128 = MINUTE_NANOS as u128;
    if stamps.iter().all(|stamp| stamp.is_week) {
        return Some(7 * DAY);
    }
    let mut step = Some(common_step(instants.iter().copied())).filter(|&step| step > 0)?;
    // Daylight saving moves local midnights by an hour or by half of one, so the times are also taken as they are shown.
    if step.is_multiple_of(30 * MINUTE) {
        step = step.max(common_step(stamps.iter().filter_map(|stamp| stamp.with_offset(None).resolve(order))));
    }
    if !are_many(instants.iter().copied()) {
        let decimals = (0..=9).rev().map(|power| 10u128.pow(power));
        return [DAY, 60 * MINUTE, MINUTE].into_iter().chain(decimals).find(|&unit| step.is_multiple_of(unit));
    }
    Some(if step == 7 * DAY && mostly_tie(instants) { step } else { gcd(step, DAY) })
}

/// The step of a clock that its digits do not show, such as the twelfth of months in decimal years, given the `gaps` that are
/// not 0 and the step of the `digits`. Most gaps must be that one step, and none shorter.
pub(crate) fn hidden_step(mut gaps: Vec<f64>, digits: f64) -> Option<f64> {
    gaps.sort_by(f64::total_cmp);
    let middle = *gaps.get(gaps.len() / 2).filter(|_| gaps.len() >= TELLING / 2)?;
    // Rounding moves a gap by up to one step of the digits, and either way.
    let slack = (1.5 * digits).max(1e-6 * middle);
    (middle - gaps[0] <= slack && middle > 4.0 * slack).then_some(middle)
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
    let believed = if !are_many(times.iter().copied()) {
        std::iter::successors(Some(1), |power| Some(power * 10))
            .take(13)
            .take_while(|&power| step.is_multiple_of(power))
            .last()?
    } else {
        step
    };
    (step >= 10).then(|| format!("{believed}e{}", -digits).parse().ok())?
}
