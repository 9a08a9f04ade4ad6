//! The Mino process.

mod em;

use pointproc_models::internal::MinoLikelihood;

use crate::FitError;
use crate::family::{Fitting, Method};
use crate::methods::decay::decaying_problem;
use crate::methods::gaps::checked_gaps;
use crate::methods::maximum::{bfgs, random_draws, random_search, scan_and_newton};
use crate::methods::mcmc::{Strength, mcmc, sample};
use crate::methods::problem::Problem;
use crate::options::FamilyOption;
use crate::request::Request;
use crate::solve::Coordinate;

pub(super) const FITTING: Fitting = Fitting {
    name: "mino",
    methods: &[
        scan_and_newton(|request| problem(request)?.by_newton()),
        bfgs(|request| problem(request)?.by_bfgs()),
        random_search(|request| problem(request)?.by_random_search(true)),
        random_draws(|request| problem(request)?.by_random_search(false)),
        EM,
        mcmc(|request| sample(&problem(request)?, STRENGTH)),
    ],
    options: &[FamilyOption::Draws],
    ..Fitting::PLAIN
};

const EM: Method = Method {
    name: "em",
    summary: "maximum likelihood by EM, with an unobserved process that fills the events up to a Poisson one",
    cost: 25.0,
    example: None,
    fit: |request| em::fit(&problem(request)?),
};

/// The factor on the rate just after an event.
const STRENGTH: Strength =
    Strength { of: |alpha, _| 1.0 + alpha, alpha: |strength, _| strength - 1.0, prior_mean: 5.0 };

fn problem<'a>(request: &Request<'a>) -> Result<Problem<'a>, FitError> {
    let likelihood = MinoLikelihood::new(checked_gaps(request.events)?);
    decaying_problem(request, likelihood, Coordinate::linear(1.0).at_least(-1.0))
}
