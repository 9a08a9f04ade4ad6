//! The smallest estimator, to copy from: a Poisson rate by counting. It is not registered.

use pointproc_models::Spec;
use pointproc_special::internal::Z_95;

use crate::error::needs;
use crate::registry::Request;
use crate::{Estimator, Fit, FitError};

pub(super) const ESTIMATOR: Estimator = Estimator {
    method: "count",
    models: &["poisson"],
    summary: "the count over the time observed",
    cost: 0.01,
    example: None,
    fit,
};

fn fit(request: &Request) -> Result<Fit, FitError> {
    let events = request.events;
    needs(events.channels() == 1 && request.options.fixed.is_empty(), "counting", "one channel and no held value")?;
    let rate = events.mean_rate();
    let mut fit = Fit::scored(&Spec::new("poisson").with_number("rate", rate), |_| true, events)?;
    let error = (rate / events.exposure()).sqrt();
    fit.estimates[0].standard_error = Some(error);
    fit.estimates[0].interval = Some([rate - Z_95 * error, rate + Z_95 * error]);
    fit.interval_method = "wald";
    Ok(fit)
}

#[test]
fn four_events_in_eight_hours() {
    use pointproc_core::{Events, Window};
    let events = Events::from_times(Window::new(0.0, 8.0).unwrap(), vec![1.0, 2.0, 5.0, 7.0]).unwrap();
    let request = Request { model: "poisson", events: &events, options: &crate::FitOptions::new(), warm: None };
    let found = &(ESTIMATOR.fit)(&request).unwrap().estimates[0];
    assert_eq!((found.value, found.standard_error), (0.5, Some(0.25)));
}
