/// A kind of effect. Sentences and panels match on it with no default, so a new kind does not compile without them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum EffectKind {
    /// A slow change along the clock.
    Trend,
    /// One course within every trial.
    Response,
    /// A course that repeats.
    Cycle,
    /// The time since the channel's last event.
    Gap,
    /// The lengths of the last few gaps.
    Memory,
    /// The channel's events before the last.
    History,
    /// The events of another channel.
    Channels,
    /// A level for each trial.
    Trials,
    /// A unit's count so far, against a typical unit's.
    Record,
}

impl EffectKind {
    /// Its name in options, specs and JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Trend => "trend",
            Self::Response => "response",
            Self::Cycle => "cycle",
            Self::Gap => "gap",
            Self::Memory => "memory",
            Self::History => "history",
            Self::Channels => "channels",
            Self::Trials => "trials",
            Self::Record => "record",
        }
    }
}
