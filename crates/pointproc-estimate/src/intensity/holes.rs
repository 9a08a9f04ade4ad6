//! Times that a smoother's clock skips. It would sag around those at which nothing was observed. And under a very narrow
//! kernel nearly all times are far from every event, so their cells would hold nothing but zeros.

use pointproc_core::{Event, Events, Trial, Window};

use crate::exposure::Exposure;

pub(super) struct Holes {
    /// An empty trial that is observed whenever any is.
    cover: Trial,
    stretches: Vec<[f64; 2]>,
    /// Whether some were not observed.
    pub(super) has_unobserved: bool,
    /// The share of the observed time that the clock keeps.
    pub(super) kept_share: f64,
}

impl Holes {
    fn outside(kept: &[[f64; 2]], exposure: &Exposure) -> Option<Self> {
        let cover = Trial::from_offsets(exposure.span, Vec::new()).ok()?.observed_in(kept).ok()?;
        let length = |stretches: &[[f64; 2]]| stretches.iter().map(|[from, to]| to - from).sum::<f64>();
        let kept_share = length(kept) / length(&exposure.covered());
        Some(Self { stretches: cover.observed().collect(), cover, has_unobserved: exposure.has_holes(), kept_share })
    }

    /// The times at which nothing was observed. It is `None` if there are none.
    pub(super) fn unobserved(events: &Events) -> Option<Self> {
        let exposure = Some(Exposure::new(events)).filter(Exposure::has_holes)?;
        Self::outside(&exposure.covered(), &exposure)
    }

    /// Those, and the times that lie beyond `margin` of every event and of every change in the trials under observation.
    pub(super) fn empty(events: &Events, margin: f64) -> Option<Self> {
        let exposure = Exposure::new(events);
        let times = exposure.sorted_times(events);
        let mut kept: Vec<[f64; 2]> = Vec::new();
        for [from, to] in exposure.covered() {
            let inside = &times[times.partition_point(|&time| time < from)..times.partition_point(|&time| time <= to)];
            for &time in [from].iter().chain(inside).chain([&to]) {
                let [start, end] = [(time - margin).max(from), (time + margin).min(to)];
                match kept.last_mut() {
                    Some([_, reached]) if start <= *reached => *reached = end,
                    _ => kept.push([start, end]),
                }
            }
        }
        Self::outside(&kept, &exposure)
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
