//! One event, and many as columns.

/// One event of a [`Trial`](crate::Trial).
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// Time since the start of the window; zero or negative for history.
    pub offset: f64,
    /// Which source it came from, counted from 0.
    pub channel: usize,
    /// Its size, such as a magnitude.
    pub mark: Option<f64>,
    /// Where it happened: its longitude and latitude, in degrees.
    pub place: Option<[f64; 2]>,
}

impl Event {
    /// An event at `offset` after the start of its window.
    pub fn new(offset: f64, channel: usize, mark: Option<f64>) -> Self {
        Self { offset, channel, mark, place: None }
    }

    /// The same event at a longitude and latitude.
    #[must_use]
    pub fn at(self, place: [f64; 2]) -> Self {
        Self { place: Some(place), ..self }
    }
}

/// Events in any order. A column that no event has is empty.
#[derive(Debug, Clone, Default)]
#[allow(missing_docs, reason = "they are the fields of an event")]
pub struct Columns {
    pub offsets: Vec<f64>,
    pub channels: Vec<u32>,
    pub marks: Vec<f64>,
    pub places: Vec<[f64; 2]>,
}

impl Columns {
    #[inline]
    pub(crate) fn push(&mut self, event: Event) {
        self.offsets.push(event.offset);
        self.channels.push(u32::try_from(event.channel).unwrap_or(u32::MAX));
        self.marks.extend(event.mark);
        self.places.extend(event.place);
    }

    /// Puts them in order of time, and keeps the order of tied ones.
    pub(crate) fn sort(&mut self) {
        fn arrange<T: Copy>(column: &mut Vec<T>, order: &[(f64, usize)]) {
            if column.len() == order.len() {
                *column = order.iter().map(|entry| column[entry.1]).collect();
            }
        }
        if self.offsets.is_sorted() {
            return;
        }
        let mut order: Vec<(f64, usize)> = self.offsets.iter().copied().zip(0..).collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.offsets.iter_mut().zip(&order).for_each(|(offset, entry)| *offset = entry.0);
        arrange(&mut self.channels, &order);
        arrange(&mut self.marks, &order);
        arrange(&mut self.places, &order);
    }
}
