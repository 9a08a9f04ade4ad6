//! The pairs of events of any two channels, counted by their lag.

use pointproc_core::Progress;

use super::trains::{Merged, Trains};

/// The bins on each side of lag 0.
pub(super) const BINS: usize = 40;

/// One number for each bin, from the most negative lag on.
pub(super) type Profile = [f64; 2 * BINS];

/// With fewer trials, pairing them anew would add more noise than it takes away.
const FEWEST_TRIALS: usize = 5;

/// The most other trials with which each is paired.
const SHIFTS: usize = 8;

#[derive(Debug, Clone)]
pub(super) struct Correlograms {
    pub(super) width: f64,
    sizes: Vec<usize>,
    /// For each source, by target and then by positive lag.
    counts: Vec<Vec<u32>>,
    /// The same between different trials, which shows what a shared stimulus alone would give.
    crossed: Vec<Vec<u32>>,
    shifts: usize,
}

fn joined(rows: &[Vec<u32>], [source, target]: [usize; 2]) -> [u32; 2 * BINS] {
    std::array::from_fn(|bin| match bin.checked_sub(BINS) {
        Some(lag) => rows[source][target * BINS + lag],
        None => rows[target][source * BINS + BINS - 1 - bin],
    })
}

/// Anscombe's root of a count, whose variance is about 1, and less for counts under 2.
fn root(count: f64) -> f64 {
    2.0 * (count + 0.375).sqrt()
}

impl Correlograms {
    pub(super) fn new(trains: &Trains, chosen: &[usize], width: f64, progress: &Progress) -> Self {
        Self::of_merged(&trains.merged(chosen), trains.tick, width, progress)
    }

    pub(super) fn of_merged(merged: &Merged, tick: Option<f64>, width: f64, progress: &Progress) -> Self {
        let channels = merged.places.len();
        let trials = merged.starts.len() - 1;
        let shifts = if trials < FEWEST_TRIALS { 0 } else { SHIFTS.min(trials - 1) };
        // The edges lie between the ticks, and lag 0 has no bin.
        let lags = [tick.map_or(0.0, |tick| tick / 2.0), width * BINS as f64];
        let per_width = 1.0 / width;
        let row = |source: usize, shifts: std::ops::Range<usize>| {
            let mut counts = vec![0u32; if shifts.is_empty() { 0 } else { channels * BINS }];
            for shift in shifts {
                merged.follow(source, shift, lags, |target, lag| {
                    counts[target * BINS + ((lag * per_width) as u32 as usize).min(BINS - 1)] += u32::from(lag > 0.0);
                });
            }
            counts
        };
        let rows = progress.map("counting pairs", channels, |source| (row(source, 0..1), row(source, 1..shifts + 1)));
        let (counts, crossed) = rows.into_iter().unzip();
        Self { width, sizes: merged.places.iter().map(Vec::len).collect(), counts, crossed, shifts }
    }

    /// The events of each channel.
    pub(super) fn sizes(&self) -> &[usize] {
        &self.sizes
    }

    pub(super) fn counts(&self, pair: [usize; 2]) -> [u32; 2 * BINS] {
        joined(&self.counts, pair)
    }

    /// A channel's own later events, by lag.
    pub(super) fn own(&self, channel: usize) -> &[u32] {
        &self.counts[channel][channel * BINS..][..BINS]
    }

    /// The counts that the other trials give, if there are enough trials.
    fn predicted(&self, pair: [usize; 2]) -> Option<Profile> {
        (self.shifts > 0).then(|| joined(&self.crossed, pair).map(|count| f64::from(count) / self.shifts as f64))
    }

    /// The variance of a count less its prediction, over that of the count.
    pub(super) fn noise(&self) -> f64 {
        if self.shifts > 0 { 1.0 + 1.0 / self.shifts as f64 } else { 1.0 }
    }

    /// The counts less what the other trials predict.
    pub(super) fn excess(&self, pair: [usize; 2]) -> Profile {
        let counts = self.counts(pair);
        let predicted = self.predicted(pair).unwrap_or([0.0; 2 * BINS]);
        std::array::from_fn(|bin| f64::from(counts[bin]) - predicted[bin])
    }

    /// The same on a scale on which the noise is 1, and with a mean of 0.
    pub(super) fn standardised(&self, pair: [usize; 2]) -> Profile {
        let mut roots = self.counts(pair).map(|count| root(f64::from(count)));
        if let Some(predicted) = self.predicted(pair) {
            roots
                .iter_mut()
                .zip(predicted)
                .for_each(|(value, count)| *value = (*value - root(count)) / self.noise().sqrt());
        }
        let mean = roots.iter().sum::<f64>() / roots.len() as f64;
        roots.map(|value| value - mean)
    }
}
