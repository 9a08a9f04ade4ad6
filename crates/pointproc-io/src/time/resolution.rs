//! The step to which times were rounded. It is a step of the clock, and never merely how far apart the events lie.

use std::collections::HashSet;

use crate::DateOrder;
use crate::cells::dates::{DAY_NANOS, MINUTE_NANOS, Stamp};

/// The odds against chance at which a coarser step than the digits show is believed. With a step of two, that takes 20 times.
const ANY_STEP: f64 = 5e5;
/// The same for the steps by which dates are often given: weeks, quarters and years.
const USUAL_STEP: f64 = 1e3;

/// No more different times than this need be counted.
const ENOUGH: usize = 20;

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

/// The number of different `times`, up to [`ENOUGH`].
fn different<T: PartialEq + Copy>(times: impl Iterator<Item = T>) -> usize {
    let mut distinct = Vec::with_capacity(ENOUGH);
    for time in times {
        if !distinct.contains(&time) {
            distinct.push(time);
        }
        if distinct.len() == ENOUGH {
            break;
        }
    }
    distinct.len()
}

/// The odds against so many independent `times` all lying on a given one of every `steps` ticks.
fn odds(steps: f64, times: usize) -> f64 {
    steps.powi(times as i32)
}

/// The longest step that parts every time from the first.
fn common_step(mut times: impl Iterator<Item = i128>) -> u128 {
    let first = times.next().unwrap_or(0);
    times.fold(0, |step, time| gcd(step, time.abs_diff(first)))
}

/// What some dates show of their clock.
#[derive(Default)]
pub(crate) struct Step {
    /// Whole weeks, or a whole part of a day. It is unknown if all are one moment.
    pub(crate) nanos: Option<u128>,
    /// The days that part all the dates from each other, if that is more than one and no chance.
    pub(crate) days_apart: Option<u128>,
}

pub(crate) fn calendar_step(stamps: &[Stamp], instants: &[i128], order: DateOrder) -> Step {
    const MINUTE: u128 = MINUTE_NANOS as u128;
    const DAY: u128 = DAY_NANOS as u128;
    const WEEK: u128 = 7 * DAY;
    if stamps.iter().all(|stamp| stamp.is_week) {
        return Step { nanos: Some(WEEK), days_apart: None };
    }
    let mut step = common_step(instants.iter().copied());
    if step == 0 {
        return Step::default();
    }
    // Daylight saving moves local midnights by an hour or by half of one, so the times are also taken as they are shown.
    if step.is_multiple_of(30 * MINUTE) {
        step = step.max(common_step(stamps.iter().filter_map(|stamp| stamp.with_offset(None).resolve(order))));
    }
    let count = different(instants.iter().copied());
    let is_sure = odds(2.0, count - 1) >= ANY_STEP;
    if step.is_multiple_of(WEEK) && odds(7.0, count - 1) >= USUAL_STEP {
        let weeks = if is_sure { step } else { WEEK };
        let (first, last) =
            instants.iter().fold((i128::MAX, i128::MIN), |(low, high), &at| (low.min(at), high.max(at)));
        // No rounding gives just one event in every week.
        let is_timetable = last.abs_diff(first) / weeks + 1 == instants.len() as u128
            && instants.iter().collect::<HashSet<_>>().len() == instants.len();
        let days_apart = (!is_timetable).then_some(weeks / DAY);
        return Step { nanos: Some(if is_timetable { DAY } else { weeks }), days_apart };
    }
    if is_sure {
        let days_apart = (step > DAY && step.is_multiple_of(DAY)).then_some(step / DAY);
        return Step { nanos: Some(gcd(step, DAY)), days_apart };
    }
    let decimals = (0..=9).rev().map(|power| 10u128.pow(power));
    let nanos = [DAY, 60 * MINUTE, MINUTE].into_iter().chain(decimals).find(|&unit| step.is_multiple_of(unit));
    Step { nanos, days_apart: None }
}

/// The whole part of a year, in months, that some rising `months` stand for. They are counted from 0 for a January that begins
/// them, or for a December that ends them.
pub(crate) fn months_step(months: &[i64]) -> i64 {
    let step = gcd(common_step(months.iter().map(|&month| month.into())), 12) as i64;
    // The first is evidence too if it lies where the calendar's own quarters and years do.
    let free = months.len().min(ENOUGH) - usize::from(months[0] % step != 0);
    // Three months can be evenly spaced by chance.
    let are_unbroken = (months.len() > 3 || step == 12) && months.windows(2).all(|pair| pair[1] - pair[0] == step);
    if are_unbroken || odds(step as f64, free) >= USUAL_STEP { step } else { 1 }
}

/// The step of a clock that its digits do not show, such as the twelfth of months in decimal years, given the `gaps` that are
/// not 0 and the step of the `digits`. Most gaps must be that one step, and none shorter.
pub(crate) fn hidden_step(gaps: impl Iterator<Item = f64> + Clone, digits: f64) -> Option<f64> {
    let shortest = gaps.clone().reduce(f64::min)?;
    // Rounding moves a gap by up to one step of the digits, and either way.
    let slack = (1.5 * digits).max(1e-6 * shortest);
    if shortest <= 4.0 * slack {
        return None;
    }
    let (all, steps, sum) = gaps.fold((0, 0, 0.0), |(all, steps, sum), gap| match gap - shortest <= slack {
        true => (all + 1, steps + 1, sum + gap),
        false => (all + 1, steps, sum),
    });
    let mean = sum / steps as f64;
    // A few days that daylight saving shortened leave the step a whole one.
    let whole = digits * (mean / digits).round();
    (2 * all >= ENOUGH && 2 * steps > all).then_some(if (mean - whole).abs() < 0.1 * digits { whole } else { mean })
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
    // A few events can share a large step by chance, so only its power of ten is believed, and one above 1 needs good odds.
    let free = different(times.iter().copied()) - 1;
    let believed = if odds(2.0, free) >= ANY_STEP {
        step
    } else {
        let is_credible = |power: u64| power as f64 <= scale || odds(power as f64 / scale.max(1.0), free) >= ANY_STEP;
        let powers = std::iter::successors(Some(1), |power| Some(power * 10)).take(13);
        powers.take_while(|&power| step.is_multiple_of(power)).filter(|&power| is_credible(power)).last()?
    };
    (step >= 10).then(|| format!("{believed}e{}", -digits).parse().ok())?
}
