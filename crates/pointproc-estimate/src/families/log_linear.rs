//! A rate that grows or falls exponentially.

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

pub(super) const FITTING: Fitting = Fitting {
    name: "log-linear",
    methods: &[
        newton(|request| fleet::fit(request, problem, |request| problem(request)?.by_newton())),
        min_distance(|request| problem(request)?.by_min_distance(CELLS)),
    ],
    options: &[FamilyOption::Frailty, FamilyOption::Covariates],
    variants: fleet::variants,
    ..Fitting::PLAIN
};

fn problem<'a>(request: &Request<'a>) -> Result<Problem<'a>, FitError> {
    let events = request.events;
    enough(events.count(), 1)?;
    let longest = events.longest();
    let slope = Coordinate { lower: -600.0 / longest, upper: 600.0 / longest, ..Coordinate::linear(1.0 / longest) };
    let spec = Spec::new(request.model).with_number("a", events.mean_rate().ln()).with_number("b", 0.0);
    Problem::of_family(request, &spec, vec![Coordinate::linear(1.0), slope])
}
