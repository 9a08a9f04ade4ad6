//! Maximum likelihood by random search (Damaj 2015, III.5.2). It starts from the mean rate, and knows no more.

use pointproc_core::stream;

use crate::registry::Request;
use crate::shared::families::problem;
use crate::solve::{Solution, Stop, random_search};
use crate::{Estimator, Fit, FitError};

pub(super) const ESTIMATOR: Estimator = Estimator {
    method: "rsm",
    models: &["mino"],
    summary: "maximum likelihood by random search, with no derivatives",
    cost: 10.0,
    example: None,
    fit,
};

fn fit(request: &Request) -> Result<Fit, FitError> {
    let (problem, mut random) = (problem(request)?, stream(request.options.seed, 0));
    let (values, generations) = random_search(
        |values| problem.likelihood.value(values),
        &problem.coordinates,
        &problem.spec.values(),
        &mut random,
    );
    problem.finish(&Solution::judged(
        &|values| problem.evaluate(values),
        &problem.coordinates,
        values,
        generations,
        Stop::Stalled,
    ))
}
