use pointproc_models::internal::MinoLikelihood;

use crate::FitError;
use crate::methods::decay::decaying_problem;
use crate::methods::gaps::checked_gaps;
use crate::methods::problem::Problem;
use crate::request::Request;
use crate::solve::Coordinate;

pub(super) fn problem<'a>(request: &Request<'a>) -> Result<Problem<'a>, FitError> {
    let likelihood = MinoLikelihood::new(checked_gaps(request.events)?);
    decaying_problem(request, likelihood, Coordinate::linear(1.0).at_least(-1.0))
}
