//! Weibull gaps.

use pointproc_models::Spec;

use crate::FitError;
use crate::family::Fitting;
use crate::methods::gaps::{checked_gaps, spread};
use crate::methods::maximum::newton;
use crate::methods::problem::Problem;
use crate::request::Request;
use crate::solve::Coordinate;

pub(super) const FITTING: Fitting =
    Fitting { name: "weibull-renewal", methods: &[newton(|request| problem(request)?.by_newton())], ..Fitting::PLAIN };

fn problem<'a>(request: &Request<'a>) -> Result<Problem<'a>, FitError> {
    let gaps = checked_gaps(request.events)?;
    let rate = request.events.mean_rate();
    let shape = spread(&gaps).powf(-0.5).min(1.0 + 5.0 / (gaps.longest() * rate).ln().max(0.5));
    drop(gaps);
    let spec = Spec::new(request.model).with_number("shape", shape).with_number("scale", 1.0 / rate);
    // Gaps that are all equal would drive the shape to infinity.
    Problem::of_family(request, &spec, vec![Coordinate::log(1e-3, 1e4), Coordinate::POSITIVE])
}
