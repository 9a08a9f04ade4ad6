//! A study: runs from a known truth, each of which bears out or belies some claims.

use super::Share;
use crate::common::{Result, replicate, table};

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

    fn in_words(self) -> String {
        let [low, high] = self.range().map(|share| (1000.0 * share).round() / 10.0);
        match self {
            Self::Covers(..) => format!("{low} to {high}"),
            Self::AtMost(_) => format!("at most {high}"),
            Self::AtLeast(_) => format!("at least {low}"),
        }
    }
}

/// Says of each claim whether it came true in the run with that seed.
type Run = dyn Fn(u64) -> Result<Vec<bool>> + Send + Sync;

pub(super) struct Study {
    truth: String,
    claims: Vec<(String, Promise)>,
    runs: usize,
    run: Box<Run>,
}

/// What became of one claim.
pub(super) struct Outcome {
    pub(super) truth: String,
    pub(super) claim: String,
    pub(super) promise: Promise,
    pub(super) share: Share,
}

impl Outcome {
    pub(super) fn holds(&self) -> bool {
        let [low, high] = self.promise.range();
        !self.share.misses(low, high)
    }

    pub(super) fn row(&self) -> String {
        let Self { truth, claim, promise, share } = self;
        let verdict = if self.holds() { "holds" } else { "**fails**" };
        format!("{truth} | {claim} | {} | {share} | {} | {verdict}", promise.in_words(), share.runs)
    }
}

impl Study {
    pub(super) fn new(
        truth: impl Into<String>,
        claims: &[(&str, Promise)],
        runs: usize,
        run: impl Fn(u64) -> Result<Vec<bool>> + Send + Sync + 'static,
    ) -> Self {
        let claims = claims.iter().map(|&(claim, promise)| (claim.to_owned(), promise)).collect();
        Self { truth: truth.into(), claims, runs, run: Box::new(run) }
    }

    /// Makes its runs, but at most `most`.
    pub(super) fn outcomes(&self, most: usize) -> Result<Vec<Outcome>> {
        let runs = replicate(self.runs.min(most), &self.run).map_err(|error| format!("{}: {error}", self.truth))?;
        let outcome = |(index, (claim, promise)): (usize, &(String, Promise))| Outcome {
            truth: self.truth.clone(),
            claim: claim.clone(),
            promise: *promise,
            share: Share::of(runs.iter().map(|run| run[index])),
        };
        Ok(self.claims.iter().enumerate().map(outcome).collect())
    }
}

/// Whether there is an interval, and it holds `truth`.
pub(super) fn covers(interval: Option<[f64; 2]>, truth: f64) -> bool {
    interval.is_some_and(|[low, high]| low <= truth && truth <= high)
}

/// The section of the page for some studies.
pub(super) fn section(heading: &str, studies: Vec<Study>) -> Result<String> {
    let mut rows = Vec::new();
    for study in studies {
        for outcome in study.outcomes(usize::MAX)? {
            eprintln!("{}", outcome.row());
            rows.push(outcome.row());
        }
    }
    Ok(format!("## {heading}\n\n{}", table("truth | claim | promised % | measured % | runs | verdict", rows)))
}

/// Asserts every claim of some studies, on at most `most` runs of each.
#[cfg(test)]
pub(super) fn assert_all(studies: Vec<Study>, most: usize) {
    for outcome in studies.iter().flat_map(|study| study.outcomes(most).unwrap()) {
        assert!(outcome.holds(), "{}", outcome.row());
    }
}
