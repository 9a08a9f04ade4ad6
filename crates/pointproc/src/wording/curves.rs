//! Smooth effects in the user's words and units.

use pointproc_estimate::Effect;
use pointproc_estimate::internal::{Level, Shape, TermKind};
use pointproc_io::{Cycle, Dataset};
use pointproc_models::Units;
use pointproc_models::internal::{EffectKind, significant};

use super::numbers::rounded;
use crate::calendar::calendar_cycle;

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

/// The days of the week from that of 1 January 1970, where every cycle's phase is 0.
pub(crate) const WEEKDAYS: [&str; 7] = ["Thursday", "Friday", "Saturday", "Sunday", "Monday", "Tuesday", "Wednesday"];

/// The spans for which a growth is quoted, longest first.
const GROWTH_SPANS: [(Cycle, f64, &str); 4] = [
    (Cycle::Year, 10.0, "a decade"),
    (Cycle::Year, 1.0, "a year"),
    (Cycle::Week, 1.0, "a week"),
    (Cycle::Day, 1.0, "a day"),
];

/// A trend that changes the logarithm of the rate by more is quoted by its ends, since a percentage would mislead.
const STEEP: f64 = 2.0;

/// A factor nearer to 1 than this gets a third digit, and a dip that is no deeper goes unmentioned beside a peak.
const SLIGHT: f64 = 0.2;

/// A refractory period is quoted at the last gap at which the factor is surely below this.
const DEEP_DIP: f64 = 0.4;

/// A factor that is surely below this is not spelled out.
const NEGLIGIBLE: f64 = 0.01;

/// One effect, and the data that it was fitted to.
struct Curve<'a> {
    effect: &'a Effect,
    shape: Shape<'a>,
    data: &'a Dataset,
}

/// The third of a month in which a share of the year ends.
fn time_of_year(share: f64) -> String {
    const DAYS: f64 = 365.25;
    const BEFORE_MARCH: f64 = 59.0;
    const THIRD_OF_A_MONTH: f64 = 10.2;
    // Months are counted from March, so that short February shifts none of them.
    let third = ((share * DAYS - BEFORE_MARCH).rem_euclid(DAYS) / THIRD_OF_A_MONTH) as usize;
    format!("{}{}", ["early ", "mid-", "late "][third % 3], MONTHS[(third / 3 + 2) % 12])
}

impl Curve<'_> {
    /// The factor at a point, with its interval.
    fn times(&self, at: usize) -> String {
        let Effect { factor, lower, upper, .. } = self.effect;
        if upper[at] < NEGLIGIBLE {
            return format!("under {NEGLIGIBLE} times");
        }
        let digits = if (factor[at] - 1.0).abs() < SLIGHT { 3 } else { 2 };
        let [factor, low, high] = [factor, lower, upper].map(|values| significant(values[at], digits));
        format!("{factor} times ({low} to {high})")
    }

    fn duration(&self, at: usize) -> String {
        self.data.axis.duration(rounded(self.effect.x[at], 2))
    }

    /// The time of a point of a trend or a response.
    fn moment(&self, at: usize) -> String {
        let x = &self.effect.x;
        let start = if self.effect.kind() == EffectKind::Response { self.data.events.span().start() } else { 0.0 };
        let spacing = x[at.max(1)] - x[at.max(1) - 1];
        self.data.axis.moment(start + x[at], spacing / 2.0)
    }

    fn trend(&self) -> String {
        let [slope, _] = self.effect.slope;
        let length = self.effect.x[self.shape.last()] - self.effect.x[0];
        let movement = if !self.shape.is_monotone() {
            "changes slowly"
        } else if self.shape.is_exponential() && (slope * length).abs() <= STEEP {
            return self.growth(length);
        } else if slope > 0.0 {
            "rises"
        } else {
            "falls"
        };
        let (high, low) = (self.shape.highest(), self.shape.lowest());
        format!(
            "The rate {movement}: it is {} its average around {}, and {} around {}.",
            self.times(high),
            self.moment(high),
            self.times(low),
            self.moment(low)
        )
    }

    /// An exponential trend over so long a window, as a percentage for the longest span that fits into it twice.
    fn growth(&self, length: f64) -> String {
        let [slope, error] = self.effect.slope;
        let mut spans = GROWTH_SPANS
            .iter()
            .filter_map(|&(cycle, count, words)| Some((count * self.data.axis.period(cycle)?, words)));
        let (span, words) = spans.find(|(span, _)| 2.0 * span <= length).unwrap_or((length, "over the whole window"));
        let z = Level::new(Some(self.effect.level)).unwrap_or_default().z();
        let [middle, low, high] = [0.0, -z, z].map(|errors| {
            let steepness = slope + errors * slope.signum() * error;
            significant(100.0 * (steepness * span).exp_m1().abs(), 2)
        });
        let direction = if slope > 0.0 { "grown" } else { "fallen" };
        format!("The rate has {direction} by about {middle}% {words} ({low}% to {high}%).")
    }

    fn response(&self) -> String {
        let (high, low) = (self.shape.highest(), self.shape.lowest());
        let mut parts = Vec::new();
        if self.shape.lower[high] > 1.0 {
            parts.push(format!("peaks near {} at {} its average", self.moment(high), self.times(high)));
        }
        if self.shape.upper[low] < 1.0 - SLIGHT || parts.is_empty() {
            parts.push(format!("is lowest near {}, at {}", self.moment(low), self.times(low)));
        }
        format!("A response within the trials: the rate {}.", parts.join(", and "))
    }

    fn cycle(&self) -> String {
        let Effect { x, factor, .. } = self.effect;
        let axis = &self.data.axis;
        // The last point is the first again.
        let peak = (0..self.shape.last()).max_by(|&a, &b| factor[a].total_cmp(&factor[b])).unwrap_or(0);
        let period = x[self.shape.last()];
        let share = x[peak] / period;
        let opening = match calendar_cycle(self.effect, axis) {
            Some(Cycle::Year) => format!("A yearly cycle, peaking in {}", time_of_year(share)),
            Some(Cycle::Week) => format!("A weekly cycle, peaking on {}", WEEKDAYS[(7.0 * share) as usize]),
            Some(_) => {
                let half_hours = (48.0 * share).round() as usize % 48;
                format!("A daily cycle, peaking around {}:{:02}", half_hours / 2, 30 * (half_hours % 2))
            }
            None => {
                let start = self.data.events.span().start();
                let first = axis.moment(start + (x[peak] - start).rem_euclid(period), period / 20.0);
                format!("A cycle of {}, peaking first near {first}", axis.duration(period))
            }
        };
        format!("{opening} at {} the average rate.", self.times(peak))
    }

    fn refractory_gap(&self) -> String {
        let peak = self.shape.highest();
        let before_peak = (0..peak).rfind(|&at| self.shape.upper[at] < DEEP_DIP).or(self.shape.lowest_before(peak));
        let dip = before_peak.filter(|_| self.shape.dips_before_peak()).unwrap_or_else(|| self.shape.lowest());
        format!(
            "An event holds the next back: {} after it, the rate is {} its average.",
            self.duration(dip),
            self.times(dip)
        )
    }

    fn clustering_gap(&self) -> String {
        let peak = self.shape.highest();
        format!("Events cluster: {} after one, the rate is {} its average.", self.duration(peak), self.times(peak))
    }

    /// The effect of one more event.
    fn history(&self) -> String {
        let Effect { factor, lower, upper, .. } = self.effect;
        let at = self.shape.surest_lag();
        let (opening, direction, near, far) = if self.shape.is_exciting() {
            ("Events cluster", "raises", lower, upper)
        } else {
            ("Events hold later ones back", "lowers", upper, lower)
        };
        let [middle, near, far] = [factor, near, far].map(|values| significant(100.0 * (values[at] - 1.0).abs(), 2));
        format!(
            "{opening}: each event {direction} the rate by {middle}% ({near}% to {far}%) {} later.",
            self.duration(at)
        )
    }

    fn memory(&self) -> String {
        let habit =
            if self.shape.is_exciting() { "Short gaps follow short gaps" } else { "Short and long gaps alternate" };
        let (high, low) = (self.shape.highest(), self.shape.lowest());
        let (short, long) = (high.min(low), high.max(low));
        format!(
            "{habit}: the rate is {} its average after gaps of {}, and {} after gaps of {}.",
            self.times(short),
            self.duration(short),
            self.times(long),
            self.duration(long)
        )
    }

    fn trials(&self) -> String {
        let name = |at: usize| self.data.trial_names.get(at).cloned().unwrap_or_else(|| (at + 1).to_string());
        let (high, low) = (self.shape.highest(), self.shape.lowest());
        format!(
            "The trials or units differ: {} has {} the average rate, and {} has {}.",
            name(high),
            self.times(high),
            name(low),
            self.times(low)
        )
    }

    fn record(&self) -> String {
        let busiest = self.times(self.shape.last());
        format!("The units differ: one with four times the usual events so far has {busiest} the rate.")
    }
}

/// An effect as a term of that `kind`. There is no default arm, so a new kind of effect needs its sentence to compile.
pub(super) fn curve_sentence(effect: &Effect, kind: TermKind, data: &Dataset) -> String {
    let curve = Curve { effect, shape: Shape::of(effect), data };
    match effect.kind() {
        EffectKind::Response if kind == TermKind::Response => curve.response(),
        EffectKind::Trend | EffectKind::Response => curve.trend(),
        EffectKind::Cycle => curve.cycle(),
        EffectKind::Gap if kind == TermKind::Refractory => curve.refractory_gap(),
        EffectKind::Gap => curve.clustering_gap(),
        EffectKind::Memory => curve.memory(),
        EffectKind::History | EffectKind::Channels => curve.history(),
        EffectKind::Trials => curve.trials(),
        EffectKind::Record if kind == TermKind::UnitsDiffer => curve.record(),
        EffectKind::Record => "The units' counts are more even than chance would make them.".into(),
    }
}
