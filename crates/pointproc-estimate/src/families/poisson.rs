//! The constant rate.

use pointproc_models::Spec;

use crate::FitError;
use crate::error::enough;
use crate::family::Fitting;
use crate::fleet;
use crate::methods::maximum::newton;
use crate::methods::min_distance::{CELLS, min_distance};
use crate::methods::problem::Problem;
use crate::options::FamilyOption;
use crate::request::Request;
use crate::solve::Coordinate;
use crate::{Fit, Status};

pub(super) const FITTING: Fitting = Fitting {
    name: "poisson",
    methods: &[
        newton(|request| fleet::fit(request, problem, fit)),
        min_distance(|request| problem(request)?.by_min_distance(CELLS)),
    ],
    options: &[FamilyOption::Frailty, FamilyOption::Covariates],
    variants: fleet::variants,
    ..Fitting::PLAIN
};

fn problem<'a>(request: &Request<'a>) -> Result<Problem<'a>, FitError> {
    enough(request.events.count(), 1)?;
    let spec = Spec::new(request.model).with_number("rate", request.events.mean_rate());
    Problem::of_family(request, &spec, vec![Coordinate::POSITIVE])
}

fn fit(request: &Request) -> Result<Fit, FitError> {
    if request.events.count() == 0 { silent_channel(request) } else { problem(request)?.by_newton() }
}

/// A channel that never fired has the rate 0, and a profile interval above it.
fn silent_channel(request: &Request) -> Result<Fit, FitError> {
    let given = request.options.given_number("rate");
    let spec = Spec::new(request.model).with_number("rate", given.unwrap_or(0.0));
    let mut fit = Fit::scored(&spec, |_| given.is_none(), request.events)?;
    if given.is_none() {
        fit.estimates[0].status = Status::Boundary;
        fit.estimates[0].interval = Some([0.0, 0.5 * request.level.z().powi(2) / request.events.exposure()]);
        fit.interval_method = "profile";
    }
    Ok(fit)
}
