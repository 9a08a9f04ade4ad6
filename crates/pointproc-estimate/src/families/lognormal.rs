//! Lognormal gaps.

use pointproc_models::Spec;

use crate::FitError;
use crate::family::Fitting;
use crate::methods::gaps::{checked_gaps, spread};
use crate::methods::maximum::newton;
use crate::methods::problem::Problem;
use crate::request::Request;
use crate::solve::Coordinate;

pub(super) const FITTING: Fitting = Fitting {
    name: "lognormal-renewal",
    methods: &[newton(|request| problem(request)?.by_newton())],
    ..Fitting::PLAIN
};

fn problem<'a>(request: &Request<'a>) -> Result<Problem<'a>, FitError> {
    let variance = spread(&checked_gaps(request.events)?).ln_1p();
    let mu = -request.events.mean_rate().ln() - 0.5 * variance;
    let spec = Spec::new(request.model).with_number("mu", mu).with_number("sigma", variance.sqrt());
    // Gaps that are all equal would drive sigma to zero.
    Problem::of_family(request, &spec, vec![Coordinate::linear(1.0), Coordinate::log(1e-4, 100.0)])
}
