use super::correlograms::{BINS, Correlograms};

/// What the events of one channel do to another.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// The channel that acts, counted from 0.
    pub source: usize,
    /// The channel on which it acts.
    pub target: usize,
    /// The extra events of the target for each event of the source; negative for inhibition.
    pub effect: f64,
    /// Its interval.
    pub interval: [f64; 2],
    /// The lag at which the effect sets in.
    pub delay: f64,
    /// The time in which it then fades by a factor of e, to within a factor of two.
    pub decay: f64,
    /// The p-value of this pair alone. It allows for the delays and time scales that were tried.
    pub p_value: f64,
    /// The Benjamini-Hochberg adjusted p-value, over all ordered pairs.
    pub adjusted: f64,
    /// Whether that is at most the false discovery rate.
    pub rejected: bool,
}

/// The outcome of [`links`](super::links).
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Links {
    /// Every ordered pair, by source and then by target.
    pub links: Vec<Link>,
    /// The largest lag that was looked at.
    pub max_lag: f64,
    /// The false discovery rate.
    pub fdr: f64,
    /// The level of the intervals.
    pub level: f64,
    /// What a reader should know.
    pub notes: Vec<String>,
    pub(super) correlograms: Correlograms,
}

impl Links {
    /// The links that were found, surest first.
    pub fn found(&self) -> Vec<&Link> {
        let mut found: Vec<&Link> = self.links.iter().filter(|link| link.rejected).collect();
        found.sort_by(|a, b| a.p_value.total_cmp(&b.p_value).then(b.effect.abs().total_cmp(&a.effect.abs())));
        found
    }

    /// The middle of each bin of a correlogram, as the target's time less the source's.
    pub fn lags(&self) -> Vec<f64> {
        (0..2 * BINS).map(|bin| (bin as f64 + 0.5 - BINS as f64) * self.correlograms.width).collect()
    }

    /// The pairs of events at each of the [`lags`](Self::lags); `None` if there is no such channel. Pairs at the very same
    /// time are not counted.
    pub fn correlogram(&self, source: usize, target: usize) -> Option<Vec<u32>> {
        (source.max(target) < self.correlograms.sizes().len())
            .then(|| self.correlograms.counts([source, target]).to_vec())
    }
}
