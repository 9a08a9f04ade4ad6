//! Inverse Gaussian gaps.

use pointproc_models::Spec;

use crate::FitError;
use crate::family::Fitting;
use crate::methods::gaps::{checked_gaps, sample};
use crate::methods::maximum::newton;
use crate::methods::problem::Problem;
use crate::request::Request;
use crate::solve::Coordinate;

pub(super) const FITTING: Fitting = Fitting {
    name: "inverse-gaussian-renewal",
    methods: &[newton(|request| problem(request)?.by_newton())],
    ..Fitting::PLAIN
};

fn problem<'a>(request: &Request<'a>) -> Result<Problem<'a>, FitError> {
    let gaps = checked_gaps(request.events)?;
    let mean = 1.0 / request.events.mean_rate();
    let first = sample(&gaps);
    let scatter: f64 = first.iter().map(|gap| (gap / mean - 1.0).powi(2) / gap).sum();
    // Gaps that are all equal would drive the shape to infinity.
    let shapes = Coordinate::log(1e-12 * mean, 1e7 * mean);
    let shape = shapes.clamp(first.len() as f64 / scatter);
    drop(gaps);
    // With many unfinished gaps the likelihood can rise for ever in the mean.
    let means = Coordinate::log(1e-6 * mean, 1e4 * mean);
    let spec = Spec::new(request.model).with_number("mean", mean).with_number("shape", shape);
    Problem::of_family(request, &spec, vec![means, shapes])
}
