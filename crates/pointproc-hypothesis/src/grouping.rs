//! Whether residuals that share a phase of a cycle, a time in the trial, or a unit, lean the same way.
//!
//! A residual belongs to the group in which its gap begins. That is known before the gap ends, so under the model the
//! sum of a group's centred residuals is a martingale. The sum of those sums' squares is read as a χ² variable with the
//! same variance.

use pointproc_core::Events;
use pointproc_special::internal::chi_squared_sf;

/// The parts of a cycle, and the most parts of a trial.
const PHASES: usize = 8;
const MOST_PARTS: usize = 40;

/// Sums and counts, for each channel and group.
struct Tally {
    groups: usize,
    sums: Vec<[f64; 2]>,
    /// The sum of the squares of the sums that each residual was added to.
    variation: f64,
}

impl Tally {
    fn new(channels: usize, groups: usize) -> Self {
        Self { groups, sums: vec![[0.0; 2]; channels * groups], variation: 0.0 }
    }

    #[inline]
    fn add(&mut self, channel: usize, group: usize, value: f64) {
        let [sum, count] = &mut self.sums[channel * self.groups + group.min(self.groups - 1)];
        self.variation += *sum * *sum;
        *sum += value;
        *count += 1.0;
    }

    /// `squares` is the sum of the residuals' squares.
    fn p_value(&self, squares: f64) -> f64 {
        let total = |term: fn(f64, f64) -> f64| self.sums.iter().map(|&[sum, count]| term(sum, count)).sum::<f64>();
        let pairs = total(|_, count| count * (count - 1.0));
        if pairs < 20.0 || !(squares > 0.0) {
            return 1.0;
        }
        // In small groups one burst weighs much, so the variance is taken from the sums themselves if that is larger.
        let count = total(|_, count| count);
        let are_small = count < 5.0 * total(|_, count| count.min(1.0));
        let freedom = count * count / if are_small { pairs.max(2.0 * self.variation * count / squares) } else { pairs };
        chi_squared_sf(freedom, freedom * total(|sum, _| sum * sum) / squares)
    }
}

/// The p-values along the cycles, along the trials and between them; `None` where there is no such thing to look along.
/// `uniforms` holds the residuals of each channel in turn.
pub(crate) fn p_values(uniforms: &[f64], events: &Events, periods: &[f64]) -> [Option<f64>; 3] {
    let channels = events.channels();
    let trials = events.trials().len();
    let has_trials = trials > 1 && channels * trials <= 10_000_000;
    if !has_trials && periods.is_empty() {
        return [None; 3];
    }
    let mut cycles: Vec<Tally> = periods.iter().map(|_| Tally::new(channels, PHASES)).collect();
    let mut parts = Tally::new(channels, ((uniforms.len() / channels).isqrt() / 2).clamp(2, MOST_PARTS));
    let mut units = Tally::new(channels, if has_trials { trials } else { 1 });
    let longest = events.longest();
    let counts = events.channel_counts();
    let mut next: Vec<usize> = (0..channels).map(|channel| counts[..channel].iter().sum()).collect();
    let mut began: Vec<Option<(usize, f64)>> = vec![None; channels];
    let mut squares = 0.0;
    for (index, trial) in events.trials().iter().enumerate() {
        for event in trial.inside() {
            let value = uniforms[next[event.channel]] - 0.5;
            next[event.channel] += 1;
            let Some((unit, offset)) = began[event.channel].replace((index, event.offset)) else { continue };
            squares += value * value;
            let start = events.trials()[unit].window().start();
            for (tally, period) in cycles.iter_mut().zip(periods) {
                tally.add(
                    event.channel,
                    (((start % period + offset) / period).rem_euclid(1.0) * PHASES as f64) as usize,
                    value,
                );
            }
            parts.add(event.channel, (offset / longest * parts.groups as f64) as usize, value);
            units.add(event.channel, unit, value);
        }
    }
    let cycle = cycles.iter().map(|tally| tally.p_value(squares)).reduce(f64::min);
    [
        cycle.map(|smallest| (smallest * periods.len() as f64).min(1.0)),
        has_trials.then(|| parts.p_value(squares)),
        has_trials.then(|| units.p_value(squares)),
    ]
}
