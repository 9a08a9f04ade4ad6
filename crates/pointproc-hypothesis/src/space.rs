//! The goodness of fit of a space-time model's places and magnitudes.

use pointproc_core::internal::map_indexed;
use pointproc_core::{Trial, stream};
use pointproc_models::internal::{EtasSpace, Quake, SpaceScores};
use pointproc_special::internal::{chi_squared_sf, kolmogorov_sf};
use rand::RngExt;

use crate::goodness::distance;

/// The most events whose parents are drawn.
const MOST_CHILDREN: usize = 1000;

/// P-values from limit laws, which are lenient to a model that was fitted to the same events. One that too few events
/// leave open is `None`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SpaceCheck {
    /// Of the counts in parts of the region, against those that the model expects.
    pub counts: Option<f64>,
    /// Of the distances of aftershocks from their parents.
    pub distances: Option<f64>,
    /// Of the magnitudes.
    pub magnitudes: Option<f64>,
}

/// The p-value of the smallest of some independent ones.
pub fn jointly(p_values: impl IntoIterator<Item = Option<f64>>) -> Option<f64> {
    let known: Vec<f64> = p_values.into_iter().flatten().collect();
    known.iter().copied().reduce(f64::min).map(|least| -(known.len() as f64 * (-least).ln_1p()).exp_m1())
}

fn uniformity(values: &[f64]) -> Option<f64> {
    let root = (values.len() as f64).sqrt();
    (values.len() >= 5).then(|| kolmogorov_sf(distance(values) * (root + 0.12 + 0.11 / root)))
}

/// Pearson's test. Each part's count less its integrated intensity is a martingale with that integral as its variance.
fn counts(model: &EtasSpace, quakes: &[Quake], length: f64) -> Option<f64> {
    let count = quakes.iter().filter(|quake| quake.is_scored()).count();
    let mut parts = model.counts_by_part(quakes, length, (count / 40).isqrt().clamp(2, 6));
    let scale = count as f64 / parts.iter().map(|part| part[1]).sum::<f64>();
    parts.sort_by(|a, b| b[1].total_cmp(&a[1]));
    while parts.len() > 1 && scale * parts[parts.len() - 1][1] < 10.0 {
        let [came, expected] = parts.pop()?;
        let last = parts.last_mut()?;
        *last = [last[0] + came, last[1] + expected];
        parts.sort_by(|a, b| b[1].total_cmp(&a[1]));
    }
    let statistic: f64 =
        parts.iter().map(|[came, expected]| (came - scale * expected).powi(2) / (scale * expected)).sum();
    (parts.len() > 1 && statistic.is_finite()).then(|| chi_squared_sf((parts.len() - 1) as f64, statistic))
}

/// Parents that are drawn by their chances have the law of the true ones (Zhuang, Ogata and Vere-Jones 2004). Within the
/// largest circle about a parent that the region holds, the boundary hides no child.
fn distances(model: &EtasSpace, quakes: &[Quake], background: &[f64], seed: u64) -> Option<f64> {
    let law = model.law();
    let scored: Vec<usize> = (0..quakes.len()).filter(|&index| quakes[index].is_scored()).collect();
    let stride = scored.len().div_ceil(MOST_CHILDREN).max(1);
    let kernels: Vec<[f64; 2]> = quakes.iter().map(|quake| [law.spread(quake.excess), law.alpha - law.gamma]).collect();
    let share = |task: usize| {
        let mut random = stream(seed, task as u64 + 1);
        (random.random::<f64>() >= background[task * stride]).then_some(())?;
        let child = &quakes[scored[task * stride]];
        let square = |parent: &Quake| (0..2).map(|axis| (child.point[axis] - parent.point[axis]).powi(2)).sum::<f64>();
        let mut total = 0.0;
        let running = |(parent, &[spread, slope]): (&Quake, &[f64; 2])| {
            let lag = child.time - parent.time;
            let in_time = -law.p * (1.0 + lag / law.c).ln() - lag / law.tau;
            total += (slope * parent.excess + in_time - law.q * (1.0 + square(parent) / spread).ln()).exp();
            total
        };
        let sums: Vec<f64> =
            quakes.iter().take_while(|parent| parent.time < child.time).zip(&kernels).map(running).collect();
        let level = sums.last()? * random.random::<f64>();
        let parent = quakes.get(sums.partition_point(|&sum| sum < level)).filter(|parent| parent.is_inside)?;
        let reach = model.clearance(parent.point).powi(2);
        (square(parent) < reach).then(|| law.within(parent.excess, square(parent)) / law.within(parent.excess, reach))
    };
    uniformity(&map_indexed(scored.len().div_ceil(stride), share).into_iter().flatten().collect::<Vec<_>>())
}

/// Checks the places and the magnitudes of a trial that has these `scores`.
pub fn check_space(model: &EtasSpace, trial: &Trial, scores: &SpaceScores, seed: u64) -> SpaceCheck {
    let quakes = model.quakes(trial);
    let bin = model.magnitudes()[1];
    let mut random = stream(seed, u64::MAX - 2);
    let share = |quake: &Quake| {
        let [lower, upper] = [quake.excess, quake.excess + bin].map(|excess| model.share_below(excess));
        lower + (upper - lower) * random.random::<f64>()
    };
    SpaceCheck {
        counts: counts(model, &quakes, trial.window().length()),
        distances: distances(model, &quakes, &scores.background, pointproc_core::subseed(seed, u64::MAX - 2)),
        magnitudes: uniformity(&quakes.iter().filter(|quake| quake.is_scored()).map(share).collect::<Vec<_>>()),
    }
}
