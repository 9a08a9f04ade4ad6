//! The exogenous input series of Ogata and Akaike (Damaj 2015, I.2).

use pointproc_core::Bound;
use pointproc_distributions::internal::{finite, require};

use super::Kernel;
use super::damped::Damped;
use super::kernel::MOST_POWERS;
use crate::ModelError;
use crate::spec::{each, sized};

#[derive(Debug, Clone)]
pub(super) struct Input {
    pub(super) times: Vec<f64>,
    pub(super) sizes: Vec<f64>,
    pub(super) drive: Vec<f64>,
    /// For each channel and impulse: the effect just after it, and its integral up to it.
    after: Vec<Vec<(Damped, f64)>>,
}

impl Input {
    pub(super) fn new(
        kernel: &Kernel,
        channels: usize,
        times: Vec<f64>,
        sizes: Vec<f64>,
        drive: Vec<f64>,
    ) -> Result<Self, ModelError> {
        let &Kernel::Laguerre(beta, _) = kernel else {
            return Err(ModelError::Unknown {
                what: "kernel with an input series".into(),
                name: "input_times".into(),
                known: "laguerre".into(),
            });
        };
        times
            .iter()
            .try_fold(f64::MIN, |last, &time| require("input_times", time, time >= last, "finite and in order"))?;
        sized("input_sizes", &sizes, times.len(), "one number for each of input_times")?;
        let terms = (drive.len() / channels).clamp(1, MOST_POWERS);
        sized("drive", &drive, channels * terms, "1 to 10 numbers for each channel")?;
        each("input_sizes", &sizes, finite).and(each("drive", &drive, finite))?;
        let follow = |weights: &[f64]| {
            let (mut effect, mut spent) = (Damped::new(beta, terms), 0.0);
            let step = |index: usize| {
                let gap = times[index] - times[index.saturating_sub(1)];
                spent += effect.integral(gap);
                effect.advance(gap);
                effect.add(weights, sizes[index]);
                (effect, spent)
            };
            (0..times.len()).map(step).collect()
        };
        let after = drive.chunks(terms).map(follow).collect();
        Ok(Self { times, sizes, drive, after })
    }

    /// The latest impulse before `offset`, and the time since it.
    fn latest(&self, channel: usize, start: f64, offset: f64) -> Option<(&(Damped, f64), f64)> {
        let index = self.times.partition_point(|time| time - start < offset).checked_sub(1)?;
        Some((&self.after[channel][index], offset - (self.times[index] - start)))
    }

    pub(super) fn value(&self, channel: usize, start: f64, offset: f64) -> f64 {
        self.latest(channel, start, offset).map_or(0.0, |((effect, _), lag)| effect.value(lag))
    }

    /// The integral from the first impulse on.
    pub(super) fn cumulative(&self, channel: usize, start: f64, offset: f64) -> f64 {
        self.latest(channel, start, offset).map_or(0.0, |((effect, spent), lag)| spent + effect.integral(lag))
    }

    pub(super) fn bound(&self, channel: usize, start: f64, offset: f64) -> Bound {
        let ceiling = self.latest(channel, start, offset.next_up()).map_or(0.0, |(&(mut effect, _), lag)| {
            effect.advance(lag);
            effect.ceiling()
        });
        Bound::new(ceiling, self.between(start, offset, f64::INFINITY).next().unwrap_or(f64::INFINITY))
    }

    /// The offsets of the impulses strictly between two offsets.
    pub(super) fn between(&self, start: f64, from: f64, to: f64) -> impl Iterator<Item = f64> {
        let first = self.times.partition_point(|time| time - start <= from);
        self.times[first..].iter().map(move |time| time - start).take_while(move |&offset| offset < to)
    }
}
