//! A study: runs from a known truth, each of which bears out or belies some claims.

use super::outcome::{Outcome, Promise, Share};
use crate::common::{Result, replicate};

/// Says of each claim whether it came true in the run with that seed.
type Run = dyn Fn(u64) -> Result<Vec<bool>> + Send + Sync;

pub(super) struct Study {
    truth: String,
    claims: Vec<(String, Promise)>,
    runs: usize,
    run: Box<Run>,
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
        let outcome = |(index, (claim, promise)): (usize, &(String, Promise))| {
            Outcome::new(&self.truth, claim, *promise, Share::of(runs.iter().map(|run| run[index])))
        };
        Ok(self.claims.iter().enumerate().map(outcome).collect())
    }
}

/// Whether there is an interval, and it holds `truth`.
pub(super) fn covers(interval: Option<[f64; 2]>, truth: f64) -> bool {
    interval.is_some_and(|[low, high]| low <= truth && truth <= high)
}

/// What becomes of every claim of some studies, on at most `most` runs of each.
pub(super) fn outcomes(studies: Vec<Study>, most: usize) -> Result<Vec<Outcome>> {
    let all = studies.iter().map(|study| study.outcomes(most)).collect::<Result<Vec<_>>>()?;
    Ok(all.into_iter().flatten().collect())
}
