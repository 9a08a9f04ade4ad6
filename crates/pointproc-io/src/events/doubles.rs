//! Events that were recorded twice.

use pointproc_core::Events;
use pointproc_models::internal::listed;

use crate::error::quoted;
use crate::roles::Meaning;

/// The steps of the clock within which a sorter finds one spike twice.
const NEAR: f64 = 4.5;

/// The most events that are looked at.
const SAMPLE: usize = 300_000;

/// How many of a channel's gaps are 0, are a few steps of the clock, and are up to ten times that.
#[derive(Clone, Copy, Default)]
struct Gaps {
    tied: f64,
    near: f64,
    further: f64,
    all: f64,
}

impl Gaps {
    /// The gaps that are far shorter than the next ones allow. Even strong bursts thin out gradually.
    fn doubles(self) -> f64 {
        let close = self.tied + self.near;
        // On a crowded clock, as that of busy dates is, all gaps are short, and none are further.
        let is_fine_clock = self.further < 0.05 * self.all && self.near < 0.5 * (self.all - self.tied);
        // Doubling makes ties of half of the events at most. More than that are counts on a timetable.
        let are_ties = self.tied > 3.0 * self.near + self.further && 2.0 * self.tied <= self.all;
        if is_fine_clock && close >= 3.0 && (are_ties || (close > 3.0 * (self.further + 1.0) && close < 0.2 * self.all))
        {
            close
        } else {
            0.0
        }
    }
}

/// A warning if some rows say that several events happened at one time. Those are no duplicates.
pub(super) fn counted_rows(rows: &[(Meaning, u64)]) -> Option<String> {
    let count = rows.iter().filter(|(meaning, _)| matches!(meaning, Meaning::Events(2..))).count();
    (count > 0).then(|| {
        format!(
            "Warning: {count} row(s) count several events at one time. A model with memory takes such a batch for events that \
             provoke each other. To study the occasions, give --ties batch."
        )
    })
}

/// A warning if some channel has events at the same time, or nearly, on a clock too fine for chance to do that.
pub(super) fn doubled(events: &Events, names: &[String]) -> Option<String> {
    let step = events.resolution().unwrap_or(0.0);
    if step == 0.0 && !events.has_ties() {
        return None;
    }
    let mut gaps = vec![Gaps::default(); events.channels()];
    let mut seen = 0;
    for trial in events.trials() {
        let mut latest = vec![f64::NEG_INFINITY; events.channels()];
        for event in trial.iter().take(SAMPLE - seen) {
            let gap = event.offset - std::mem::replace(&mut latest[event.channel], event.offset);
            let own = &mut gaps[event.channel];
            own.all += 1.0;
            own.tied += f64::from(gap == 0.0);
            own.near += f64::from(gap > 0.0 && gap < NEAR * step);
            own.further += f64::from(gap >= NEAR * step && gap < 3.0 * NEAR * step);
            seen += 1;
        }
    }
    let doubles: f64 = gaps.iter().map(|own| own.doubles()).sum();
    let whose =
        (0..gaps.len()).filter(|&channel| gaps[channel].doubles() > 0.0).take(5).map(|channel| quoted(&names[channel]));
    let place = if gaps.len() > 1 { format!(" (in channel {})", listed(whose)) } else { String::new() };
    let among = if seen == SAMPLE { format!(" among the first {SAMPLE}") } else { String::new() };
    (doubles > 0.0).then(|| {
        format!(
            "Warning: {doubles} event(s){among} look doubled{place}: they repeat the time before, or nearly, far more often \
             than rounding would. Such duplicates look like bursts. --ties merge counts equal times once."
        )
    })
}
