use pointproc_core::{Events, Window};

/// The windows of the trials, with runs of equal ones counted.
pub(super) fn distinct_windows(events: &Events) -> Vec<(Window, f64)> {
    events.trials().chunk_by(|a, b| a.window() == b.window()).map(|run| (run[0].window(), run.len() as f64)).collect()
}
