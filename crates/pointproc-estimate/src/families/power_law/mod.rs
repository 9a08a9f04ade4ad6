//! Maximum likelihood for the power-law process, with the exact results of reliability growth (Crow 1974).
//!
//! Given the counts, z = Σ ln(T/t) times the shape is gamma with m degrees, where m is the number of events less the
//! number of windows that end at one. With unequal ends the counts tell of the shape too, so that interval
//! need not hold the estimate, and the likelihood's own is kept.

mod bayes;

use pointproc_models::Spec;
use pointproc_special::internal::{Z_95, find_root, gamma_quantile, integrate, ln_gamma, sum_ln};
use pointproc_special::regularized_lower_gamma;

use crate::error::enough;
use crate::family::{Fitting, Method};
use crate::methods::min_distance::{CELLS, min_distance};
use crate::methods::problem::Problem;
use crate::options::Particular;
use crate::request::Request;
use crate::solve::Coordinate;
use crate::uncertainty::Covariance;
use crate::{Fit, FitError};

pub(super) const FITTING: Fitting = Fitting {
    name: "power-law",
    methods: &[NEWTON, bayes::METHOD, min_distance(|request| problem(request)?.by_min_distance(CELLS))],
    options: &[Particular::ShapePrior, Particular::Draws],
    ..Fitting::PLAIN
};

const NEWTON: Method = Method {
    name: "newton",
    summary: "maximum likelihood, with an exact interval for the shape, its unbiased value and the present MTBF",
    cost: 0.2,
    example: None,
    fit,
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

/// A quantile of X·Y/n², for gamma variables of shapes n − 1 and n: the law of the estimated MTBF over the true one
/// in a failure-truncated test.
fn mtbf_ratio(n: f64, p: f64) -> f64 {
    let [low, high] = [1e-10, 1.0 - 1e-10].map(|p| gamma_quantile(n, p).ln());
    let below = |ratio: f64| {
        integrate(low, high, 6, |u| {
            (n * u - u.exp() - ln_gamma(n)).exp() * regularized_lower_gamma(n - 1.0, ratio * n * n * (-u).exp())
        })
    };
    find_root(-12.0 / n.sqrt(), 6.0 / n.sqrt(), 1e-9, |log| below(log.exp()) - p).exp()
}

fn fit(request: &Request) -> Result<Fit, FitError> {
    let (problem, events) = (problem(request)?, request.events);
    let solution = problem.maximize();
    let mut fit = problem.finish(&solution)?;
    let (shape, scale, end, count) = (solution.values[0], solution.values[1], events.longest(), events.count() as f64);
    let mtbf = scale / shape * (end / scale).powf(1.0 - shape);
    fit.add_number("mtbf", mtbf);

    let covariance = Covariance::from_hessian(&solution.at.hessian, &problem.coordinates, &solution.values);
    let truncated = events.trials().iter().filter(|trial| trial.ends_at_event()).count() as f64;
    let z: f64 = events
        .trials()
        .iter()
        .map(|trial| trial.count() as f64 * trial.window().length().ln() - sum_ln(trial.offsets()))
        .sum();
    if covariance.indices.len() < 2 || request.warm.is_some() || !(z > 0.0 && count > truncated) {
        return Ok(fit);
    }
    if events.trials().iter().all(|trial| trial.exposure() >= end * (1.0 - 1e-9)) {
        fit.estimates[0].interval = Some([0.025, 0.975].map(|p| gamma_quantile(count - truncated, p) / z));
        fit.interval_method = if fit.interval_method == "profile" {
            "exact for shape, profile for scale"
        } else {
            "exact for shape, wald for scale"
        };
    }
    if count - truncated > 1.0 && !events.has_pauses() {
        fit.add_number("unbiased_shape", (count - truncated - 1.0) / z);
    }
    let interval = if events.trials().len() == 1 && !events.has_pauses() && truncated == 1.0 && count <= 10_000.0 {
        [0.975, 0.025].map(|p| mtbf / mtbf_ratio(count, p))
    } else {
        let slopes = [-1.0 / shape - (end / scale).ln(), shape / scale];
        let variance: f64 = (0..4).map(|at| slopes[at / 2] * covariance.matrix[at] * slopes[at % 2]).sum();
        [-Z_95, Z_95].map(|z| mtbf * (z * variance.sqrt()).exp())
    };
    fit.add_list("mtbf_interval", &interval);
    Ok(fit)
}
