//! The likelihood, coordinates and starting point of each model that has only a few parameters.

use pointproc_models::Spec;
use pointproc_models::internal::*;
use pointproc_special::internal::mean_variance;

use super::decay::decaying_problem;
use super::problem::Problem;
use crate::FitError;
use crate::error::needs;
use crate::registry::Request;
use crate::solve::Coordinate;

/// Whether a Hawkes fit is the plain one-channel exponential one, which has a likelihood kernel of its own.
pub(crate) fn is_plain_hawkes(request: &Request) -> bool {
    let (events, options) = (request.events, request.options);
    let plain = options.kernel.as_deref().is_none_or(|name| name == "exp")
        && options.baseline.as_deref().is_none_or(|name| name == "constant");
    let extras = options.marked
        || options.penalty.is_some()
        || options.inhibition == Some(true)
        || options.given_number("alpha").is_some_and(|alpha| alpha < 0.0);
    request.model == "hawkes" && plain && !extras && events.channels() == 1 && !events.has_ties()
}

/// The problem that `request` poses.
pub(crate) fn problem<'a>(request: &Request<'a>) -> Result<Problem<'a>, FitError> {
    let (events, spec) = (request.events, Spec::new(request.model));
    let (rate, longest) = (events.mean_rate(), events.longest());
    crate::error::enough(events.count(), 1)?;
    let shape_scale = |shape: f64, scale: f64| spec.clone().with_number("shape", shape).with_number("scale", scale);
    let gaps = || Gaps::check(events).map(|()| Gaps::new(events));
    // Gaps that are all equal would drive a renewal shape to infinity.
    let shaped = |most: f64| vec![Coordinate::log(1e-3, most), Coordinate::POSITIVE];
    let spread = |gaps: &Gaps| {
        let (mean, variance) = mean_variance(&gaps.complete()[..gaps.complete().len().min(5000)]);
        (variance / (mean * mean)).clamp(1e-5, 2.0)
    };
    match request.model {
        "poisson" => Problem::new(
            request,
            &spec.with_number("rate", rate),
            vec![Coordinate::POSITIVE],
            poisson_likelihood(events),
        ),
        "log-linear" => {
            let slope =
                Coordinate { lower: -600.0 / longest, upper: 600.0 / longest, ..Coordinate::linear(1.0 / longest) };
            Problem::new(
                request,
                &spec.with_number("a", rate.ln()).with_number("b", 0.0),
                vec![Coordinate::linear(1.0), slope],
                log_linear_likelihood(events),
            )
        }
        "power-law" => {
            // Exact when all windows are equally long.
            let (likelihood, count) = (power_law_likelihood(events), events.count() as f64);
            let logs: f64 = events
                .trials()
                .iter()
                .map(|trial| trial.count() as f64 * longest.ln() - pointproc_special::internal::sum_ln(trial.offsets()))
                .sum();
            let shape = request
                .options
                .given_number("shape")
                .filter(|&shape| shape > 0.0)
                .unwrap_or(count / logs.max(0.0))
                .clamp(0.05, 1e4);
            let reach: f64 = events.trials().iter().map(|trial| (trial.window().length() / longest).powf(shape)).sum();
            Problem::new(
                request,
                &shape_scale(shape, longest * (reach / count).powf(1.0 / shape)),
                vec![Coordinate::log(0.05, 1e4), Coordinate::POSITIVE],
                likelihood,
            )
        }
        "gamma-renewal" => {
            let gaps = gaps()?;
            Problem::new(
                request,
                &shape_scale(1.0 / spread(&gaps), spread(&gaps) / rate),
                shaped(1e6),
                GammaLikelihood::new(gaps),
            )
        }
        "weibull-renewal" => {
            let gaps = gaps()?;
            let shape = spread(&gaps).powf(-0.5).min(1.0 + 5.0 / (gaps.longest() * rate).ln().max(0.5));
            Problem::new(request, &shape_scale(shape, 1.0 / rate), shaped(1e4), WeibullLikelihood::new(gaps))
        }
        "birth" => {
            let spec = spec.with_number("mu", rate / 2.0).with_number("alpha", 0.5 / longest);
            Problem::new(
                request,
                &spec,
                vec![Coordinate::POSITIVE, Coordinate::linear(1.0 / longest).at_least(0.0)],
                BirthLikelihood::new(events),
            )
        }
        "mino" => decaying_problem(request, MinoLikelihood::new(gaps()?), Coordinate::linear(1.0).at_least(-1.0)),
        "periodic" => super::period::periodic_problem(request),
        _ => {
            needs(
                is_plain_hawkes(request),
                "this method",
                "one channel without ties, an exponential kernel and a constant baseline",
            )?;
            decaying_problem(request, ExponentialLikelihood::new(events), Coordinate::linear(rate).at_least(0.0))
        }
    }
}
