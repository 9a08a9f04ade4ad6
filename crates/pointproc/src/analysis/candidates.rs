//! The models that `analyze` tries, fitted and ranked.

use pointproc_core::{Events, Progress};
use pointproc_estimate::internal::candidates;
use pointproc_estimate::{Fit, FitOptions, Intervals, fit};
use pointproc_io::{Axis, Cycle};

/// The cycles of the calendar that the events could show.
fn calendar_periods(events: &Events, axis: &Axis) -> Vec<f64> {
    let step = events.resolution().unwrap_or(0.0);
    let is_visible = |&period: &f64| 2.0 * period <= events.span().length() && period >= 3.0 * step;
    let periods = [Cycle::Day, Cycle::Week, Cycle::Year].into_iter().filter_map(|cycle| axis.period(cycle));
    periods.filter(is_visible).filter(|&period| !is_logging_schedule(events, period)).collect()
}

/// A family's name, with its fit or the reason why there is none.
pub(crate) type Attempt = (&'static str, Result<Fit, String>);

/// Fits every candidate to `events`, which are `all` or their earlier part. The best comes first, and failures last.
pub(crate) fn rank(
    events: &Events,
    all: &Events,
    axis: &Axis,
    intervals: Intervals,
    progress: &Progress,
) -> Vec<Attempt> {
    let list = candidates(all, &calendar_periods(all, axis), &FitOptions::new().intervals(intervals));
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

/// Whether nearly all events are logged at a few evenly spaced moments of the cycle, as weather reports are at 0, 6, 12
/// and 18 o'clock. Such a comb shows when people look, and is no cycle of the events.
fn is_logging_schedule(events: &Events, period: f64) -> bool {
    let Some(resolution) = events.resolution() else { return false };
    let on_grid = |step: f64| {
        let gaps = events.trials().iter().flat_map(|trial| trial.offsets().windows(2)).map(|pair| pair[1] - pair[0]);
        let (on, all) = gaps.filter(|&gap| gap > resolution).take(10_000).fold((0, 0), |(on, all), gap| {
            (on + usize::from((gap - step * (gap / step).round()).abs() <= resolution), all + 1)
        });
        10 * on >= 9 * all
    };
    !on_grid(period)
        && (2..=8).map(|parts| period / f64::from(parts)).any(|step| step >= 2.99 * resolution && on_grid(step))
}
