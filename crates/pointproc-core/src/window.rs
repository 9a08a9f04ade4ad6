use crate::EventsError;

/// The stretch of time `(start, end]` during which events were recorded.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Window {
    start: f64,
    end: f64,
    // Kept apart from `end - start`, which loses digits when `start` is a count of seconds since 1970.
    length: f64,
}

impl Window {
    /// The window `(start, end]`. Fails unless both are finite and `start < end`.
    pub fn new(start: f64, end: f64) -> Result<Self, EventsError> {
        Self { start, end, length: end - start }.checked()
    }

    /// The window `(start, start + length]`, keeping every digit of `length`. Fails unless both ends are finite and
    /// `length` is positive.
    pub fn from_length(start: f64, length: f64) -> Result<Self, EventsError> {
        Self { start, end: start + length, length }.checked()
    }

    fn checked(self) -> Result<Self, EventsError> {
        if self.end.is_finite() && self.length.is_finite() && self.length > 0.0 {
            Ok(self)
        } else {
            Err(EventsError::Window { start: self.start, end: self.end })
        }
    }

    /// When the recording began. An event at this very time is history.
    pub fn start(&self) -> f64 {
        self.start
    }

    /// When the recording ended. An event at this very time is inside.
    pub fn end(&self) -> f64 {
        self.end
    }

    /// How long the recording lasted.
    pub fn length(&self) -> f64 {
        self.length
    }
}
