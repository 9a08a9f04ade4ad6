//! A forecast, and how simulated futures are summed up into one.

use pointproc_models::internal::{Cells, MAGNITUDE_TOLERANCE};
use pointproc_special::internal::{quantile, sorted};

use super::options::ForecastOptions;

/// The times within the horizon at which the count so far is given.
pub(super) const STEPS: usize = 24;

/// What comes next for one trial or unit, from its own age and record.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct TrialForecast {
    /// The mean number of its events in the horizon.
    pub expected: f64,
    /// The quantiles of that number.
    pub quantiles: [f64; 3],
    /// The probability that it is not zero.
    pub probability_at_least_one: f64,
}

/// The earthquakes from one magnitude up, in one length of time from the horizon's start.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct MagnitudeForecast {
    /// The length of time, in days.
    pub days: f64,
    /// The least magnitude.
    pub magnitude: f64,
    /// Their mean number.
    pub expected: f64,
    /// The quantiles of that number.
    pub quantiles: [f64; 3],
    /// The probability that it is not zero.
    pub probability_at_least_one: f64,
}

/// Where events are expected, in squares of longitude and latitude.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ForecastGrid {
    /// The squares' size in degrees.
    pub cell: f64,
    /// The longitude and latitude of the middle of each.
    pub middles: Vec<[f64; 2]>,
    /// The mean number of events in each. They sum to the forecast's own.
    pub expected: Vec<f64>,
    /// The lower and upper edge of each bin of magnitude, and its share of the events.
    pub magnitudes: Vec<[f64; 3]>,
    pub(crate) outline: Vec<[f64; 2]>,
    pub(crate) cells: Cells,
}

/// What comes next, for all channels and trials together. Quantiles are at 5%, 50% and 95%, unless the level is set.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Forecast {
    /// When the horizon starts. Trials that ended earlier are continued from their own ends.
    pub start: f64,
    /// Its length.
    pub horizon: f64,
    /// The mean number of events in it.
    pub expected: f64,
    /// The quantiles of that number.
    pub quantiles: [f64; 3],
    /// The probability that it is not zero.
    pub probability_at_least_one: f64,
    /// The quantiles of the wait from the horizon's start to the next event; infinite if it may never come.
    pub time_to_next: [f64; 3],
    /// The probability of a mark above the one asked about.
    pub probability_above: Option<f64>,
    /// The quantiles of the count so far, at equal steps up to the horizon's end.
    pub growth: Vec<[f64; 3]>,
    /// The chance that lies between the outer quantiles.
    pub level: f64,
    /// The forecast of each trial, if those were asked for.
    pub trials: Vec<TrialForecast>,
    /// For earthquakes: the counts from each magnitude up, in a day, a week and a month.
    pub magnitudes: Vec<MagnitudeForecast>,
    /// For earthquakes: the events that one triggers directly within the horizon, on average.
    pub branching_ratio: Option<f64>,
    /// For a model in space: where they are expected.
    pub grid: Option<ForecastGrid>,
    /// The futures that were simulated.
    pub paths: usize,
    /// How many of them were stopped at the cap.
    pub capped: usize,
    /// What a reader should know.
    pub notes: Vec<String>,
}

/// The chances at which the quantiles of a forecast lie.
pub(crate) fn chances(level: f64) -> [f64; 3] {
    [(1.0 - level) / 2.0, 0.5, (1.0 + level) / 2.0].map(|chance| (chance * 1e12).round() / 1e12)
}

/// One simulated future.
pub(super) struct Path {
    /// The count of each leg, or of each cell of a table, if those are wanted.
    pub(super) parts: Vec<u32>,
    /// The count in each step of the horizon.
    counts: [u32; STEPS],
    pub(super) wait: f64,
    highest: f64,
    /// All events simulated, those before the horizon too.
    pub(super) work: usize,
    pub(super) capped: bool,
}

impl Path {
    pub(super) fn new(parts: usize) -> Self {
        Self {
            parts: vec![0; parts],
            counts: [0; STEPS],
            wait: f64::INFINITY,
            highest: f64::NEG_INFINITY,
            work: 0,
            capped: false,
        }
    }

    /// Counts so many `events` at that `share` of the horizon.
    pub(super) fn count(&mut self, share: f64, events: u32, mark: Option<f64>) {
        let count = &mut self.counts[((share * STEPS as f64) as usize).min(STEPS - 1)];
        *count = count.saturating_add(events);
        self.highest = self.highest.max(mark.unwrap_or(f64::NEG_INFINITY));
    }

    /// Counts events without marks between two shares of the horizon, if those lie in one step. Says whether they do.
    pub(super) fn count_together(&mut self, shares: [f64; 2], count: usize) -> bool {
        let [first, last] = shares.map(|share| (share * STEPS as f64) as usize);
        let are_together = shares[0] > 0.0 && first == last && last < STEPS;
        if are_together {
            self.counts[first] += count as u32;
        }
        are_together
    }

    fn until(&self, step: usize) -> f64 {
        self.counts[..=step].iter().map(|&count| f64::from(count)).sum()
    }
}

/// All the futures.
pub(super) struct Futures<'a> {
    pub(super) paths: Vec<Path>,
    pub(super) options: &'a ForecastOptions,
}

impl Futures<'_> {
    fn quantiles(&self, of: impl Fn(&Path) -> f64) -> [f64; 3] {
        let all = sorted(self.paths.iter().map(of).collect());
        chances(self.options.level).map(|chance| quantile(&all, chance))
    }

    fn mean(&self, of: impl Fn(&Path) -> f64) -> f64 {
        self.paths.iter().map(of).sum::<f64>() / self.paths.len() as f64
    }

    /// The law of one of the paths' parts.
    pub(super) fn part(&self, part: usize) -> TrialForecast {
        TrialForecast {
            expected: self.mean(|path| f64::from(path.parts[part])),
            quantiles: self.quantiles(|path| f64::from(path.parts[part])),
            probability_at_least_one: self.mean(|path| f64::from(path.parts[part] > 0)),
        }
    }

    /// The forecast for the horizon from `start`, with each future cut off at `cap` events.
    pub(super) fn forecast(&self, start: f64, horizon: f64, cap: usize) -> Forecast {
        let count = self.paths.len();
        let capped = self.paths.iter().filter(|path| path.capped).count();
        let note = format!(
            "Warning: {capped} of {count} simulated futures were capped at {cap} events, so the expected count is a lower \
             bound (see --max-events)."
        );
        Forecast {
            start,
            horizon,
            expected: self.mean(|path| path.until(STEPS - 1)),
            quantiles: self.quantiles(|path| path.until(STEPS - 1)),
            probability_at_least_one: self.mean(|path| f64::from(path.until(STEPS - 1) > 0.0 || path.capped)),
            time_to_next: self.quantiles(|path| path.wait),
            probability_above: self
                .options
                .above
                .map(|mark| self.mean(|path| f64::from(path.highest >= mark - MAGNITUDE_TOLERANCE))),
            growth: (0..STEPS).map(|step| self.quantiles(|path| path.until(step))).collect(),
            level: self.options.level,
            trials: Vec::new(),
            magnitudes: Vec::new(),
            branching_ratio: None,
            grid: None,
            paths: count,
            capped,
            notes: Vec::from_iter((capped > 0).then_some(note)),
        }
    }
}
