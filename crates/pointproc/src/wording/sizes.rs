//! Counted sizes in the user's words and units.

use pointproc_estimate::RateRatio;
use pointproc_estimate::internal::{Extremes, Growth, MeanGap, Phases, TermKind};
use pointproc_io::{Axis, Batches, Cycle, Dataset};
use pointproc_models::Units;
use pointproc_models::internal::{listed, significant};

use crate::analysis::sizes::{Counted, Pattern};

const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

pub(crate) const WEEKDAYS: [&str; 7] = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

/// The spans for which a growth is quoted, longest first.
const GROWTH_SPANS: [(Cycle, f64, &str); 4] = [
    (Cycle::Year, 10.0, "a decade"),
    (Cycle::Year, 1.0, "a year"),
    (Cycle::Week, 1.0, "a week"),
    (Cycle::Day, 1.0, "a day"),
];

/// A growth that changes the logarithm of the rate by more in its span is not quoted, since a percentage would mislead.
const STEEP: f64 = 2.0;

/// A silent stretch whose rate is surely below this share of the mean needs no bound.
const CLOSED: f64 = 0.05;

/// The digits that a value with this interval holds: enough to tell its ends apart, and no more.
fn digits(value: f64, [low, high]: [f64; 2]) -> usize {
    let magnitude = |number: f64| number.abs().log10().floor();
    (magnitude(value) - magnitude((high - low) / 2.0) + 1.0).clamp(2.0, 3.0) as usize
}

/// Whether a stretch surely departs from the mean rate.
fn is_clear(ratio: &RateRatio) -> bool {
    let [lower, upper] = ratio.interval;
    lower > 1.0 || upper < 1.0
}

/// How striking a stretch is: its Poisson deviance from the mean rate, but for a common factor.
fn surprise(ratio: &RateRatio) -> f64 {
    let value = ratio.value.max(f64::MIN_POSITIVE);
    (ratio.end - ratio.start) * (value * value.ln() - value + 1.0)
}

/// The more striking extreme, be it a dip or a peak; and the other, unless it alone may be chance.
fn most_striking(extremes: &Extremes) -> Vec<&RateRatio> {
    let mut both = vec![&extremes.high, &extremes.low];
    both.sort_by(|a, b| surprise(b).total_cmp(&surprise(a)));
    if both.iter().any(|ratio| is_clear(ratio)) {
        both.retain(|ratio| is_clear(ratio));
    }
    both
}

/// The rates in some stretches. `when` places each.
fn in_words(ratios: &[&RateRatio], when: impl Fn(&RateRatio) -> String) -> String {
    let mut measure = " its average";
    let mut phrases = Vec::new();
    for ratio in ratios {
        if ratio.value == 0.0 {
            // A short silence may be chance, and its bound says so.
            let upper = ratio.interval[1];
            let bound = if upper > CLOSED {
                format!(" (up to {} times the average)", significant(upper, 2))
            } else {
                String::new()
            };
            phrases.push(format!("0{bound} {}, with no event at all", when(ratio)));
            continue;
        }
        let digits = digits(ratio.value, ratio.interval);
        let [value, lower, upper] = [ratio.value, ratio.interval[0], ratio.interval[1]].map(|x| significant(x, digits));
        // A stretch that holds every event has no interval to speak of.
        let interval = if lower == upper { String::new() } else { format!(" ({lower} to {upper})") };
        phrases.push(format!("{value} times{}{interval} {}", std::mem::take(&mut measure), when(ratio)));
    }
    phrases.join(", and ")
}

/// Spells the stretches of some extremes, with no more digits than it takes to tell their ends apart.
fn stretches(extremes: &Extremes, are_ages: bool, axis: &Axis) -> impl Fn(&RateRatio) -> String {
    // One precision serves both, so that an end which they share reads the same.
    let precision =
        [extremes.high, extremes.low].map(|ratio| (ratio.end - ratio.start) / 5.0).into_iter().fold(f64::MAX, f64::min);
    let step = 10f64.powf(precision.log10().floor());
    move |ratio| {
        let [from, to] = [ratio.start, ratio.end].map(|end| match axis.date(end) {
            _ if are_ages => axis.duration(end),
            Some(_) => axis.moment(end, precision),
            None => axis.moment(step * (end / step).round(), precision),
        });
        format!("from {from} to {to}{}", if are_ages { " after a trial or unit starts" } else { "" })
    }
}

/// An exponential trend over so long a window, as a percentage for the longest span that fits into it twice.
fn growth_in_words(growth: &Growth, length: f64, axis: &Axis) -> Option<String> {
    let mut spans = GROWTH_SPANS.iter().filter_map(|&(cycle, count, words)| Some((count * axis.period(cycle)?, words)));
    let (span, words) = spans.find(|(span, _)| 2.0 * span <= length).unwrap_or((length, "over the whole window"));
    let [lower, upper] = growth.interval;
    if !growth.fits || lower * upper <= 0.0 || (growth.slope * span).abs() > STEEP {
        return None;
    }
    let (direction, least, most) = if growth.slope > 0.0 { ("grown", lower, upper) } else { ("fallen", upper, lower) };
    let [middle, least, most] =
        [growth.slope, least, most].map(|slope| significant(100.0 * (slope * span).exp_m1().abs(), 2));
    Some(format!("The rate has {direction} by about {middle}% {words} ({least}% to {most}%)"))
}

fn trend(
    extremes: &Extremes,
    [start, end]: [f64; 2],
    growth: Option<&Growth>,
    when: impl Fn(&RateRatio) -> String,
    axis: &Axis,
) -> String {
    let Extremes { high, low } = extremes;
    let is_rising = low.start < high.start;
    let [early, late] = if is_rising { [low, high] } else { [high, low] };
    let in_order = in_words(&[early, late], &when);
    if let Some(opening) = growth.and_then(|growth| growth_in_words(growth, end - start, axis)) {
        return format!("{opening}. It is {in_order}.");
    }
    // A stretch that comes within its own length of an end of the record stands for that end.
    let are_at_the_ends = early.start - start <= early.end - early.start && end - late.end <= late.end - late.start;
    if are_at_the_ends && (is_clear(high) || is_clear(low)) {
        return format!("The rate {}: it is {in_order}.", if is_rising { "rises" } else { "falls" });
    }
    format!("The rate changes over time: it is {}.", in_words(&most_striking(extremes), when))
}

/// Some months or weekdays in a row, as "in June", "on Saturday and Sunday" or "from May to July".
fn named_parts(ratio: &RateRatio, phases: &Phases, names: &[&str], preposition: &str) -> String {
    let first = phases.part_at(ratio.start);
    let last = (phases.part_at(ratio.end) + names.len() - 1) % names.len();
    match (last + names.len() - first) % names.len() {
        0 => format!("{preposition} {}", names[first]),
        1 => format!("{preposition} {} and {}", names[first], names[last]),
        _ => format!("from {} to {}", names[first], names[last]),
    }
}

/// Weekdays are levels, and those beside the busiest may be just as busy.
fn weekday_levels(phases: &Phases) -> String {
    let level = |(name, level): (&&str, Option<f64>)| Some(format!("{} {}", &name[..3], significant(level?, 2)));
    format!("By weekday: {}.", listed(WEEKDAYS.iter().zip(phases.levels()).filter_map(level)))
}

fn cycle(
    extremes: &Extremes,
    period: f64,
    cycle: Option<Cycle>,
    phases: &Phases,
    allows_for_trend: bool,
    axis: &Axis,
) -> String {
    let sizes = in_words(&most_striking(extremes), |ratio| match cycle {
        Some(Cycle::Year) => named_parts(ratio, phases, &MONTHS, "in"),
        Some(Cycle::Week) => named_parts(ratio, phases, &WEEKDAYS, "on"),
        Some(_) => format!("from {}:00 to {}:00", phases.part_at(ratio.start), phases.part_at(ratio.end)),
        None => stretches(extremes, false, axis)(ratio),
    });
    let trend = if allows_for_trend { ", with the trend allowed for" } else { "" };
    match cycle {
        Some(Cycle::Year) => format!("A yearly cycle{trend}: the rate is {sizes}."),
        Some(Cycle::Week) => format!("A weekly cycle{trend}: the rate is {sizes}. {}", weekday_levels(phases)),
        Some(_) => format!("A daily cycle{trend}: the rate is {sizes}."),
        None => format!("A cycle of {}{trend}: the rate is {sizes}; and so in every turn.", axis.duration(period)),
    }
}

/// What counting shows of a trend, a response or a cycle.
pub(super) fn counted_sentence(counted: &Counted, axis: &Axis) -> String {
    let extremes = &counted.extremes;
    match &counted.pattern {
        Pattern::Course { span, are_ages, growth } => {
            let when = stretches(extremes, *are_ages, axis);
            if counted.kind == TermKind::Response {
                format!("A response within the trials: the rate is {}.", in_words(&most_striking(extremes), when))
            } else {
                trend(extremes, *span, growth.as_ref(), when, axis)
            }
        }
        Pattern::Cycle { period, calendar, phases, allows_for_trend } => {
            cycle(extremes, *period, *calendar, phases, *allows_for_trend, axis)
        }
    }
}

/// The gaps as they were counted. A law that is fitted to them can have a mean far from theirs.
pub(super) fn mean_gap_sentence(gap: &MeanGap, data: &Dataset) -> String {
    let [lower, upper] = gap.interval;
    let [value, lower, upper] = [gap.value, lower, upper].map(|length| data.axis.duration(length));
    format!(
        "By counting, the mean gap{} is {value} ({lower} to {upper}), and gaps vary {} times as much as random ones.",
        if data.batches.is_some() { " between batches" } else { "" },
        significant(gap.variation, 2)
    )
}

/// Events that share their stamps.
pub(super) fn batches_sentence(batches: &Batches, data: &Dataset) -> String {
    let sizes = || batches.sizes.iter().flatten().copied();
    let (stamps, events) = (sizes().count(), data.all_events().count());
    format!(
        "Events come in batches: {} of the {stamps} time stamps hold more than one, which rounding does not explain. A stamp \
         holds {} on average, and at most {}. Over all {events} events the mean gap is {}. The models below count each batch \
         once, and a rate against its average counts every event.",
        sizes().filter(|&size| size > 1).count(),
        significant(events as f64 / stamps as f64, 3),
        sizes().max().unwrap_or(1),
        data.axis.duration(data.events.exposure() / events as f64)
    )
}
