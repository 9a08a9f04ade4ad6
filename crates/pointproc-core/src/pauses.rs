//! Events without their pauses, for methods that need unbroken observation.

use crate::{Event, Events, EventsError, Trial, Window};

impl Events {
    /// Whether observation was off in some part of some trial's window.
    pub fn has_pauses(&self) -> bool {
        self.trials.iter().any(Trial::has_pauses)
    }

    fn with_trials(&self, trials: Vec<Trial>) -> Result<Self, EventsError> {
        let mut events = Self::new(trials, self.channels())?;
        events.resolution = self.resolution;
        events.untied = self.untied;
        Ok(events)
    }

    /// The events on a clock that stops in every pause. A steady Poisson process stays one. Fails if no time was
    /// observed.
    pub fn closed_up(&self) -> Result<Self, EventsError> {
        let close = |trial: &Trial| {
            let place =
                |offset: f64| if offset > 0.0 { trial.exposure_until(offset).min(trial.exposure()) } else { offset };
            let window = Window::from_length(trial.window().start(), trial.exposure())?;
            Trial::from_events(window, trial.iter().map(|event| Event { offset: place(event.offset), ..event }))
        };
        self.with_trials(
            self.trials.iter().filter(|trial| trial.exposure() > 0.0).map(close).collect::<Result<_, _>>()?,
        )
    }

    /// Each observed stretch as a trial of its own, with no history. Fails if no time was observed.
    pub fn split_at_pauses(&self) -> Result<Self, EventsError> {
        let mut trials = Vec::new();
        for trial in &self.trials {
            let mut left = trial.inside().peekable();
            for [from, to] in trial.observed() {
                let own = std::iter::from_fn(|| left.next_if(|event| event.offset <= to));
                let window = Window::from_length(trial.window().start() + from, to - from)?;
                trials
                    .push(Trial::from_events(window, own.map(|event| Event { offset: event.offset - from, ..event }))?);
            }
        }
        self.with_trials(trials)
    }
}
