//! Gamma gaps.

use pointproc_models::Spec;

use crate::FitError;
use crate::family::Fitting;
use crate::methods::gaps::{checked_gaps, spread};
use crate::methods::maximum::newton;
use crate::methods::problem::Problem;
use crate::request::Request;
use crate::solve::Coordinate;

pub(super) const FITTING: Fitting =
    Fitting { name: "gamma-renewal", methods: &[newton(|request| problem(request)?.by_newton())], ..Fitting::PLAIN };

fn problem<'a>(request: &Request<'a>) -> Result<Problem<'a>, FitError> {
    let spread = spread(&checked_gaps(request.events)?);
    let scale = spread / request.events.mean_rate();
    let spec = Spec::new(request.model).with_number("shape", 1.0 / spread).with_number("scale", scale);
    // Gaps that are all equal would drive the shape to infinity.
    Problem::of_family(request, &spec, vec![Coordinate::log(1e-3, 1e6), Coordinate::POSITIVE])
}
