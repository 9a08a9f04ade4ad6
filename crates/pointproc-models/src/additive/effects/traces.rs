//! What the effects of a channel's own events and of other channels' events have in common.
//!
//! The features are ln(1 + Σ e^(−age/τ)) for a few τ. The logarithm tames their growth in a burst. A channel's own last
//! event is left to `gap`, or the two effects could cancel and neither curve would mean anything.

use pointproc_special::internal::geometric_grid;

use crate::additive::past::SCALES;
use crate::additive::spline::ridge;
use crate::additive::{Effect, EffectKind, Features, Past, Plan};

/// How hard ln λ is braked as the slowest sum passes the most that was seen.
const BRAKE: f64 = 20.0;

#[derive(Debug)]
pub(super) struct Traces {
    kind: EffectKind,
    source: usize,
    is_own: bool,
    scales: [f64; SCALES],
    /// Each sum's mean, and the most that was seen of it.
    usual: [f64; SCALES],
    most: [f64; SCALES],
}

impl Traces {
    pub(super) fn planned(kind: EffectKind, plan: &Plan, source: usize, receiver: usize) -> Option<Self> {
        let events = Some(&plan.channels[source]).filter(|events| events.count() >= 20)?;
        let scales: [f64; SCALES] = plan.scales.as_chunks().0[source];
        let mut most = [0f64; SCALES];
        for trial in events.trials() {
            let mut past = Past::new(0.0, &scales);
            for &offset in trial.all_offsets() {
                past.record(0, offset);
                most = std::array::from_fn(|scale| most[scale].max(past.channels[0].trace(scale, offset)));
            }
        }
        let usual = scales.map(|scale| events.mean_rate() * scale);
        Some(Self { kind, source, is_own: source == receiver, scales, usual, most })
    }

    pub(super) fn restored(kind: EffectKind, form: &[f64], receiver: usize, channels: usize) -> Option<Self> {
        let (&source, rest) = form.split_first()?;
        let (&[scales, usual, most], []) = rest.as_chunks() else { return None };
        let is_valid = (0.0..channels as f64).contains(&source) && rest.iter().all(|&value| value > 0.0);
        is_valid.then_some(Self {
            kind,
            source: source as usize,
            is_own: source as usize == receiver,
            scales,
            usual,
            most,
        })
    }

    #[inline]
    fn feature(&self, past: &Past, scale: usize, offset: f64) -> f64 {
        (1.0 + past.channels[self.source].trace_less(f64::from(self.is_own), scale, offset).min(self.most[scale])).ln()
    }
}

impl Effect for Traces {
    fn kind(&self) -> EffectKind {
        self.kind
    }

    fn form(&self) -> Vec<f64> {
        [&[self.source as f64][..], &self.scales, &self.usual, &self.most].concat()
    }

    fn size(&self) -> usize {
        SCALES
    }

    fn features(&self, past: &Past, offset: f64, out: &mut Features) {
        let source = &past.channels[self.source];
        let (sums, age) = source
            .last
            .map_or(([0.0; SCALES], 0.0), |last| (source.sums.map(|sum| sum - f64::from(self.is_own)), offset - last));
        out.put_fading(sums, source.rates.map(|rate| -age * rate), &self.most);
    }

    fn next_cut(&self, past: &Past, offset: f64) -> f64 {
        past.channels[self.source].last.map_or(f64::INFINITY, |last| offset + (offset - last).max(1.5 * self.scales[0]))
    }

    fn highest(&self, past: &Past, ends: [f64; 2], weights: &[f64], _: &mut Features) -> f64 {
        (0..SCALES)
            .map(|scale| weights[scale] * self.feature(past, scale, ends[usize::from(weights[scale] < 0.0)]))
            .sum()
    }

    fn brake(&self, past: &Past, offset: f64) -> f64 {
        if !self.is_own {
            return 0.0;
        }
        let excess = past.channels[self.source].trace(SCALES - 1, offset) / self.most[SCALES - 1];
        if excess > 1.0 { BRAKE * excess.ln() } else { 0.0 }
    }

    /// The second penalty can silence the slow sums alone. Left free beside fast clustering, they would trade against
    /// the trend.
    fn penalties(&self) -> Vec<Vec<f64>> {
        vec![ridge([1.0; SCALES].into_iter()), ridge([0.0, 0.01, 0.1, 1.0, 10.0].into_iter())]
    }

    /// The curve is what one more event does, at each lag, on top of the usual sums.
    fn probes(&self) -> Vec<(f64, Features)> {
        let probe = |lag: f64| {
            let mut features = Features::default();
            for scale in 0..SCALES {
                features.put(scale, ((-lag / self.scales[scale]).exp() / (1.0 + self.usual[scale])).ln_1p());
            }
            (lag, features)
        };
        // An event before the last is seldom younger than a typical gap.
        let shortest = self.scales[0] * if self.is_own { 4.0 } else { 0.25 };
        geometric_grid(shortest, 3.0 * self.scales[SCALES - 1], 40).into_iter().map(probe).collect()
    }

    fn is_relative(&self) -> bool {
        false
    }

    fn is_dense(&self) -> bool {
        true
    }

    fn source(&self) -> Option<usize> {
        (!self.is_own).then_some(self.source)
    }
}
