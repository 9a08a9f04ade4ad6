//! The test of many pairs at one time scale.

use pointproc_core::Progress;
use pointproc_core::internal::map_indexed;
use pointproc_special::internal::dot;

use super::Link;
use super::background::Backgrounds;
use super::correlograms::{BINS, Correlograms};
use super::evidence::{Evidence, shares};
use super::kernel::DECAYS;
use super::size::Sizing;

/// The most pairs from which the kinds of background are learned.
const SAMPLE: usize = 1500;

/// The pairs that one task takes.
const BATCH: usize = 64;

/// A link before its p-value is adjusted.
pub(super) struct Found {
    pub(super) link: Link,
    pub(super) statistic: f64,
}

pub(super) struct Survey<'a> {
    correlograms: &'a Correlograms,
    backgrounds: &'a Backgrounds,
    shares: Vec<f64>,
    /// The evidence of all pairs, if they are few.
    known: Vec<Evidence>,
    /// By how much each channel's bursts raise the variance of a kernel's height, for each decay.
    inflations: Vec<[f64; DECAYS.len()]>,
}

/// One event of a burst meets the other channel much as the next does, so their pairs are not independent.
fn inflations(correlograms: &Correlograms, backgrounds: &Backgrounds) -> Vec<[f64; DECAYS.len()]> {
    let overlaps = DECAYS.map(|decay| {
        let kernel = backgrounds.kernels.iter().position(|kernel| kernel.decay == decay).unwrap_or(0);
        let filter = &backgrounds.kinds[0].filters[kernel];
        let at = |lag: usize| dot(&filter[lag..], &filter[..filter.len() - lag]) / dot(filter, filter);
        (0..BINS).map(|bin| at(bin) + at(bin + 1)).collect::<Vec<f64>>()
    });
    let of_channel = |(channel, &size): (usize, &usize)| {
        let own = correlograms.own(channel);
        let usual = own[3 * BINS / 4..].iter().map(|&count| f64::from(count)).sum::<f64>() / (BINS / 4) as f64;
        let excess: Vec<f64> = own.iter().map(|&count| (f64::from(count) - usual) / size.max(1) as f64).collect();
        overlaps.each_ref().map(|overlap| (1.0 + dot(overlap, &excess)).max(0.2))
    };
    correlograms.sizes().iter().enumerate().map(of_channel).collect()
}

impl<'a> Survey<'a> {
    pub(super) fn new(correlograms: &'a Correlograms, backgrounds: &'a Backgrounds, pairs: &[[usize; 2]]) -> Self {
        let count = pairs.len().min(SAMPLE);
        let evidence =
            |index: usize| Evidence::new(&correlograms.standardised(pairs[index * pairs.len() / count]), backgrounds);
        let sample = map_indexed(count, evidence);
        let shares = shares(&sample.iter().map(Evidence::of_kinds).collect::<Vec<_>>(), backgrounds.kinds.len());
        let known = if count == pairs.len() { sample } else { Vec::new() };
        Self { correlograms, backgrounds, shares, known, inflations: inflations(correlograms, backgrounds) }
    }

    /// What `conclude` makes of each direction of the `pairs` that it was made with, given the statistic.
    fn each<T: Send>(
        &self,
        pairs: &[[usize; 2]],
        progress: &Progress,
        conclude: impl Fn(Sizing, f64) -> T + Sync,
    ) -> Vec<T> {
        let of_pair = |index: usize| {
            let pair = pairs[index];
            let fresh =
                self.known.is_empty().then(|| Evidence::new(&self.correlograms.standardised(pair), self.backgrounds));
            let evidence = fresh.as_ref().unwrap_or_else(|| &self.known[index]);
            [0, 1].map(|side| {
                let (statistic, kind) = evidence.weigh(side, &self.shares);
                let direction = evidence.0[kind][side];
                let decay = self.backgrounds.kernels[direction.kernel].decay;
                let place = DECAYS.iter().position(|&other| other == decay).unwrap_or(0);
                let inflation = (self.inflations[pair[0]][place] * self.inflations[pair[1]][place]).max(1.0);
                let pair = [pair[side], pair[1 - side]];
                let sizing = Sizing {
                    correlograms: self.correlograms,
                    backgrounds: self.backgrounds,
                    pair,
                    kind,
                    direction,
                    inflation,
                };
                conclude(sizing, statistic / inflation)
            })
        };
        let batch =
            |batch: usize| (batch * BATCH..pairs.len().min((batch + 1) * BATCH)).flat_map(of_pair).collect::<Vec<T>>();
        progress.map("testing pairs", pairs.len().div_ceil(BATCH), batch).into_iter().flatten().collect()
    }

    /// Each direction's statistic, and the decay of its best kernel.
    pub(super) fn statistics(&self, pairs: &[[usize; 2]]) -> Vec<(f64, usize)> {
        self.each(pairs, &Progress::default(), |sizing, statistic| {
            (statistic, self.backgrounds.kernels[sizing.direction.kernel].decay)
        })
    }

    /// The links in both directions, with intervals of `z` standard errors.
    pub(super) fn links(&self, pairs: &[[usize; 2]], z: f64, progress: &Progress) -> Vec<Found> {
        self.each(pairs, progress, |sizing, statistic| {
            let p_value = self.backgrounds.p_value(statistic);
            let [effect, error] = sizing.effect(p_value < 0.01, z);
            let kernel = self.backgrounds.kernels[sizing.direction.kernel];
            let link = Link {
                source: sizing.pair[0],
                target: sizing.pair[1],
                effect,
                interval: [effect - z * error, effect + z * error],
                delay: (kernel.delay as f64 + 0.5) * self.correlograms.width,
                decay: kernel.decay as f64 * self.correlograms.width,
                p_value,
                adjusted: 1.0,
                rejected: false,
            };
            Found { link, statistic }
        })
    }
}
