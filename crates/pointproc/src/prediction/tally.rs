//! Counts simulated earthquakes: in the horizon, and from each magnitude up in a day, a week and a month.

use pointproc_models::internal::MAGNITUDE_TOLERANCE;

use super::outcome::{Futures, MagnitudeForecast, Path};

/// The lengths of time in the table, in days.
const SPANS: [f64; 3] = [1.0, 7.0, 30.0];

pub(super) struct Tally {
    /// The least magnitude of each row.
    rows: Vec<f64>,
    /// The length of a day, and that of the horizon.
    day: f64,
    horizon: f64,
    spans: &'static [f64],
}

impl Tally {
    /// It has a row for the threshold, and for each whole magnitude up to `top`.
    pub(super) fn new(threshold: f64, top: f64, day: f64, horizon: f64) -> Self {
        let wholes =
            ((threshold + MAGNITUDE_TOLERANCE).floor() as i32 + 1..).map(f64::from).take_while(|&whole| whole <= top);
        Self { rows: [threshold].into_iter().chain(wholes.take(12)).collect(), day, horizon, spans: &SPANS }
    }

    /// Leaves out the spans beyond the horizon for which `is_tame(length)` fails.
    pub(super) fn limited(self, is_tame: impl Fn(f64) -> bool) -> Self {
        let lengths = SPANS.iter().map(|days| days * self.day);
        let count = lengths.take_while(|&length| length <= self.horizon || is_tame(length)).count();
        Self { spans: &SPANS[..count], ..self }
    }

    /// How long a future must run from the horizon's start.
    pub(super) fn reach(&self) -> f64 {
        self.horizon.max(self.spans.last().map_or(0.0, |days| days * self.day))
    }

    pub(super) fn path(&self) -> Path {
        Path::new(self.spans.len() * self.rows.len())
    }

    /// Takes in an event that comes so long after the horizon's start.
    pub(super) fn record(&self, path: &mut Path, elapsed: f64, magnitude: f64) {
        path.work += 1;
        if elapsed <= 0.0 {
            return;
        }
        path.wait = path.wait.min(elapsed);
        if elapsed <= self.horizon {
            path.count(elapsed / self.horizon, 1, Some(magnitude));
        }
        let reached = self.rows.iter().take_while(|&&row| row <= magnitude).count();
        for (cells, _) in
            path.parts.chunks_mut(self.rows.len()).zip(self.spans).filter(|span| elapsed <= span.1 * self.day)
        {
            cells[..reached].iter_mut().for_each(|count| *count += 1);
        }
    }

    pub(super) fn table(&self, futures: &Futures) -> Vec<MagnitudeForecast> {
        let cell = |index: usize| {
            let part = futures.part(index);
            MagnitudeForecast {
                days: SPANS[index / self.rows.len()],
                magnitude: self.rows[index % self.rows.len()],
                expected: part.expected,
                quantiles: part.quantiles,
                probability_at_least_one: part.probability_at_least_one,
            }
        };
        (0..self.spans.len() * self.rows.len()).map(cell).collect()
    }
}
