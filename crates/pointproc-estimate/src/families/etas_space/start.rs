//! Where the search starts, and its bounds.

use std::f64::consts::PI;

use pointproc_core::Events;
use pointproc_models::internal::EtasSpace;
use pointproc_special::internal::{extent, quantile, sorted};

use crate::solve::Coordinate;

/// The least d. Where epicentres repeat, the likelihood grows without limit as d shrinks below their rounding.
fn least_spread(places: &[[f64; 2]], degree: f64) -> f64 {
    let latitudes = sorted(places.iter().map(|place| place[1]).collect());
    let steps = latitudes.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step > 1e-9);
    let are_rounded = latitudes.windows(2).any(|pair| pair[0] == pair[1]);
    let step = if are_rounded { extent(steps).0.min(1.0) } else { 0.0 };
    (step.max(1e-6) * degree).powi(2) / 6.0
}

/// A start from the distances and delays between events that follow each other, and how each number is searched.
pub(super) fn start(
    model: &EtasSpace,
    events: &Events,
    places: &[[f64; 2]],
    is_smoothed: bool,
) -> (Vec<f64>, Vec<Coordinate>) {
    let quakes = model.quakes(&events.trials()[0]);
    let nearest = |index: usize| {
        let square =
            |other: usize| (0..2).map(|axis| (quakes[index].point[axis] - quakes[other].point[axis]).powi(2)).sum();
        extent((index.saturating_sub(10)..index).map(square)).0
    };
    let least = least_spread(places, model.degree());
    let d = quantile(&sorted((1..quakes.len()).map(nearest).collect()), 0.15).max(3.0 * least);
    let gaps = quakes.windows(2).map(|pair| pair[1].time - pair[0].time).filter(|&gap| gap > 0.0);
    let length = events.longest();
    let c = quantile(&sorted(gaps.chain([length]).collect()), 0.05);
    let count = quakes.iter().filter(|quake| quake.is_scored()).count() as f64;
    let mu = if is_smoothed { 0.7 } else { 0.5 * count / length * model.mu() / model.background_rate() };
    let is_tapered = model.law().tau.is_finite();
    let slope = Coordinate { upper: 10.0, ..Coordinate::linear(1.0).at_least(0.0) };
    let coordinates = vec![
        Coordinate::log(1e-9 * mu, 1e9 * mu),
        Coordinate::log(1e-6, 1e6),
        Coordinate::log(1e-12 * length, length),
        slope,
        Coordinate::log(if is_tapered { 0.05 } else { 1.001 }, 10.0),
        Coordinate::log(least, PI * (90.0 * model.degree()).powi(2)),
        Coordinate::log(1.01, 20.0),
        slope,
        Coordinate::log(1e-6 * length, 1e3 * length),
    ];
    (vec![mu, 0.25, c, 1.0, 1.15, d, 1.7, 0.7, length], coordinates)
}
