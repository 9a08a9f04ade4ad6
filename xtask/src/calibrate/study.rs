//! A study: runs from a known truth, each of which bears out or belies some claims.

use super::interval::Interval;
use super::outcome::{Outcome, Promise, Share};
use crate::common::{Result, replicate};

/// What one run says of one claim.
#[derive(Debug, Clone, Copy)]
pub(super) struct Observation {
    came_true: bool,
    interval: Option<Interval>,
}

impl From<bool> for Observation {
    fn from(came_true: bool) -> Self {
        Self { came_true, interval: None }
    }
}

/// The claim is that there is an interval, and that it holds the truth.
impl From<Option<Interval>> for Observation {
    fn from(interval: Option<Interval>) -> Self {
        Self { came_true: interval.is_some_and(|interval| interval.covers()), interval }
    }
}

/// Gives an observation for each claim, from the run with that seed.
type Run = dyn Fn(u64) -> Result<Vec<Observation>> + Send + Sync;

pub(super) struct Study {
    truth: String,
    claims: Vec<(String, Promise)>,
    runs: usize,
    run: Box<Run>,
}

impl Study {
    pub(super) fn new<Seen: Into<Observation>>(
        truth: impl Into<String>,
        claims: &[(&str, Promise)],
        runs: usize,
        run: impl Fn(u64) -> Result<Vec<Seen>> + Send + Sync + 'static,
    ) -> Self {
        let claims = claims.iter().map(|&(claim, promise)| (claim.to_owned(), promise)).collect();
        let run = move |seed| Ok(run(seed)?.into_iter().map(Into::into).collect());
        Self { truth: truth.into(), claims, runs, run: Box::new(run) }
    }

    /// A study of 90% ranges. `run` gives a forecast's quantiles at 5%, 50% and 95%, and the count that came.
    pub(super) fn of_forecasts(
        truth: impl Into<String>,
        covers: Promise,
        runs: usize,
        run: impl Fn(u64) -> Result<([f64; 3], f64)> + Send + Sync + 'static,
    ) -> Self {
        // Each end may have half of the misses that are allowed, so that a range cannot pass by erring one way only.
        // They are rounded, since 1 − 0.85 is not quite 0.15 in binary.
        let misses = (1000.0 * (1.0 - covers.least)).round() / 1000.0;
        let one_end = Promise::at_most(misses / 2.0);
        let claims =
            [("the 90% range holds the count", covers), ("fewer events come", one_end), ("more events come", one_end)];
        Self::new(truth, &claims, runs, move |seed| {
            let (quantiles, came) = run(seed)?;
            let [low, _, high] = quantiles;
            let range = Observation::from(Some(Interval::of_forecast(quantiles, came)));
            Ok(vec![range, (came < low).into(), (came > high).into()])
        })
    }

    /// Makes its runs, but at most `most`.
    fn outcomes(&self, most: usize) -> Result<Vec<Outcome>> {
        let runs = replicate(self.runs.min(most), &self.run).map_err(|error| format!("{}: {error}", self.truth))?;
        let mut outcomes = Vec::new();
        for (index, (claim, promise)) in self.claims.iter().enumerate() {
            let share = Share::of(runs.iter().map(|run| run[index].came_true));
            let intervals: Vec<Interval> = runs.iter().filter_map(|run| run[index].interval).collect();
            outcomes.push(Outcome::new(&self.truth, claim, *promise, share).scored(&intervals));
        }
        Ok(outcomes)
    }
}

/// A 90% range.
pub(super) const RANGE_COVERS: Promise = Promise::between(0.85, 0.95);

/// What becomes of every claim of some studies, on at most `most` runs of each.
pub(super) fn outcomes(studies: Vec<Study>, most: usize) -> Result<Vec<Outcome>> {
    let all = studies.iter().map(|study| study.outcomes(most)).collect::<Result<Vec<_>>>()?;
    Ok(all.into_iter().flatten().collect())
}

#[cfg(test)]
mod tests {
    use pointproc::core::stream;
    use pointproc::special::internal::normal_quantile;

    use super::super::outcome::{COVERS, FEWEST_RUNS};
    use super::*;
    use crate::common::normal;

    fn fails(study: Study) -> bool {
        outcomes(vec![study], usize::MAX).unwrap().iter().any(Outcome::fails)
    }

    /// Forecasts of a standard normal outcome by the normal law with that mean and spread.
    fn forecasts(mean: f64, spread: f64) -> Study {
        let quantiles = [0.05, 0.5, 0.95].map(|chance| mean + spread * normal_quantile(chance));
        Study::of_forecasts("", RANGE_COVERS, FEWEST_RUNS, move |seed| Ok((quantiles, normal(&mut stream(seed, 0)))))
    }

    #[test]
    fn a_range_fails_when_it_is_too_wide_too_narrow_or_to_one_side() {
        assert!(!fails(forecasts(0.0, 1.0)));
        assert!(fails(forecasts(0.0, 2.0)));
        assert!(fails(forecasts(0.0, 1.5)));
        assert!(fails(forecasts(0.0, 0.6)));
        // This one holds 84% of the outcomes, which the coverage alone would call near.
        assert!(fails(forecasts(1.0, 1.22)));
    }

    /// Coverage cannot show this: 200 hits in 200 runs are within three errors of 98%.
    #[test]
    fn an_interval_that_is_twice_too_wide_fails() {
        let intervals = |spread: f64| {
            Study::new("", &[("", COVERS)], FEWEST_RUNS, move |seed| {
                let estimate = normal(&mut stream(seed, 0));
                let ends = [0.025, 0.975].map(|chance| estimate + spread * normal_quantile(chance));
                Ok(vec![Some(Interval::of_value(estimate, ends, 0.95, 0.0))])
            })
        };
        assert!(!fails(intervals(1.0)));
        assert!(fails(intervals(2.0)));
    }
}
