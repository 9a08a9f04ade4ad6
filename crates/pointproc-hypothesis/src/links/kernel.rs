//! The shapes that a link may have: a step after some delay, which then decays. All lengths are in bins.

use std::ops::Range;

use super::correlograms::{BINS, Profile};

pub(super) const DECAYS: [usize; 3] = [2, 4, 8];
const DELAYS: [usize; 9] = [0, 1, 2, 3, 4, 5, 6, 8, 10];

/// The further delays that are tried when the user has set the largest lag.
const LATE: [usize; 8] = [12, 14, 16, 19, 22, 25, 28, 32];

/// A shape that is over sooner cannot be told from common input that comes a little earlier to one channel.
const SHORTEST: usize = 4;

#[derive(Debug, Clone, Copy)]
pub(super) struct Kernel {
    pub(super) delay: usize,
    pub(super) decay: usize,
}

/// The lag of a bin's middle.
pub(super) fn lag(bin: usize) -> f64 {
    bin as f64 + 0.5 - BINS as f64
}

impl Kernel {
    pub(super) fn all(with_late: bool) -> Vec<Self> {
        let delays = DELAYS.iter().chain(LATE.iter().filter(|_| with_late));
        let all = delays.flat_map(|&delay| DECAYS.map(|decay| Self { delay, decay }));
        all.filter(|kernel| kernel.delay + kernel.decay >= SHORTEST).collect()
    }

    /// Its height in each bin, as a link towards later lags, or else towards earlier ones.
    pub(super) fn profile(self, is_forward: bool) -> Profile {
        std::array::from_fn(|bin| {
            let since = if is_forward { lag(bin) } else { -lag(bin) } - self.delay as f64;
            if since > 0.0 { (-since / self.decay as f64).exp() } else { 0.0 }
        })
    }

    /// The bins that hold all but a few percent of it.
    pub(super) fn bins(self, is_forward: bool) -> Range<usize> {
        let first = self.delay.saturating_sub(1);
        let last = (self.delay + 9 * self.decay / 2).min(BINS - 2);
        if is_forward { BINS + first..BINS + last } else { BINS - last..BINS - first }
    }
}
