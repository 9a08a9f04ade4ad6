//! Events that share a stamp more often than rounding explains.

use pointproc_core::Events;
use pointproc_special::internal::variance_ratio_sf;

/// Ties are batches if they are so many times what rounding would make of events that come at the rate seen one step later.
/// Bursts whose gaps have a density as steep as t^(−3/4) stay below it.
const BEYOND_ROUNDING: f64 = 6.0;

/// A clock is too coarse to show batches once this share of its stamps are followed by the very next. Busy dates are so.
const CROWDED: f64 = 0.5;

/// The sizes of the occurrences, when the events on each time stamp were read as one.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Batches {
    /// For each channel, the number of events on each of its stamps within the windows.
    pub sizes: Vec<Vec<u32>>,
    /// It is there if rounding does not explain them.
    #[doc(hidden)]
    pub excess: Option<Excess>,
}

/// The test of ties against rounding.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Excess {
    /// The chance of so many, if events came at one rate within a step and in the next.
    pub p_value: f64,
    /// The log-likelihood that they gain.
    pub gain: f64,
}

impl Batches {
    /// The events on all stamps.
    pub fn events(&self) -> usize {
        self.sizes.iter().flatten().map(|&size| size as usize).sum()
    }

    /// Those of `events` that still have their ties, and lie on a clock with that `step`.
    pub(super) fn of(events: &Events, step: f64) -> Self {
        let mut sizes: Vec<Vec<u32>> = vec![Vec::new(); events.channels()];
        let mut neighbours = 0.0;
        for trial in events.trials() {
            let mut latest = vec![f64::NEG_INFINITY; events.channels()];
            for event in trial.inside() {
                let gap = event.offset - std::mem::replace(&mut latest[event.channel], event.offset);
                match sizes[event.channel].last_mut() {
                    Some(size) if gap == 0.0 => *size += 1,
                    _ => sizes[event.channel].push(1),
                }
                neighbours += f64::from(gap > 0.0 && gap < 1.5 * step);
            }
        }
        let mut batches = Self { sizes, excess: None };
        let stamps = batches.sizes.iter().map(Vec::len).sum::<usize>() as f64;
        batches.excess = Excess::of(batches.events() as f64 - stamps, neighbours, stamps);
        batches
    }
}

impl Excess {
    /// There are so many `stamps` with so many `ties` on them, and so many `neighbours` among them follow another by one step.
    fn of(ties: f64, neighbours: f64, stamps: f64) -> Option<Self> {
        // A step holds an event with this chance, just after a stamp. Adding one keeps it above 0.
        let occupied = (neighbours + 1.0) / (stamps + 1.0);
        let events_on_a_stamp = -(-occupied).ln_1p() / occupied;
        let by_rounding = stamps * (events_on_a_stamp - 1.0);
        if occupied >= CROWDED || ties <= BEYOND_ROUNDING * by_rounding {
            return None;
        }
        // Among the gaps of no step and of one, the ties are binomial, whose tail is that of a ratio of variances.
        let ratio = ties / by_rounding;
        let p_value = variance_ratio_sf(2.0 * (neighbours + 1.0), 2.0 * ties, ratio);
        Some(Self { p_value, gain: ties * (ratio.ln() - 1.0) + by_rounding })
    }
}
