//! Intervals and ranges, and their interval score (Gneiting and Raftery 2007, section 6.2).
//!
//! The score is the width, plus 2/α times the distance by which the truth lies outside, where 1 − α is the level. Its
//! mean is least for the true quantiles. So a range that scores better once it is narrowed, or widened, is not what it
//! claims to be. That needs no rival forecast, and sees a range that is far too wide when coverage barely can.

use pointproc::estimate::{Estimate, Fit};

use crate::common::moments;

/// The factors by which a range is stretched about its centre, to make its two rivals. With normal errors they win once
/// it is about a fifth too wide or too narrow.
const STRETCHES: [f64; 2] = [2.0 / 3.0, 1.5];

/// An interval of one run, and what it should hold.
#[derive(Debug, Clone, Copy)]
pub(super) struct Interval {
    low: f64,
    centre: f64,
    high: f64,
    truth: f64,
    level: f64,
    /// What its score counts for in the mean.
    weight: f64,
}

impl Interval {
    /// A forecast's quantiles at 5%, 50% and 95%, and the count that came.
    pub(super) fn of_forecast([low, centre, high]: [f64; 3], truth: f64) -> Self {
        Self { low, centre, high, truth, level: 0.9, weight: 1.0 }
    }

    /// An estimate with its interval. Its score counts in units of its own width: a right interval for a scale grows
    /// with the estimate, and the plain mean would hold the few widest against it.
    pub(super) fn of_value(centre: f64, [low, high]: [f64; 2], level: f64, truth: f64) -> Self {
        Self { low, centre, high, truth, level, weight: 1.0 / (high - low) }
    }

    /// The same for a parameter at the usual level, if it has an interval.
    pub(super) fn of_estimate(estimate: &Estimate, truth: f64) -> Option<Self> {
        Some(Self::of_value(estimate.value, estimate.interval?, 0.95, truth))
    }

    /// The same by the parameter's name.
    pub(super) fn of_fit(fit: &Fit, name: &str, truth: f64) -> Option<Self> {
        Self::of_estimate(fit.estimate(name)?, truth)
    }

    pub(super) fn covers(&self) -> bool {
        self.low <= self.truth && self.truth <= self.high
    }

    fn score(&self, stretch: f64) -> f64 {
        let low = self.centre - stretch * (self.centre - self.low);
        let high = self.centre + stretch * (self.high - self.centre);
        let miss = (low - self.truth).max(self.truth - high).max(0.0);
        self.weight * (high - low + 2.0 / (1.0 - self.level) * miss)
    }
}

/// The mean score of some intervals, over that of the stronger of their two rivals. Above 1 the rival is better.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct ScoreRatio {
    pub(super) value: f64,
    /// Its Monte Carlo error, from the differences within the runs.
    pub(super) error: f64,
}

impl ScoreRatio {
    /// Intervals with an open end have no score, and are judged by their coverage alone.
    pub(super) fn of(intervals: &[Interval]) -> Option<Self> {
        let scored: Vec<&Interval> = intervals.iter().filter(|interval| interval.score(1.0).is_finite()).collect();
        if scored.len() < 2 {
            return None;
        }
        let against = |stretch: f64| {
            let (rival, _) = moments(scored.iter().map(|interval| interval.score(stretch)));
            let (excess, spread) = moments(scored.iter().map(|interval| interval.score(1.0) - interval.score(stretch)));
            Self { value: 1.0 + excess / rival, error: spread / (scored.len() as f64).sqrt() / rival }
        };
        let ratio = STRETCHES.map(against).into_iter().max_by(|a, b| a.value.total_cmp(&b.value))?;
        // Rounded as it is published, so that a row has the same verdict when it is read back.
        let rounded = |number: f64| (1000.0 * number).round() / 1000.0;
        Some(Self { value: rounded(ratio.value), error: rounded(ratio.error) })
    }
}

#[test]
fn the_score_is_the_width_and_twenty_times_the_miss() {
    let score = |truth| Interval::of_forecast([2.0, 3.0, 6.0], truth).score(1.0);
    for (truth, wanted) in [(5.0, 4.0), (1.5, 14.0), (8.0, 44.0)] {
        assert!((score(truth) - wanted).abs() < 1e-9);
    }
}
