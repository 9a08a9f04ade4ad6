//! Maximum likelihood for the power-law process, with the exact results of reliability growth (Crow 1974).
//!
//! Given the counts, z = Σ ln(T/t) times the shape is gamma with m degrees, where m is the number of events less the
//! number of windows that end at one. With unequal ends the counts tell of the shape too, so that interval
//! need not hold the estimate, and the likelihood's own is kept.

mod bayes;
mod crow;

use pointproc_models::Spec;
use pointproc_special::internal::{gamma_quantile, sum_ln};

use crate::error::enough;
use crate::family::{Fitting, Method};
use crate::methods::min_distance::{CELLS, min_distance};
use crate::methods::problem::Problem;
use crate::options::FamilyOption;
use crate::request::Request;
use crate::solve::Coordinate;
use crate::{Fit, FitError, Mtbf, Status, fleet};

pub(super) const FITTING: Fitting = Fitting {
    name: "power-law",
    methods: &[NEWTON, bayes::METHOD, min_distance(|request| problem(request)?.by_min_distance(CELLS))],
    options: &[FamilyOption::ShapePrior, FamilyOption::Frailty, FamilyOption::Covariates],
    variants: fleet::variants,
    ..Fitting::PLAIN
};

const NEWTON: Method = Method {
    name: "newton",
    summary: "maximum likelihood, with an exact interval for the shape, its unbiased value and the present MTBF",
    cost: 0.2,
    example: None,
    fit: |request| fleet::fit(request, problem, fit),
};

/// The start is the maximum itself when all windows are equally long.
fn problem<'a>(request: &Request<'a>) -> Result<Problem<'a>, FitError> {
    let events = request.events;
    enough(events.count(), 1)?;
    let count = events.count() as f64;
    let longest = events.longest();
    let trials = events.trials();
    let logs: f64 = trials.iter().map(|trial| trial.count() as f64 * longest.ln() - sum_ln(trial.offsets())).sum();
    let given = request.options.given_number("shape").filter(|&shape| shape > 0.0);
    let shape = given.unwrap_or(count / logs.max(0.0)).clamp(0.05, 1e4);
    let reach: f64 = {
        let stretches = trials.iter().flat_map(|trial| trial.observed());
        stretches.map(|[from, to]| (to / longest).powf(shape) - (from / longest).powf(shape)).sum()
    };
    let scale = longest * (reach / count).powf(1.0 / shape);
    let spec = Spec::new(request.model).with_number("shape", shape).with_number("scale", scale);
    Problem::of_family(request, &spec, vec![Coordinate::log(0.05, 1e4), Coordinate::POSITIVE])
}

/// The most events for which exact bounds on the MTBF are worth their cost.
const MOST_EXACT: f64 = 10_000.0;

/// The MTBF at each age that has exact bounds.
fn exact_mtbf(
    request: &Request,
    record: &crow::Record,
    is_ended_by_failure: bool,
    [shape, scale]: [f64; 2],
) -> Vec<Mtbf> {
    let chances = Mtbf::chances(request.level);
    let at = |age: f64| {
        let bounds = match is_ended_by_failure {
            true => record.ended_by_failure(age, chances),
            false if age == record.end => record.ended_by_time(chances),
            false => return None,
        };
        Some(Mtbf::new(age, scale / shape * (age / scale).powf(1.0 - shape), Some(bounds), true))
    };
    let wanted = request.options.ages.iter().copied().filter(|&age| age > 0.0 && age.is_finite());
    [record.end].into_iter().chain(wanted).filter_map(at).collect()
}

fn fit(request: &Request) -> Result<Fit, FitError> {
    let mut fit = problem(request)?.by_newton()?;
    let events = request.events;
    let trials = events.trials();
    let end = events.longest();
    let count = events.count() as f64;
    let truncated = trials.iter().filter(|trial| trial.ends_at_event()).count() as f64;
    let degrees = count - truncated;
    let logs: f64 =
        trials.iter().map(|trial| trial.count() as f64 * trial.window().length().ln() - sum_ln(trial.offsets())).sum();
    let are_estimated = fit.estimates.iter().all(|estimate| estimate.status == Status::Estimated);
    if !are_estimated || request.is_replicate || !(logs > 0.0 && degrees > 0.0) {
        return Ok(fit);
    }
    if degrees > 1.0 && !events.has_pauses() {
        fit.add_number("unbiased_shape", (degrees - 1.0) / logs);
    }
    if trials.iter().any(|trial| trial.exposure() < end * (1.0 - 1e-9)) {
        return Ok(fit);
    }
    fit.estimates[0].interval = Some(request.level.tails().map(|p| gamma_quantile(degrees, p) / logs));
    fit.interval_method = match fit.interval_method {
        "profile" => "exact for shape, profile for scale",
        _ => "exact for shape, wald for scale",
    };
    if truncated <= 1.0 && (2.0..=MOST_EXACT).contains(&count) {
        let record = crow::Record { count, units: trials.len() as f64, end, logs };
        fit.mtbf = exact_mtbf(request, &record, truncated == 1.0, [0, 1].map(|index| fit.estimates[index].value));
    }
    Ok(fit)
}
