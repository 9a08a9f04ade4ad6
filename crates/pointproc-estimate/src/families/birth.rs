//! The birth process. Comparisons leave it out: in one record it cannot be told from a rising rate.

use pointproc_models::Spec;

use crate::error::enough;
use crate::family::Fitting;
use crate::methods::maximum::newton;
use crate::methods::problem::Problem;
use crate::request::Request;
use crate::solve::Coordinate;
use crate::{FitError, Skip};

pub(super) const FITTING: Fitting = Fitting {
    name: "birth",
    methods: &[newton(|request| problem(request)?.by_newton())],
    applies: |_| Err(Skip::OnRequest),
    ..Fitting::PLAIN
};

fn problem<'a>(request: &Request<'a>) -> Result<Problem<'a>, FitError> {
    let events = request.events;
    enough(events.count(), 1)?;
    let unit = 1.0 / events.longest();
    let spec = Spec::new(request.model).with_number("mu", events.mean_rate() / 2.0).with_number("alpha", 0.5 * unit);
    Problem::of_family(request, &spec, vec![Coordinate::POSITIVE, Coordinate::linear(unit).at_least(0.0)])
}
