//! Times at which nothing was observed. A smoother works on a clock that skips them, or it would sag around each.

use pointproc_core::{Event, Events, Trial, Window};

use crate::exposure::Exposure;

pub(super) struct Holes {
    /// An empty trial that is observed whenever any is.
    cover: Trial,
    stretches: Vec<[f64; 2]>,
}

impl Holes {
    /// It is `None` if there are none.
    pub(super) fn of(events: &Events) -> Option<Self> {
        let exposure = Some(Exposure::new(events)).filter(Exposure::has_holes)?;
        let cover = Trial::from_offsets(exposure.span, Vec::new()).ok()?.observed_in(&exposure.covered()).ok()?;
        Some(Self { stretches: cover.observed().collect(), cover })
    }

    /// The events on the clock that skips the holes.
    pub(super) fn close(&self, events: &Events) -> Option<Events> {
        let origin = self.cover.window().start();
        let close = |trial: &Trial| {
            let shift = trial.window().start() - origin;
            let start = self.cover.exposure_until(shift);
            let place = |offset: f64| self.cover.exposure_until(shift + offset) - start;
            let window = Window::from_length(origin + start, place(trial.window().length())).ok()?;
            let stretches: Vec<[f64; 2]> = trial.observed().map(|ends| ends.map(place)).collect();
            let blank = Trial::from_offsets(window, Vec::new()).ok()?.observed_in(&stretches).ok()?;
            let moved = trial.offsets().iter().map(|&offset| place(offset)).filter(|&offset| blank.is_observed(offset));
            Trial::from_events(window, moved.map(|offset| Event::new(offset, 0, None)))
                .ok()?
                .observed_in(&stretches)
                .ok()
        };
        let closed = Events::new(events.trials().iter().filter_map(close).collect(), 1).ok()?;
        events.resolution().into_iter().try_fold(closed, Events::with_resolution).ok()
    }

    /// A time on that clock, back on the true one.
    pub(super) fn reopen(&self, time: f64) -> f64 {
        let origin = self.cover.window().start();
        let passed = self.stretches.partition_point(|stretch| self.cover.exposure_until(stretch[1]) < time - origin);
        let [from, to] = self.stretches[passed.min(self.stretches.len() - 1)];
        origin + to.min(from + (time - origin) - self.cover.exposure_until(from))
    }
}
