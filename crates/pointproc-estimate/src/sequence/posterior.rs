//! The generic prior, and draws from the posterior.

use std::f64::consts::LN_10;

use pointproc_core::internal::map_indexed;
use pointproc_core::{Stream, stream};
use rand::RngExt;
use rand_distr::{Distribution, StandardNormal};

use super::draw::{Catalogue, Draw};
use super::likelihood::{LEAST_C, Likelihood};
use crate::solve::{Coordinate, differenced, linear, newton_within};

const SIZE: usize = 11;
const CHAINS: usize = 4;

/// The draws that are kept.
const KEPT: usize = 200;

/// With more events the posterior is as good as normal.
const MANY: usize = 4000;

/// The time over which the prior counts an event's offspring.
const YEAR: f64 = 365.25;

/// The normal prior of one coordinate, and its bounds.
#[derive(Clone, Copy)]
struct Prior {
    mean: f64,
    deviation: f64,
    bounds: [f64; 2],
}

/// The priors, in the order in which [`draw`] reads the coordinates. docs/models.md lists them.
fn priors(catalogue: &Catalogue) -> [Prior; SIZE] {
    let log = |median: f64, deviation: f64| Prior {
        mean: median.ln(),
        deviation,
        bounds: [median.ln() - 25.0, median.ln() + 8.0],
    };
    // The first days of a sequence say nothing of the background, so their events are taken as at least a month's.
    let rate = catalogue.events.len() as f64 / catalogue.length.max(30.0);
    [
        log(0.03 * rate, 2.5),
        // The logit of the branching ratio, which is then about even between 0 and 1.
        Prior { mean: 0.0, deviation: 1.7, bounds: [-12.0, 8.0] },
        Prior { mean: 0.85, deviation: 0.2, bounds: [0.0, 1.5] },
        Prior { bounds: [LEAST_C.ln(), 10.0], ..log(0.01, 1.5) },
        Prior { mean: 1.1, deviation: 0.15, bounds: [0.3, 3.0] },
        Prior { bounds: [-6.0, 3.0], ..log(1.0, 0.2) },
        log(1.0, 1.5),
        log(30.0 / 86_400.0, 2.0),
        log(0.003, 3.0),
        Prior { mean: 0.8, deviation: 0.2, bounds: [0.2, 2.0] },
        Prior { bounds: [0.0, 3.5], ..log(3.0, 0.8) },
    ]
}

fn draw(point: &[f64], ceiling: f64) -> Draw {
    let beta = LN_10 * point[5].exp();
    let unit = Draw {
        mu: point[0].exp(),
        k: 1.0,
        alpha: point[2] * beta,
        c: point[3].exp(),
        p: point[4],
        beta,
        mainshock: point[6].exp(),
        blind: point[7].exp(),
        recovery: point[8].exp(),
        steepness: point[9] * point[5].exp(),
        sharpness: point[10].exp(),
    };
    let ratio = 1.0 / (1.0 + (-point[1]).exp());
    // The largest event's own offspring are told apart from the others', so that a sequence without cascades can be learned.
    Draw { k: ratio / unit.branching(YEAR, ceiling), mainshock: unit.mainshock / ratio, ..unit }
}

/// Draws of the parameters, given the catalogue, which must hold an event.
pub fn posterior(catalogue: &Catalogue, seed: u64) -> Vec<Draw> {
    let priors = priors(catalogue);
    let likelihood = Likelihood::new(catalogue);
    let density = |point: &[f64]| {
        let misfit: f64 =
            priors.iter().zip(point).map(|(prior, value)| ((value - prior.mean) / prior.deviation).powi(2)).sum();
        likelihood.at(&draw(point, catalogue.ceiling)) - misfit / 2.0
    };
    let coordinates =
        priors.map(|Prior { bounds: [lower, upper], .. }| Coordinate { lower, upper, ..Coordinate::linear(1.0) });
    let mode = newton_within(
        &|point| differenced(&density, &coordinates, point),
        &coordinates,
        &priors.map(|prior| prior.mean),
        1e-3,
        60,
    );
    // Where the search ends on a bound, the prior's own curvature keeps the spread finite.
    let mut bends = mode.at.hessian.clone();
    let mut factor = None;
    for _ in 0..40 {
        let precision: Vec<f64> = bends.iter().map(|bend| -bend).collect();
        factor = linear::cholesky(&precision).and_then(|_| linear::cholesky(&linear::inverse(&precision)?));
        if factor.is_some() {
            break;
        }
        (0..SIZE).for_each(|at| {
            bends[at * (SIZE + 1)] -= 0.1 * bends[at * (SIZE + 1)].abs() + priors[at].deviation.powi(-2)
        });
    }
    let Some(factor) = factor else { return vec![draw(&mode.values, catalogue.ceiling)] };
    let moved = |point: &[f64], reach: f64, random: &mut Stream| {
        let normals: Vec<f64> =
            (0..SIZE).map(|_| reach * Distribution::<f64>::sample(&StandardNormal, random)).collect();
        point.iter().zip(linear::times(&factor, &normals)).map(|(value, step)| value + step).collect::<Vec<_>>()
    };

    let chain = |chain: usize| {
        let mut random = stream(seed, chain as u64);
        let mut here = (mode.values.clone(), mode.at.value);
        let mut kept = Vec::new();
        let stride = (10_000 / catalogue.events.len()).clamp(8, 40);
        while kept.len() < KEPT / CHAINS {
            if catalogue.events.len() > MANY {
                let point = moved(&mode.values, 1.0, &mut random);
                here.0 = point.iter().zip(&coordinates).map(|(&value, coordinate)| coordinate.clamp(value)).collect();
            }
            let steps = if kept.is_empty() { 10 * stride } else { stride };
            for _ in (0..steps).filter(|_| catalogue.events.len() <= MANY) {
                let point = moved(&here.0, 0.55, &mut random);
                let is_inside =
                    point.iter().zip(&coordinates).all(|(&value, coordinate)| coordinate.clamp(value) == value);
                let there = if is_inside { density(&point) } else { f64::NEG_INFINITY };
                if random.random::<f64>().ln() < there - here.1 {
                    here = (point, there);
                }
            }
            kept.push(draw(&here.0, catalogue.ceiling));
        }
        kept
    };
    map_indexed(CHAINS, chain).concat()
}
