//! How many events a link adds.

use pointproc_special::internal::dot;

use super::background::Backgrounds;
use super::correlograms::{BINS, Correlograms};
use super::evidence::Direction;
use super::matrix::Cholesky;

/// One ordered pair, with its likeliest background and kernel.
pub(super) struct Sizing<'a> {
    pub(super) correlograms: &'a Correlograms,
    pub(super) backgrounds: &'a Backgrounds,
    pub(super) pair: [usize; 2],
    pub(super) kind: usize,
    pub(super) direction: Direction,
    /// By how much bursts raise the variance.
    pub(super) inflation: f64,
}

impl Sizing<'_> {
    /// The extra pairs and their error, if the link has just the kernel's shape.
    fn by_shape(&self) -> [f64; 2] {
        let profile = self.backgrounds.kernels[self.direction.kernel].profile(true);
        let counts = self.correlograms.counts(self.pair).map(f64::from);
        let mass: f64 = profile.iter().sum();
        let level = dot(&profile, &counts) / mass + 0.375;
        let error = self.backgrounds.kinds[self.kind].errors[self.direction.kernel];
        let unit = mass * error * (level * self.correlograms.noise()).sqrt();
        [self.direction.height * unit, unit * self.inflation.sqrt()]
    }

    /// The same with no shape assumed: the pairs in the kernel's bins, less the background that the other bins imply.
    fn by_count(&self) -> [f64; 2] {
        let kernels = &self.backgrounds.kernels;
        let own = kernels[self.direction.kernel].bins(true);
        let opposite = self.direction.opposite.into_iter().flat_map(|kernel| kernels[kernel].bins(false));
        let hidden: Vec<usize> = own.clone().chain(opposite).collect();
        let precision = &self.backgrounds.kinds[self.kind].precision;
        let mut loads: Vec<f64> = hidden.iter().map(|bin| f64::from(own.contains(bin))).collect();
        Cholesky::new(hidden.len(), |row, column| precision[hidden[row]][hidden[column]]).solve(&mut loads);
        let mut weights = [0.0; 2 * BINS];
        for (&bin, load) in hidden.iter().zip(&loads) {
            weights.iter_mut().zip(&precision[bin]).for_each(|(weight, entry)| *weight += load * entry);
        }
        let counts = self.correlograms.counts(self.pair).map(f64::from);
        let extra = dot(&weights, &self.correlograms.excess(self.pair));
        let level = ((counts[own.clone()].iter().sum::<f64>() - extra) / own.len() as f64).max(0.0);
        let counting = dot(&weights.map(|weight| weight * weight), &counts);
        let doubt = level * (loads[..own.len()].iter().sum::<f64>() - dot(&weights, &weights)).max(0.0);
        [extra, ((counting + doubt) * self.correlograms.noise() * self.inflation).sqrt()]
    }

    /// The extra events for each event of the source, and their error. A link is counted if it `stands_out`, and if its
    /// count is more than `z` errors from 0.
    pub(super) fn effect(&self, stands_out: bool, z: f64) -> [f64; 2] {
        let is_clear = |[extra, error]: &[f64; 2]| extra * self.direction.height.signum() > z * error;
        let pairs = stands_out.then(|| self.by_count()).filter(is_clear).unwrap_or_else(|| self.by_shape());
        pairs.map(|count| count / self.correlograms.sizes()[self.pair[0]].max(1) as f64)
    }
}
