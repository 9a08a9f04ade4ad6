use pointproc_core::{Events, Window};

/// Windows with counts, whose integrals sum to that over the observed time. Runs of equal windows are counted, and a
/// stretch that begins late is the window up to its end less the window up to its beginning.
pub(super) fn distinct_windows(events: &Events) -> Vec<(Window, f64)> {
    let mut windows: Vec<(Window, f64)> = Vec::new();
    for trial in events.trials() {
        for (length, sign) in trial.observed().flat_map(|[from, to]| [(from, -1.0), (to, 1.0)]) {
            let Ok(window) = Window::from_length(trial.window().start(), length) else { continue };
            match windows.last_mut().filter(|last| last.0 == window) {
                Some(last) => last.1 += sign,
                None => windows.push((window, sign)),
            }
        }
    }
    windows
}

/// The observed stretches themselves, with runs of equal ones counted. This suits a rate that runs on the clock: one that is huge
/// in the pauses would drown the differences above in rounding.
pub(super) fn distinct_stretches(events: &Events) -> Vec<(Window, f64)> {
    let mut stretches: Vec<(Window, f64)> = Vec::new();
    for trial in events.trials() {
        for [from, to] in trial.observed() {
            let Ok(stretch) = Window::from_length(trial.window().start() + from, to - from) else { continue };
            match stretches.last_mut().filter(|(last, _)| *last == stretch) {
                Some((_, count)) => *count += 1.0,
                None => stretches.push((stretch, 1.0)),
            }
        }
    }
    stretches
}
