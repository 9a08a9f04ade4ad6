//! What the calendar suggests.

use pointproc_core::Events;
use pointproc_estimate::FitOptions;
use pointproc_io::{Axis, Cycle};

/// The cycles of the calendar that the events could show.
pub(crate) fn calendar_periods(events: &Events, axis: &Axis) -> Vec<f64> {
    let step = events.resolution().unwrap_or(0.0);
    let is_visible = |&period: &f64| 2.0 * period <= events.span().length() && period >= 3.0 * step;
    let periods = [Cycle::Day, Cycle::Week, Cycle::Year].into_iter().filter_map(|cycle| axis.period(cycle));
    periods.filter(is_visible).filter(|&period| !is_logging_schedule(events, period)).collect()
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

/// The options, told of the calendar's cycles and of the clock that they follow.
pub(crate) fn with_calendar(options: FitOptions, events: &Events, axis: &Axis) -> FitOptions {
    options.calendar(calendar_periods(events, axis)).clock(axis.clock_changes())
}
