//! Tables that are already in memory.

use std::sync::Arc;

/// The values of one column of a [`Frame`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Values {
    /// NaN is a missing one.
    Numbers(Vec<f64>),
    /// Each stands for its shortest decimal.
    Singles(Vec<f32>),
    /// Whole numbers, of which no digit is lost.
    Integers(Vec<i64>),
    /// Dates and times.
    Moments {
        /// Ticks since the start of 1970, UTC. The least `i64` is a missing one.
        ticks: Vec<i64>,
        /// The nanoseconds in a tick.
        tick: i64,
        /// The minutes by which each one's clock is ahead of UTC; empty if they have no zone.
        ahead: Vec<i16>,
    },
    /// Text.
    Labels {
        /// The place of each among the labels. Any other number is a missing one.
        codes: Vec<i64>,
        /// The distinct texts.
        labels: Vec<String>,
    },
}

impl Values {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Numbers(values) => values.len(),
            Self::Singles(values) => values.len(),
            Self::Integers(values) | Self::Moments { ticks: values, .. } | Self::Labels { codes: values, .. } => {
                values.len()
            }
        }
    }
}

/// Typed columns, which are read by the same rules as those of a file.
///
/// ```
/// use pointproc_io::{Frame, ReadOptions, Values, read};
///
/// let frame = Frame::new()
///     .column("time", Values::Numbers(vec![0.5, 1.25, 3.0]))
///     .column("neuron", Values::Integers(vec![7, 9, 7]));
/// let data = read("spikes", &ReadOptions::new().stand_ins(vec![("spikes".into(), frame.into())]))?;
/// assert_eq!(data.channel_names, ["7", "9"]);
/// # Ok::<(), pointproc_io::ReadError>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Frame {
    pub(crate) columns: Vec<(String, Values)>,
    pub(crate) statements: Vec<(String, String)>,
    pub(crate) notes: Vec<String>,
    pub(crate) has_roles: bool,
    /// How many of the last columns only describe the trains.
    pub(crate) properties: usize,
    pub(crate) support: Option<Vec<[f64; 2]>>,
}

impl Frame {
    /// A frame with no columns.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a column. If all names are empty, the frame has no header.
    #[must_use]
    pub fn column(mut self, name: &str, values: Values) -> Self {
        self.columns.push((name.into(), values));
        self
    }

    /// States its `start`, `end`, `channels` or `trials`, as a file's `# pointproc` line does. An option overrules it.
    #[must_use]
    pub fn stating(mut self, key: &str, value: &str) -> Self {
        self.statements.push((key.into(), value.into()));
        self
    }

    /// Adds a sentence to the notes on how it was read.
    #[must_use]
    pub fn note(mut self, text: &str) -> Self {
        self.notes.push(text.into());
        self
    }

    /// Says that its columns are the time, the channel and perhaps the trial, in that order.
    #[must_use]
    pub fn of_trains(self) -> Self {
        Self { has_roles: true, ..self }
    }

    /// Adds a column that has no role, after those [of trains](Self::of_trains). Conditions can select on it.
    #[must_use]
    pub fn property(self, name: &str, values: Values) -> Self {
        Self { properties: self.properties + 1, ..self }.column(name, values)
    }

    /// Says in which stretches of time its events could be seen at all. Any [windows](crate::ReadOptions::windows) are cut to them.
    #[must_use]
    pub fn observed_in(self, stretches: Vec<[f64; 2]>) -> Self {
        Self { support: Some(stretches), ..self }
    }

    /// Its columns, with their names.
    pub fn columns(&self) -> &[(String, Values)] {
        &self.columns
    }

    /// What it [states](Self::stating).
    pub fn statements(&self) -> &[(String, String)] {
        &self.statements
    }
}

/// What is read in place of a file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum StandIn {
    /// Typed columns.
    Frame(Arc<Frame>),
    /// The content of a file.
    Bytes(Arc<[u8]>),
}

impl From<Frame> for StandIn {
    fn from(frame: Frame) -> Self {
        Self::Frame(frame.into())
    }
}
