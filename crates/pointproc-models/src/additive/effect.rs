//! What every kind of effect tells the model and its fitter.

use std::fmt::Debug;

use super::{Past, Plan};

/// The features that are not zero at some moment, each with the place of its weight.
#[derive(Debug, Clone, Default)]
pub struct Features {
    /// The places.
    pub places: Vec<u16>,
    /// The values.
    pub values: Vec<f64>,
    /// Where the weights of the effect that is being asked begin.
    pub(super) first: usize,
}

impl Features {
    #[inline]
    pub(super) fn put(&mut self, place: usize, value: f64) {
        self.places.push((self.first + place) as u16);
        self.values.push(value);
    }

    pub(super) fn clear(&mut self) {
        self.places.clear();
        self.values.clear();
        self.first = 0;
    }

    /// Their weighted sum.
    #[inline]
    pub fn weigh(&self, weights: &[f64]) -> f64 {
        self.places.iter().zip(&self.values).map(|(&place, value)| weights[usize::from(place)] * value).sum()
    }
}

/// One effect on one channel. Times are offsets from the trial's start.
pub trait Effect: Debug + Send + Sync {
    /// The name of its kind.
    fn name(&self) -> &'static str;

    /// The numbers from which its kind restores it.
    fn form(&self) -> Vec<f64>;

    /// The number of its weights.
    fn size(&self) -> usize;

    /// Adds its features at `offset`, with no event since those of `past`.
    fn features(&self, past: &Past, offset: f64, out: &mut Features);

    /// How far from `offset` its features are smooth and slow enough for a few points to integrate them.
    fn next_cut(&self, _past: &Past, _offset: f64) -> f64 {
        f64::INFINITY
    }

    /// A ceiling on the effect between two times with no cut between them. The default suits one that is monotone there.
    fn highest(&self, past: &Past, ends: [f64; 2], weights: &[f64], scratch: &mut Features) -> f64 {
        let value = |offset: f64| {
            scratch.clear();
            self.features(past, offset, scratch);
            scratch.weigh(weights)
        };
        let [from, to] = ends.map(value);
        from.max(to)
    }

    /// What it takes from ln λ once the events have outrun all that the fit saw. It never rises between events.
    fn brake(&self, _past: &Past, _offset: f64) -> f64 {
        0.0
    }

    /// Square matrices that measure how far its weights are from doing nothing. Their sum is positive definite.
    fn penalties(&self) -> Vec<Vec<f64>>;

    /// The points of its curve, each with its features.
    fn probes(&self) -> Vec<(f64, Features)>;

    /// Whether its curve is read against its own average. If not, it is read against 1.
    fn is_relative(&self) -> bool {
        true
    }

    /// The other channel from which it comes.
    fn source(&self) -> Option<usize> {
        None
    }

    /// The time after which it repeats.
    fn period(&self) -> Option<f64> {
        None
    }
}

/// A kind of effect.
pub(super) struct EffectKind {
    pub(super) name: &'static str,
    /// The effects of this kind that the events allow on a channel.
    pub(super) plan: fn(&Plan, usize) -> Vec<Box<dyn Effect>>,
    /// The effect with that form, on a channel of a model with so many.
    pub(super) restore: Restore,
}

type Restore = fn(&[f64], usize, usize) -> Option<Box<dyn Effect>>;

pub(super) fn boxed(effects: impl IntoIterator<Item = impl Effect + 'static>) -> Vec<Box<dyn Effect>> {
    effects.into_iter().map(|effect| Box::new(effect) as Box<dyn Effect>).collect()
}
