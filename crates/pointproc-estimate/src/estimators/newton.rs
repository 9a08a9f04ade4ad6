//! Maximum likelihood by Newton-Raphson with exact derivatives (Damaj 2015, II.3.2 and III.5.3).

use pointproc_models::Spec;
use pointproc_special::internal::Z_95;

use crate::registry::Request;
use crate::shared::families::{is_plain_hawkes, problem};
use crate::shared::hawkes;
use crate::{Estimator, Fit, FitError, Status, solve};

pub(super) const ESTIMATOR: Estimator = Estimator {
    method: "newton",
    models: &["poisson", "log-linear", "mino", "gamma-renewal", "weibull-renewal", "birth", "hawkes", "etas"],
    summary: "maximum likelihood by Newton-Raphson, after a search over all time scales",
    cost: 2.5,
    example: None,
    fit,
};

fn fit(request: &Request) -> Result<Fit, FitError> {
    if matches!(request.model, "hawkes" | "etas") && !is_plain_hawkes(request) {
        return hawkes::maximize(request, &solve::newton);
    }
    if request.model == "poisson" && request.events.count() == 0 {
        return silent_channel(request);
    }
    let problem = problem(request)?;
    problem.finish(&problem.maximize())
}

/// A channel that never fired has the rate 0, and a profile interval above it.
fn silent_channel(request: &Request) -> Result<Fit, FitError> {
    let given = request.options.given_number("rate");
    let mut fit = Fit::scored(
        &Spec::new("poisson").with_number("rate", given.unwrap_or(0.0)),
        |_| given.is_none(),
        request.events,
    )?;
    if given.is_none() {
        fit.estimates[0].status = Status::Boundary;
        fit.estimates[0].interval = Some([0.0, 0.5 * Z_95 * Z_95 / request.events.exposure()]);
        fit.interval_method = "profile";
    }
    Ok(fit)
}
