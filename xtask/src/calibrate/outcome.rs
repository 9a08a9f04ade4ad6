//! What became of a claim, its verdict, and its row in a CSV.

use crate::common::Result;

/// No published verdict rests on fewer.
pub(super) const FEWEST_RUNS: usize = 200;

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
}

impl std::fmt::Display for Share {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let error = (self.value() * (1.0 - self.value()) / self.runs as f64).sqrt();
        write!(out, "{:.1} ± {:.1}", 100.0 * self.value(), 100.0 * error)
    }
}

/// How often a claim should come true.
#[derive(Clone, Copy)]
pub(super) enum Promise {
    /// An interval holds the truth in a share of runs between these two.
    Covers(f64, f64),
    AtMost(f64),
    AtLeast(f64),
}

/// A 95% interval.
pub(super) const COVERS: Promise = Promise::Covers(0.92, 0.98);
/// A test at 5%.
pub(super) const LEVEL: Promise = Promise::AtMost(0.05);

impl Promise {
    fn range(self) -> [f64; 2] {
        match self {
            Self::Covers(low, high) => [low, high],
            Self::AtMost(high) => [0.0, high],
            Self::AtLeast(low) => [low, 1.0],
        }
    }

    pub(super) fn in_words(self) -> String {
        match self.range().map(|share| (1000.0 * share).round() / 10.0) {
            [0.0, high] => format!("at most {high}"),
            [low, 100.0] => format!("at least {low}"),
            [low, high] => format!("{low} to {high}"),
        }
    }
}

pub(super) const VERDICTS: [&str; 3] = ["holds", "near", "fails"];

pub(super) struct Outcome {
    pub(super) truth: String,
    pub(super) claim: String,
    pub(super) promise: Promise,
    pub(super) share: Share,
    /// What else was measured, with no verdict.
    pub(super) remark: String,
}

impl Outcome {
    pub(super) fn new(truth: &str, claim: &str, promise: Promise, share: Share) -> Self {
        Self { truth: truth.into(), claim: claim.into(), promise, share, remark: String::new() }
    }

    pub(super) fn with(self, remark: String) -> Self {
        Self { remark, ..self }
    }

    /// Inside the promised range, outside it by at most three Monte Carlo errors, or further.
    pub(super) fn verdict(&self) -> &'static str {
        let [low, high] = self.promise.range();
        let nearest = self.share.value().clamp(low, high);
        let gap = (self.share.value() - nearest).abs();
        let error = (nearest * (1.0 - nearest) / self.share.runs as f64).sqrt();
        VERDICTS[usize::from(gap > 0.0) + usize::from(gap > 3.0 * error)]
    }

    pub(super) fn fails(&self) -> bool {
        self.verdict() == VERDICTS[2]
    }

    pub(super) fn row(&self) -> String {
        format!("{} | {} | {} | {}", self.truth, self.claim, self.promise.in_words(), self.share)
    }
}

pub(super) fn to_csv(outcomes: &[Outcome]) -> Result<String> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(["truth", "claim", "least", "most", "hits", "runs", "percent", "verdict", "remark"])?;
    for one in outcomes {
        let [least, most] = one.promise.range();
        let percent = format!("{:.1}", 100.0 * one.share.value());
        let Outcome { truth, claim, share, remark, .. } = one;
        writer.serialize((truth, claim, least, most, share.hits, share.runs, percent, one.verdict(), remark))?;
    }
    Ok(String::from_utf8(writer.into_inner()?)?)
}

pub(super) fn from_csv(text: &str) -> Result<Vec<Outcome>> {
    let outcome = |record: csv::Result<csv::StringRecord>| {
        let record = record?;
        let promise = Promise::Covers(record[2].parse()?, record[3].parse()?);
        let share = Share { hits: record[4].parse()?, runs: record[5].parse()? };
        Ok(Outcome::new(&record[0], &record[1], promise, share).with(record[8].into()))
    };
    csv::Reader::from_reader(text.as_bytes()).records().map(outcome).collect()
}

#[test]
fn every_verdict_can_be_reached() {
    let verdict = |hits| Outcome::new("", "", COVERS, Share { hits, runs: 200 }).verdict();
    assert_eq!([190, 180, 170].map(verdict), VERDICTS);
}
