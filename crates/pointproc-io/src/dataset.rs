use pointproc_core::Events;

use crate::Axis;

/// Events, with what the file said about them.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Dataset {
    /// The events. Dates count in the axis's unit from the start of 1970, UTC.
    pub events: Events,
    /// How times are spelled.
    pub axis: Axis,
    /// The label of each channel.
    pub channel_names: Vec<String>,
    /// Every choice that was made in reading.
    pub notes: Vec<String>,
}

impl From<Events> for Dataset {
    fn from(events: Events) -> Self {
        Self {
            channel_names: (1..=events.channels()).map(|number| number.to_string()).collect(),
            events,
            axis: Axis::default(),
            notes: Vec::new(),
        }
    }
}
