//! Maximum likelihood by BFGS.

use crate::registry::Request;
use crate::shared::families::{is_plain_hawkes, problem};
use crate::shared::hawkes;
use crate::solve::{Solution, bfgs};
use crate::{Estimator, Fit, FitError};

pub(super) const ESTIMATOR: Estimator = Estimator {
    method: "bfgs",
    models: &["mino", "hawkes", "etas"],
    summary: "maximum likelihood by BFGS, after the same search over time scales",
    cost: 15.0,
    example: None,
    fit,
};

fn fit(request: &Request) -> Result<Fit, FitError> {
    if request.model != "mino" && !is_plain_hawkes(request) {
        return hawkes::maximize(request, &|f, coordinates, start| bfgs(f, coordinates, start, 1e-9));
    }
    let problem = problem(request)?;
    problem.finish(&Solution::best(
        problem.starts.iter().map(|start| bfgs(&|values| problem.evaluate(values), &problem.coordinates, start, 1e-9)),
    ))
}
