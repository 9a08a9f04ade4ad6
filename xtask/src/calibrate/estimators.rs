//! Bias, error and coverage of every estimator on every model that it fits.

use pointproc::estimate::{Estimate, Estimator, Fit, FitOptions, Status, estimators, fit};
use pointproc::simulate::Simulation;

use super::{SIZES, Share};
use crate::common::{Result, digits, moments, replicate, table};

/// The microseconds of fitting that one case may cost, by the estimator's own reckoning.
const BUDGET: f64 = 1e7;

struct Line {
    text: String,
    coverage: Share,
    failed: Share,
    /// The RMSE over the Cramér-Rao bound, or NaN without a bound.
    efficiency: f64,
}

fn case(estimator: &Estimator, model: &str, size: usize, budget: f64) -> Result<Vec<Line>> {
    let (spec, window, options, cost) = estimator.trial_case(model, size)?;
    let (truth, runs) = (spec.build()?, (budget / cost).clamp(30.0, 1000.0) as usize);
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
    let trials = (200_000 / size).min(200);
    let regular = pointproc::estimate::internal::is_regular(model);
    let pooled = draw(u64::MAX, trials).ok().filter(|_| regular);
    let pooled = pooled.and_then(|events| fit(model, &events, &FitOptions::new().structure_of(&spec)).ok());

    let line = |(name, value): (String, f64)| {
        let found: Vec<&Estimate> = fits.iter().flatten().filter_map(|fit| fit.estimate(&name)).collect();
        found.iter().any(|estimate| estimate.status != Status::Fixed).then_some(())?;
        let intervals = found.iter().filter_map(|estimate| estimate.interval);
        let coverage = Share::of(intervals.map(|[low, high]| low <= value && value <= high));
        let (bias, sd) = moments(found.iter().map(|estimate| estimate.value - value));
        let (square, spread) = moments(found.iter().map(|estimate| (estimate.value - value).powi(2)));
        let error = pooled.as_ref().and_then(|fit| fit.estimate(&name)?.standard_error);
        let (bound, root) = (error.unwrap_or(f64::NAN) * (trials as f64).sqrt(), (found.len() as f64).sqrt());
        let pair =
            |value: f64, error: f64| format!("{} ± {}", digits(value, 3), digits(error, 1)).replace("- ± -", "-");
        let text = format!(
            "{model} | {} | {size} | {runs} | {name} = {} | {} | {} | {coverage}{} | {} | {:.1}",
            estimator.method(),
            digits(value, 3),
            pair(bias, sd / root),
            pair(square.sqrt() / bound, spread / (2.0 * square.sqrt() * root * bound)),
            if coverage.misses(0.93, 0.97) { " **miss**" } else { "" },
            runs - coverage.runs,
            100.0 * failed.value,
        );
        Some(Line { text, coverage, failed, efficiency: square.sqrt() / bound })
    };
    Ok(spec.labels().into_iter().zip(spec.values()).filter_map(line).collect())
}

pub fn report() -> Result<String> {
    let (mut lines, mut large) = (Vec::new(), Vec::new());
    for estimator in estimators() {
        for (model, size) in estimator.models().iter().flat_map(|model| SIZES.map(|size| (model, size))) {
            eprintln!("{model} by {}, {size} events", estimator.method());
            for line in case(estimator, model, size, BUDGET)? {
                large.extend((size >= 1000).then_some((line.coverage.misses(0.93, 0.97), line.failed.value > 0.0)));
                let wasteful = estimator.method() == "newton" && size == 10_000 && line.efficiency > 1.15;
                if line.coverage.misses(0.93, 0.97) || line.failed.value > 0.0 || wasteful {
                    eprintln!("  look at {}", line.text);
                }
                lines.push(line.text);
            }
        }
    }
    let head = "model | method | events | runs | truth | bias | RMSE / bound | coverage % | no interval | failed %";
    Ok(format!(
        "## Estimators\n\nOf the {} rows with 1,000 events or more, {} miss on coverage and {} hold a failed fit.\n\n{}",
        large.len(),
        large.iter().filter(|row| row.0).count(),
        large.iter().filter(|row| row.1).count(),
        table(head, lines)
    ))
}

#[test]
fn maximum_likelihood_covers_the_truth_and_reaches_the_bound() {
    for estimator in estimators().iter().filter(|estimator| estimator.method() == "newton") {
        for model in estimator.models() {
            for line in case(estimator, model, 10_000, BUDGET).unwrap() {
                assert!(line.efficiency <= 1.15, "{}", line.text);
                assert!(!line.coverage.misses(0.93, 0.97) && line.failed.value == 0.0, "{}", line.text);
            }
        }
    }
}
