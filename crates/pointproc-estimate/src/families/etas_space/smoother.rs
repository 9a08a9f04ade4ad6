//! The kernel background.

use pointproc_models::internal::{Bump, Bumps, EtasSpace, SpaceLikelihood, bandwidths};
use pointproc_special::internal::{dot, extent};

/// A background that is smoothed from the events, each by its chance of being background.
pub(super) struct Smoother {
    pub(super) bumps: Vec<Bump>,
    points: Vec<[f64; 2]>,
    /// The share of each bump that lies in the region.
    shares: Vec<f64>,
    length: f64,
}

impl Smoother {
    pub(super) fn new(model: &EtasSpace, likelihood: &mut SpaceLikelihood, length: f64) -> Self {
        let points: Vec<[f64; 2]> = likelihood.quakes.iter().map(|quake| quake.point).collect();
        let widths = bandwidths(&points, 0.05 * model.degree());
        let bumps: Vec<Bump> =
            points.iter().zip(widths).map(|(&point, bandwidth)| Bump { point, bandwidth, weight: 1.0 }).collect();
        let mut smoother = Self { shares: model.masses(&bumps), bumps, points, length };
        smoother.weigh(&vec![0.7; smoother.points.len()], likelihood);
        smoother
    }

    fn weigh(&mut self, chances: &[f64], likelihood: &mut SpaceLikelihood) {
        self.bumps.iter_mut().zip(chances).for_each(|(bump, chance)| bump.weight = chance / self.length);
        likelihood.shape = Bumps::new(&self.bumps).at(&self.points);
        likelihood.mass = dot(chances, &self.shares) / self.length;
    }

    /// Weighs the events anew, and gives the largest change in one's chance.
    pub(super) fn update(&mut self, mu: f64, triggered: &[f64], likelihood: &mut SpaceLikelihood) -> f64 {
        let chance = |(shape, triggered): (&f64, &f64)| {
            if *triggered > 0.0 { mu * shape / (mu * shape + triggered) } else { 1.0 }
        };
        let chances: Vec<f64> = likelihood.shape.iter().zip(triggered).map(chance).collect();
        let change =
            extent(chances.iter().zip(&self.bumps).map(|(chance, bump)| (chance - bump.weight * self.length).abs())).1;
        self.weigh(&chances, likelihood);
        change
    }
}
