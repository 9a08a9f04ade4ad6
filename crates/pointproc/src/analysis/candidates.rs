//! The models that `analyze` tries, fitted and ranked.

use pointproc_core::{Events, Progress};
use pointproc_estimate::internal::candidates;
use pointproc_estimate::{Fit, FitOptions, fit};
use pointproc_io::Axis;

use super::calendar::with_calendar;

/// A family's name, with its fit or the reason why there is none.
pub(crate) type Attempt = (&'static str, Result<Fit, String>);

/// Fits every candidate to `events`, which are `all` or their earlier part. The best comes first, and failures last.
pub(crate) fn rank(
    events: &Events,
    all: &Events,
    axis: &Axis,
    options: FitOptions,
    progress: &Progress,
) -> Vec<Attempt> {
    let list = candidates(all, &with_calendar(options, all, axis));
    let attempt = |index: usize| {
        let name = list[index].name;
        let fits =
            list[index].trials.iter().map(|options| fit(name, events, options).map_err(|error| error.to_string()));
        (name, fits.min_by(|a, b| score(a).total_cmp(&score(b))).unwrap_or(Err(String::new())))
    };
    let mut attempts = progress.map("fitting models", list.len(), attempt);
    let steady = score(&attempts[0].1);
    // A search that found nothing is the constant rate again, and would only pose as its rival.
    for ((_, result), candidate) in attempts.iter_mut().zip(&list) {
        if let Some(reason) = candidate.nothing_found.filter(|_| result.is_ok() && score(result) > steady - 1e-6) {
            *result = Err(reason.into());
        }
    }
    attempts.sort_by(|a, b| score(&a.1).total_cmp(&score(&b.1)));
    attempts
}

fn score(result: &Result<Fit, String>) -> f64 {
    result.as_ref().map_or(f64::INFINITY, Fit::score)
}
