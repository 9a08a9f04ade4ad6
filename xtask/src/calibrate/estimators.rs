//! Bias, error and coverage of every estimator on every model that it fits.

use pointproc::estimate::{Estimate, Estimator, Fit, FitOptions, Status, estimators, fit};
use pointproc::simulate::Simulation;

use super::interval::Interval;
use super::outcome::{FEWEST_RUNS, Outcome, Promise, Share};
use crate::common::{Result, digits, moments, replicate};

const SIZES: [usize; 2] = [100, 1000];

/// The share of runs in which a 95% interval holds the truth, or says that it cannot tell.
///
/// Only the runs that give an interval can hold the truth too often, so the upper end rises with the `open` share.
fn holds_or_abstains(open: f64) -> Promise {
    let most = 0.98 + 0.02 * open;
    Promise::between(0.93, (1e4 * most).round() / 1e4)
}

/// The microseconds of fitting that one case may cost, by the estimator's own reckoning.
const BUDGET: f64 = 1e6;

struct Line {
    outcome: Outcome,
    /// The RMSE over the Cramér-Rao bound, or NaN without a bound.
    #[cfg_attr(not(test), expect(dead_code, reason = "a test reads it"))]
    efficiency: f64,
}

fn case(estimator: &Estimator, model: &str, size: usize, most: usize) -> Result<Vec<Line>> {
    let (spec, window, options, cost) = estimator.trial_case(model, size)?;
    let (truth, runs) = (spec.build()?, ((BUDGET / cost) as usize).clamp(FEWEST_RUNS, 1000).min(most));
    // Covariates need a fleet. The section on fleets judges them.
    if truth.as_fleet().is_some() {
        return Ok(Vec::new());
    }
    let draw = |seed, trials| Simulation::new(&*truth, window).trials(trials).seed(seed).run();
    let fits = replicate(runs, |seed| Ok(fit(model, &draw(seed, 1)?, &options.clone().seed(seed)).ok()))?;
    // The weights of smooth effects have no true values. The section on findings judges those.
    if fits.iter().flatten().any(|fit| !fit.effects().is_empty()) {
        return Ok(Vec::new());
    }
    let failed = Share::of(fits.iter().map(|fit| !fit.as_ref().is_some_and(Fit::converged)));
    // The information of one run is that of many trials, over their number.
    let trials = (100_000 / size).min(runs);
    let regular = pointproc::estimate::internal::is_regular(model);
    let pooled = draw(u64::MAX, trials).ok().filter(|_| regular);
    let pooled = pooled.and_then(|events| fit(model, &events, &FitOptions::new().structure_of(&spec)).ok());

    let line = |(name, value): (String, f64)| {
        let found: Vec<&Estimate> = fits.iter().flatten().filter_map(|fit| fit.estimate(&name)).collect();
        found.iter().any(|estimate| estimate.status != Status::Fixed).then_some(())?;
        // A run with no interval says that it cannot tell, and so is not wrong.
        let intervals: Vec<Interval> = found.iter().filter_map(|one| Interval::of_estimate(one, value)).collect();
        let open = found.len() - intervals.len();
        let coverage = Share { hits: open + intervals.iter().filter(|interval| interval.covers()).count(), runs };
        let (bias, sd) = moments(found.iter().map(|estimate| estimate.value - value));
        let (square, spread) = moments(found.iter().map(|estimate| (estimate.value - value).powi(2)));
        let error = pooled.as_ref().and_then(|fit| fit.estimate(&name)?.standard_error);
        let (bound, root) = (error.unwrap_or(f64::NAN) * (trials as f64).sqrt(), (found.len() as f64).sqrt());
        let pair =
            |value: f64, error: f64| format!("{} ± {}", digits(value, 3), digits(error, 1)).replace("- ± -", "-");
        let remark = format!(
            "bias {}; RMSE over the bound {}; no interval in {open}; not converged in {}",
            pair(bias, sd / root),
            pair(square.sqrt() / bound, spread / (2.0 * square.sqrt() * root * bound)),
            failed.hits,
        );
        let truth = format!("`{model}` by `{}`, {size} events", estimator.method());
        let promise = holds_or_abstains(open as f64 / runs as f64);
        let outcome = Outcome::new(&truth, &format!("{name} = {}", digits(value, 3)), promise, coverage);
        Some(Line { outcome: outcome.scored(&intervals).with(remark), efficiency: square.sqrt() / bound })
    };
    Ok(spec.labels().into_iter().zip(spec.values()).filter_map(line).collect())
}

pub(super) fn run(most: usize) -> Result<Vec<Outcome>> {
    let mut outcomes = Vec::new();
    for estimator in estimators() {
        for (model, size) in estimator.models().iter().flat_map(|model| SIZES.map(|size| (model, size))) {
            outcomes.extend(case(estimator, model, size, most)?.into_iter().map(|line| line.outcome));
        }
    }
    Ok(outcomes)
}

#[test]
fn maximum_likelihood_covers_the_truth_and_reaches_the_bound() {
    for estimator in estimators().iter().filter(|estimator| estimator.method() == "newton") {
        for model in estimator.models() {
            for Line { outcome, efficiency } in case(estimator, model, 10_000, FEWEST_RUNS).unwrap() {
                let is_whole = outcome.remark.ends_with("no interval in 0; not converged in 0");
                let Outcome { truth, claim, share, remark, .. } = &outcome;
                assert!(efficiency <= 1.15 && is_whole && !outcome.fails(), "{truth}, {claim}: {share}; {remark}");
            }
        }
    }
}
