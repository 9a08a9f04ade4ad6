//! The mean time between failures of a Poisson model, at any age.

use pointproc_distributions::internal::positive;
use pointproc_models::Model;

use crate::error::needs;
use crate::level::Level;
use crate::request::Request;
use crate::{Fit, FitError, Mtbf};

impl Mtbf {
    /// The chances of lying below the interval's two ends, and below the lower and the upper bound.
    pub(crate) fn chances(level: Level) -> [f64; 4] {
        let [low, high] = level.tails();
        [low, high, 1.0 - level.value(), level.value()]
    }

    /// `bounds` are those at the [`chances`](Self::chances).
    pub(crate) fn new(age: f64, value: f64, bounds: Option<[f64; 4]>, is_exact: bool) -> Self {
        Self {
            age,
            value,
            interval: bounds.map(|[low, high, ..]| [low, high]),
            lower_bound: bounds.map(|all| all[2]),
            upper_bound: bounds.map(|all| all[3]),
            is_exact,
        }
    }
}

/// Adds the MTBF at each age that is wanted and for which the estimator knew no exact bounds.
pub(crate) fn complete(fit: &mut Fit, request: &Request) -> Result<(), FitError> {
    let Request { events, options, .. } = *request;
    let has_rate = fit.model.typical_rate().is_some();
    needs(has_rate || options.ages.is_empty(), "the MTBF at an age", "a Poisson model of one channel; drop --age")?;
    let end = events.longest();
    let is_customary = has_rate && fit.model.derived(events.span()).iter().any(|quantity| quantity.0 == "mtbf");
    let mut all = Vec::new();
    for age in is_customary.then_some(end).into_iter().chain(options.ages.iter().copied()) {
        positive("an age", age)?;
        let at =
            |model: &dyn Model| model.typical_rate().map_or(f64::NAN, |own| 1.0 / own.rate(events.span().start(), age));
        let known = fit.mtbf.iter().find(|exact| exact.age == age).cloned();
        let chances = Mtbf::chances(fit.level);
        all.push(known.unwrap_or_else(|| Mtbf::new(age, at(fit.model()), fit.quantiles_of(at, chances), false)));
    }
    if let Some(present) = all.first().filter(|_| is_customary) {
        fit.add_number("mtbf", present.value);
        present.interval.into_iter().for_each(|ends| fit.add_list("mtbf_interval", &ends));
    }
    if options.ages.iter().any(|&age| age > end) {
        fit.notes
            .push("An age lies beyond all that were observed, so its MTBF rests on the model's form alone.".into());
    }
    fit.mtbf = all;
    Ok(())
}
