//! Events as gaps.

use pointproc_core::{Events, Trial};

use crate::ModelError;

/// The time since the last history event when the window opens.
pub(crate) fn first_age(trial: &Trial) -> f64 {
    trial.all_offsets()[..trial.history()].last().map_or(0.0, |last| -last)
}

/// The gaps of one channel.
#[derive(Debug, Clone)]
pub struct Gaps {
    pub(super) complete: Vec<f64>,
    pub(super) ends: Vec<(f64, f64)>,
    exposure: f64,
}

impl Gaps {
    /// Fails if a scored gap is zero.
    pub fn check(events: &Events) -> Result<(), ModelError> {
        let tied = |trial: &Trial| trial.has_ties() && trial.offsets().windows(2).any(|pair| pair[0] == pair[1]);
        if events.trials().iter().any(tied) { Err(ModelError::Ties) } else { Ok(()) }
    }

    /// The gaps of all trials.
    pub fn new(events: &Events) -> Self {
        let (mut complete, mut ends) = (Vec::with_capacity(events.count()), Vec::new());
        for trial in events.trials() {
            let (age, offsets) = (first_age(trial), trial.offsets());
            complete.extend(offsets.first().map(|first| first + age));
            complete.extend(offsets.windows(2).map(|pair| pair[1] - pair[0]));
            let unfinished = trial.window().length() - offsets.last().unwrap_or(&-age);
            ends.extend([(unfinished, 1.0), (age, -1.0)].into_iter().filter(|end| end.0 > 0.0));
            for [from, to] in trial.pauses() {
                let last =
                    offsets[..offsets.partition_point(|&offset| offset <= from)].last().unwrap_or(&-age).to_owned();
                ends.extend([(from - last, 1.0), (to - last, -1.0)].into_iter().filter(|end| end.0 > 0.0));
            }
        }
        Self { complete, ends, exposure: events.exposure() }
    }

    /// The gaps that end in an event.
    pub fn complete(&self) -> &[f64] {
        &self.complete
    }

    pub(crate) fn into_complete(self) -> Vec<f64> {
        self.complete
    }

    /// Ages whose cumulative hazard enters with the given sign: +1 for a gap cut off by the window's end, and −1 for
    /// the part of a gap that lay before its start. A pause is cut out of its gap in the same way.
    pub fn ends(&self) -> impl Iterator<Item = (f64, f64)> {
        self.ends.iter().copied()
    }

    /// The summed length of the windows.
    pub fn exposure(&self) -> f64 {
        self.exposure
    }

    /// The longest gap, finished or not.
    pub fn longest(&self) -> f64 {
        self.complete.iter().copied().chain(self.ends().map(|end| end.0)).fold(0.0, |a, b| if b > a { b } else { a })
    }
}
