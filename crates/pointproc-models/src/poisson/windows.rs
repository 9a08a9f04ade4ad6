use pointproc_core::{Events, Window};

/// Weighted windows, with each run of equal ones made into one. One of no length is left out.
fn summed(windows: impl Iterator<Item = ([f64; 2], f64)>) -> Vec<(Window, f64)> {
    let mut distinct: Vec<(Window, f64)> = Vec::new();
    for ([start, length], weight) in windows {
        let Ok(window) = Window::from_length(start, length) else { continue };
        match distinct.last_mut().filter(|(last, _)| *last == window) {
            Some((_, sum)) => *sum += weight,
            None => distinct.push((window, weight)),
        }
    }
    distinct
}

/// Each observed stretch, with the start of its trial.
fn observed(events: &Events) -> impl Iterator<Item = (f64, [f64; 2])> {
    events.trials().iter().flat_map(|trial| trial.observed().map(|ends| (trial.window().start(), ends)))
}

/// Windows with counts, whose integrals sum to that over the observed time. Runs of equal windows are counted, and a
/// stretch that begins late is the window up to its end less the window up to its beginning.
pub(super) fn distinct_windows(events: &Events) -> Vec<(Window, f64)> {
    summed(observed(events).flat_map(|(start, [from, to])| [([start, from], -1.0), ([start, to], 1.0)]))
}

/// The observed stretches themselves, with runs of equal ones counted. This suits a rate that runs on the clock: one that is huge
/// in the pauses would drown the differences above in rounding.
pub(super) fn distinct_stretches(events: &Events) -> Vec<(Window, f64)> {
    summed(observed(events).map(|(start, [from, to])| ([start + from, to - from], 1.0)))
}
