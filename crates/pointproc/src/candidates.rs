//! The models that `analyze` tries, fitted and ranked.

use pointproc_core::{Events, Progress};
use pointproc_estimate::{Fit, FitOptions, Intervals, fit};
use pointproc_io::{Axis, Cycle};

/// Each family is tried under each of its options, and the best of those stands for it.
fn trials(all: &Events, axis: &Axis, base: &FitOptions) -> Vec<(&'static str, Vec<FitOptions>)> {
    let mut list: Vec<_> = ["poisson", "log-linear", "power-law", "mino", "gamma-renewal", "weibull-renewal", "hawkes"]
        .map(|name| (name, vec![base.clone()]))
        .into();
    if all.channels() == 1 {
        let seen =
            |period: &f64| 2.0 * period <= all.span().length() && *period >= 3.0 * all.resolution().unwrap_or(0.0);
        let calendar =
            [Cycle::Day, Cycle::Week, Cycle::Year].into_iter().filter_map(|cycle| axis.period(cycle)).filter(seen);
        list.push(("piecewise", vec![base.clone()]));
        list.push((
            "periodic",
            calendar.map(|period| base.clone().fix_values("period", &[period])).chain([base.clone()]).collect(),
        ));
    }
    let lowest = all
        .trials()
        .iter()
        .filter(|_| all.has_marks())
        .flat_map(|trial| trial.iter())
        .filter_map(|event| event.mark)
        .reduce(f64::min);
    list.extend(lowest.map(|threshold| ("etas", vec![base.clone().fix_values("m0", &[threshold])])));
    list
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
    let list = trials(all, axis, &FitOptions::new().intervals(intervals));
    let attempt = |index: usize| {
        let (name, options) = &list[index];
        let fits = options.iter().map(|options| fit(name, events, options).map_err(|error| error.to_string()));
        (*name, fits.min_by(|a, b| score(a).total_cmp(&score(b))).unwrap_or(Err(String::new())))
    };
    let mut attempts = progress.map("fitting models", list.len(), attempt);
    let steady = score(&attempts[0].1);
    // A search that found nothing is the constant rate again, and would only pose as its rival.
    for (name, result) in attempts.iter_mut().filter(|(_, result)| result.is_ok() && score(result) > steady - 1e-6) {
        match *name {
            "piecewise" => *result = Err("no break in the rate was found".into()),
            "periodic" => *result = Err("no cycle was found".into()),
            _ => {}
        }
    }
    attempts.sort_by(|a, b| score(&a.1).total_cmp(&score(&b.1)));
    attempts
}

fn score(result: &Result<Fit, String>) -> f64 {
    result.as_ref().map_or(f64::INFINITY, Fit::score)
}
