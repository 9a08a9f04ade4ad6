/// Why some numbers do not make a sequence of events.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its variant and fields mean")]
pub enum EventsError {
    #[error("the window from {start} to {end} is empty or not finite; give an end that is later than the start")]
    #[non_exhaustive]
    Window { start: f64, end: f64 },
    #[error("event {position} has the {what} {value}; it must be a finite number")]
    #[non_exhaustive]
    NotFinite { position: usize, what: &'static str, value: f64 },
    #[error("event {position} at {time} is earlier than the one before it, at {previous}; sort the times first")]
    #[non_exhaustive]
    Unsorted { position: usize, time: f64, previous: f64 },
    #[error("the event at {time} is after the window's end, {end}; give a later end")]
    #[non_exhaustive]
    AfterEnd { time: f64, end: f64 },
    #[error("there are {times} times but {found} {what}; give one for each event")]
    #[non_exhaustive]
    Length { what: &'static str, times: usize, found: usize },
    #[error("an event is in channel {channel}, but there are only {channels} channels, counted from 0")]
    #[non_exhaustive]
    Channel { channel: usize, channels: usize },
    #[error("the event at {time} lies where observation was off; leave it out, or widen the stretches")]
    #[non_exhaustive]
    Unobserved { time: f64 },
    #[error(
        "covariates need the same names in every trial, and rows in order of time with a finite value for each name"
    )]
    Covariates,
    #[error("there are no trials; give at least one, even if it is empty")]
    NoTrials,
    #[error("the resolution {value} is not a positive, finite number")]
    #[non_exhaustive]
    Resolution { value: f64 },
    #[error("{count} events repeat an earlier time, the first at {time}; dither, merge or keep the ties")]
    #[non_exhaustive]
    Ties { count: usize, time: f64 },
}
