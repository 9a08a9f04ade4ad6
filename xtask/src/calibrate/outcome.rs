//! What became of a claim, and its verdict.

use std::fmt;

use super::interval::{Interval, ScoreRatio};

/// No published verdict rests on fewer.
pub(super) const FEWEST_RUNS: usize = 200;

/// By how many Monte Carlo errors a promise may be missed. Chance does so to one true claim in 700.
const ERRORS_ALLOWED: f64 = 3.0;

/// The runs in which something came true.
#[derive(Debug, Clone, Copy)]
pub(super) struct Share {
    pub(super) hits: usize,
    pub(super) runs: usize,
}

impl Share {
    pub(super) fn of(outcomes: impl IntoIterator<Item = bool>) -> Self {
        let (hits, runs) = outcomes.into_iter().fold((0, 0), |(hits, runs), hit| (hits + usize::from(hit), runs + 1));
        Self { hits, runs }
    }

    pub(super) fn value(self) -> f64 {
        self.hits as f64 / self.runs as f64
    }

    /// Whether it is too far from the `expected` share for chance.
    pub(super) fn contradicts(self, expected: f64) -> bool {
        let error = (expected * (1.0 - expected) / self.runs as f64).sqrt();
        (self.value() - expected).abs() > ERRORS_ALLOWED * error
    }
}

impl fmt::Display for Share {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let error = (self.value() * (1.0 - self.value()) / self.runs as f64).sqrt();
        write!(out, "{:.1} ± {:.1}", 100.0 * self.value(), 100.0 * error)
    }
}

/// The least and the largest share of runs in which a claim should come true.
#[derive(Debug, Clone, Copy)]
pub(super) struct Promise {
    pub(super) least: f64,
    pub(super) most: f64,
}

/// A 95% interval.
pub(super) const COVERS: Promise = Promise::between(0.92, 0.98);
/// A test at 5%.
pub(super) const LEVEL: Promise = Promise::at_most(0.05);

impl Promise {
    pub(super) const fn between(least: f64, most: f64) -> Self {
        Self { least, most }
    }

    pub(super) const fn at_most(most: f64) -> Self {
        Self::between(0.0, most)
    }

    pub(super) const fn at_least(least: f64) -> Self {
        Self::between(least, 1.0)
    }
}

impl fmt::Display for Promise {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match [self.least, self.most].map(|share| (1000.0 * share).round() / 10.0) {
            [0.0, most] => write!(out, "at most {most}"),
            [least, 100.0] => write!(out, "at least {least}"),
            [least, most] => write!(out, "{least} to {most}"),
        }
    }
}

/// From the best to the worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Verdict {
    Holds,
    Near,
    Fails,
}

impl Verdict {
    /// Of a promise that was missed by `gap`, which has that Monte Carlo `error`. A NaN fails.
    fn of_gap(gap: f64, error: f64) -> Self {
        if gap <= 0.0 {
            Self::Holds
        } else if gap <= ERRORS_ALLOWED * error {
            Self::Near
        } else {
            Self::Fails
        }
    }

    pub(super) fn word(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::Near => "near",
            Self::Fails => "fails",
        }
    }
}

pub(super) struct Outcome {
    pub(super) truth: String,
    pub(super) claim: String,
    pub(super) promise: Promise,
    pub(super) share: Share,
    /// For a claim about intervals.
    pub(super) score: Option<ScoreRatio>,
    /// What else was measured, with no verdict.
    pub(super) remark: String,
}

impl Outcome {
    pub(super) fn new(truth: &str, claim: &str, promise: Promise, share: Share) -> Self {
        Self { truth: truth.into(), claim: claim.into(), promise, share, score: None, remark: String::new() }
    }

    pub(super) fn with(self, remark: String) -> Self {
        Self { remark, ..self }
    }

    /// Has it judged by the score of these intervals too.
    pub(super) fn scored(self, intervals: &[Interval]) -> Self {
        Self { score: ScoreRatio::of(intervals), ..self }
    }

    /// The worse of the verdicts on its share and on its score.
    pub(super) fn verdict(&self) -> Verdict {
        let nearest = self.share.value().clamp(self.promise.least, self.promise.most);
        let error = (nearest * (1.0 - nearest) / self.share.runs as f64).sqrt();
        let by_share = Verdict::of_gap((self.share.value() - nearest).abs(), error);
        let by_score = self.score.map_or(Verdict::Holds, |ratio| Verdict::of_gap(ratio.value - 1.0, ratio.error));
        by_share.max(by_score)
    }

    pub(super) fn fails(&self) -> bool {
        self.verdict() == Verdict::Fails
    }
}

#[test]
fn a_share_is_judged_from_both_sides() {
    let verdict = |hits| Outcome::new("", "", COVERS, Share { hits, runs: 1000 }).verdict();
    assert_eq!([950, 910, 880].map(verdict), [Verdict::Holds, Verdict::Near, Verdict::Fails]);
    assert_eq!([985, 1000].map(verdict), [Verdict::Near, Verdict::Fails]);
}
