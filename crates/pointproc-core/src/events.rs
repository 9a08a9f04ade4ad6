use crate::{Event, EventsError, Trial, Window};

/// What to do when two events of one channel share a time.
///
/// Ties come from rounding. Left alone they make renewal likelihoods unbounded, and rounding looks like inhibition.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Ties {
    /// Move every time `t` to a random place in `(t − resolution, t]`.
    #[default]
    Dither,
    /// Leave them. Tied events do not excite each other, and renewal models refuse to fit.
    Keep,
    /// Keep the first event of each tied group.
    Merge,
    /// Fail.
    Error,
    /// Take each tied group as one occurrence with a size. The times are merged, and a reader keeps the sizes.
    Batch,
}

/// A data set: one or more independent [`Trial`]s of the same channels.
///
/// A trial without events and a channel that never fired are data too, and count in the exposure.
///
/// ```
/// use pointproc_core::{Events, Trial, Window};
///
/// let window = Window::new(0.0, 10.0)?;
/// let busy = Trial::new(window, vec![1.5, 4.0, 9.0])?.with_channels(vec![0, 1, 0])?;
/// let empty = Trial::new(window, Vec::new())?;
/// let events = Events::new(vec![busy, empty], 3)?;
/// assert_eq!(events.channel_counts(), [2, 1, 0]);
/// assert_eq!(events.mean_rate(), 3.0 / 20.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Events {
    pub(crate) trials: Vec<Trial>,
    channels: usize,
    pub(crate) resolution: Option<f64>,
    /// The rule that was applied to ties, if there were any, and the time of one of them.
    pub(crate) untied: Option<(Ties, f64)>,
}

fn names_of(trial: &Trial) -> &[String] {
    trial.covariates().map_or(&[], |covariates| covariates.names())
}

impl Events {
    /// Gathers trials that each have `channels` channels. Fails without a trial, on an event in a channel beyond those,
    /// if only some trials' events have marks, and if the trials name different covariates.
    pub fn new(trials: Vec<Trial>, channels: usize) -> Result<Self, EventsError> {
        let channel = trials.iter().map(Trial::highest_channel).max().ok_or(EventsError::NoTrials)?;
        if channel >= channels {
            return Err(EventsError::Channel { channel, channels });
        }
        if trials.iter().any(Trial::has_marks)
            && let Some(bare) = trials.iter().find(|trial| !trial.has_marks() && trial.iter().len() > 0)
        {
            return Err(EventsError::Length { what: "marks", times: bare.iter().len(), found: 0 });
        }
        if trials.iter().any(|trial| names_of(trial) != names_of(&trials[0])) {
            return Err(EventsError::Covariates);
        }
        Ok(Self { trials, channels, resolution: None, untied: None })
    }

    /// One trial of one channel, from sorted times. Fails on a time that is not finite, out of order or after the end.
    pub fn from_times(window: Window, times: Vec<f64>) -> Result<Self, EventsError> {
        Self::new(vec![Trial::new(window, times)?], 1)
    }

    /// States the step to which the times were rounded. No fitted time scale falls below it. Fails unless it is
    /// positive and finite.
    pub fn with_resolution(mut self, value: f64) -> Result<Self, EventsError> {
        if !(value.is_finite() && value > 0.0) {
            return Err(EventsError::Resolution { value });
        }
        self.resolution = Some(value);
        Ok(self)
    }

    /// The trials, empty ones included.
    pub fn trials(&self) -> &[Trial] {
        &self.trials
    }

    /// Gives up the trials.
    pub fn into_trials(self) -> Vec<Trial> {
        self.trials
    }

    /// The number of channels, silent ones included.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// The step to which the times were rounded, when known.
    pub fn resolution(&self) -> Option<f64> {
        self.resolution
    }

    /// The number of events inside the windows.
    pub fn count(&self) -> usize {
        self.trials.iter().map(Trial::count).sum()
    }

    /// The number of events inside the windows, for each channel.
    pub fn channel_counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.channels];
        self.trials.iter().flat_map(Trial::inside).for_each(|event| counts[event.channel] += 1);
        counts
    }

    /// The summed time for which observation was on.
    pub fn exposure(&self) -> f64 {
        self.trials.iter().map(Trial::exposure).sum()
    }

    /// Events for each unit of exposure, all channels together.
    pub fn mean_rate(&self) -> f64 {
        self.count() as f64 / self.exposure()
    }

    /// The length of the longest window.
    pub fn longest(&self) -> f64 {
        self.trials.iter().map(|trial| trial.window().length()).fold(0.0, f64::max)
    }

    /// The window from the earliest start to the latest end.
    pub fn span(&self) -> Window {
        let windows = || self.trials.iter().map(Trial::window);
        let start = windows().map(|window| window.start()).fold(f64::INFINITY, f64::min);
        let reach = |window: &Window| window.start() - start + window.length();
        let last = windows().max_by(|a, b| reach(a).total_cmp(&reach(b))).expect("there is a trial");
        if last.start() == start { last } else { Window::from_length(start, reach(&last)).unwrap_or(last) }
    }

    /// The shortest time scale on which the data say anything: the resolution, or else the smallest positive gap.
    pub fn finest_scale(&self) -> f64 {
        self.resolution.unwrap_or_else(|| self.trials.iter().map(Trial::smallest_gap).fold(self.longest(), f64::min))
    }

    /// Whether the events carry marks.
    pub fn has_marks(&self) -> bool {
        self.trials.iter().any(Trial::has_marks)
    }

    /// Whether there are events, and each carries a place.
    pub fn has_places(&self) -> bool {
        self.trials.iter().any(Trial::has_places)
            && self.trials.iter().all(|trial| trial.has_places() || trial.iter().len() == 0)
    }

    /// The names of the covariates, which all trials share. It is empty if there are none.
    pub fn covariate_names(&self) -> &[String] {
        names_of(&self.trials[0])
    }

    /// Whether two events of a trial, of any channels, share a time.
    pub fn has_ties(&self) -> bool {
        self.trials.iter().any(Trial::has_ties)
    }

    /// The superposition of all channels, as one channel.
    pub fn pooled(&self) -> Self {
        Self { trials: self.trials.iter().map(Trial::without_channels).collect(), channels: 1, ..*self }
    }

    /// One data set for each channel.
    pub fn split_channels(&self) -> Vec<Self> {
        let mut parts = vec![Self { trials: Vec::new(), channels: 1, ..*self }; self.channels];
        for trial in &self.trials {
            let mut events = vec![Vec::new(); self.channels];
            trial.iter().for_each(|event| events[event.channel].push(Event { channel: 0, ..event }));
            for (part, events) in parts.iter_mut().zip(events) {
                part.trials.push(trial.holding(events));
            }
        }
        parts
    }

    /// The events that pass `keep`, in the same windows.
    pub fn filtered(&self, mut keep: impl FnMut(&Event) -> bool) -> Self {
        Self { trials: self.trials.iter().map(|trial| trial.filtered(&mut keep)).collect(), ..*self }
    }

    /// The first `fraction` of every window. Fails unless that leaves some time.
    pub fn truncated(&self, fraction: f64) -> Result<Self, EventsError> {
        let cut = |trial: &Trial| {
            let window =
                Window::from_length(trial.window().start(), trial.window().length() * fraction.clamp(0.0, 1.0))?;
            let early = Trial::from_events(window, trial.iter().take_while(|event| event.offset <= window.length()))?;
            early.observed_like(trial)
        };
        Ok(Self { trials: self.trials.iter().map(cut).collect::<Result<_, _>>()?, ..*self })
    }
}
