//! Indirect inference (Gouriéroux, Monfort and Renault 1993): the values whose simulations, once rounded like the data,
//! give on average the estimates that the data gave.

use pointproc_core::internal::{Rounding, map_indexed};
use pointproc_core::{Events, subseed};
use pointproc_models::{Kind, Spec, family};
use pointproc_simulate::Simulation;
use pointproc_special::internal::dot;

use super::correction::Correction;
use crate::request::Request;
use crate::solve::{Coordinate, linear};
use crate::uncertainty::Covariance;
use crate::{Estimate, Fit};

/// The simulations from which the estimates' slopes and spread are learnt.
const SAMPLES: usize = 96;
/// The rounds that first bring the values near, and the simulations of each.
const ROUNDS: usize = 3;
const IN_A_ROUND: usize = 6;
/// How far from the centre the slopes are taken, in standard errors.
const REACH: f64 = 2.5;
const MOST_PARAMETERS: usize = 8;
/// Longer data of a stationary model are simulated in part.
const MOST_EVENTS: usize = 10_000;

/// Simulates and refits. A point is the shift of each free value from the plain fit, in its standard errors.
struct Trials<'a> {
    fit: &'a Fit,
    coordinates: &'a [Coordinate],
    /// The index of each free value, and its standard error on its coordinate's scale.
    free: Vec<(usize, f64)>,
    like: &'a Events,
    rounding: Rounding,
    seed: u64,
}

/// One simulation's estimates, and the log-likelihood that the rounding hid in it.
struct Sample {
    point: Vec<f64>,
    hidden: f64,
}

impl Trials<'_> {
    fn values(&self, point: &[f64]) -> Vec<f64> {
        let mut values = self.fit.model.spec().values();
        for (&(index, error), shift) in self.free.iter().zip(point) {
            values[index] = self.coordinates[index].moved(values[index], shift * error);
        }
        values
    }

    fn point(&self, values: &[f64]) -> Vec<f64> {
        let shift = |&(index, error): &(usize, f64)| {
            self.coordinates[index].distance(self.fit.estimates[index].value, values[index]) / error
        };
        self.free.iter().map(shift).collect()
    }

    fn samples(&self, point: &[f64], count: usize, round: usize) -> Option<Vec<Sample>> {
        let model = self.fit.model.spec().with_values(&self.values(point)).build().ok()?;
        let sample = |index: usize| {
            let seed = subseed(subseed(!self.seed, round as u64), index as u64);
            let simulation = Simulation::new(&*model, self.like.span()).like(self.like);
            let exact = simulation.cap(1000 + 10 * self.like.count()).seed(seed).run().ok()?;
            let rounded = self.rounding.apply(&exact, seed).ok()?;
            let point = self.point(&self.fit.refit(&rounded).ok()?.model.spec().values());
            // To second order, spreading loses half of what the exact times have over the spread ones.
            let hidden = 0.5 * (model.log_likelihood(&exact) - model.log_likelihood(&rounded));
            (hidden.is_finite() && point.iter().all(|shift| shift.is_finite())).then_some(Sample { point, hidden })
        };
        let samples: Vec<Sample> = map_indexed(count, sample).into_iter().flatten().collect();
        (4 * samples.len() >= 3 * count).then_some(samples)
    }
}

fn mean(samples: &[Sample]) -> Vec<f64> {
    let of = |index: usize| samples.iter().map(|sample| sample.point[index]).sum::<f64>() / samples.len() as f64;
    (0..samples[0].point.len()).map(of).collect()
}

/// A straight line through simulations on both sides of a centre, along each axis.
struct Line {
    /// For each axis, the slope of every estimate.
    slopes: Vec<Vec<f64>>,
    /// The mean estimates at the centre.
    level: Vec<f64>,
    /// The covariance of one simulation's estimates.
    spread: Vec<f64>,
    hidden: f64,
}

fn line(trials: &Trials, centre: &[f64], reach: f64) -> Option<Line> {
    let size = centre.len();
    let each = SAMPLES / (2 * size);
    let mut line = Line { slopes: Vec::new(), level: vec![0.0; size], spread: vec![0.0; size * size], hidden: 0.0 };
    for axis in 0..size {
        let mut ends = Vec::new();
        for (side, shift) in [-reach, reach].into_iter().enumerate() {
            let mut point = centre.to_vec();
            point[axis] += shift;
            let samples = trials.samples(&point, each, ROUNDS + 2 * axis + side)?;
            let middle = mean(&samples);
            for Sample { point, hidden } in &samples {
                line.hidden += hidden / (2 * size * samples.len()) as f64;
                for (at, entry) in line.spread.iter_mut().enumerate() {
                    let [row, column] = [at / size, at % size].map(|index| point[index] - middle[index]);
                    *entry += row * column / (2 * size * (samples.len() - 1)) as f64;
                }
            }
            // A bound may have cut the shift short.
            ends.push((trials.point(&trials.values(&point))[axis], middle));
        }
        let [(from, low), (to, high)] = &ends[..] else { return None };
        let slope: Vec<f64> = low.iter().zip(high).map(|(low, high)| (high - low) / (to - from)).collect();
        for index in 0..size {
            line.level[index] += (low[index] + slope[index] * (centre[axis] - from)) / size as f64;
        }
        line.slopes.push(slope);
    }
    Some(line)
}

fn is_repair(spec: &Spec) -> bool {
    family(spec.name()).is_ok_and(|family| family.kind() == Kind::Repair)
}

/// Whether it is a model of repair that may not age at all. The quality of a repair is then not identified, so its
/// estimates have no slope for the simulations to find, and each of their searches is slow.
fn may_be_ageless(fit: &Fit, spec: &Spec) -> bool {
    let shape = fit.estimate("shape").and_then(|estimate| estimate.interval);
    is_repair(spec) && shape.is_some_and(|[low, high]| low <= 1.0 && 1.0 <= high)
}

/// Whether it is a model of repair whose hazard has no bound at the age 0. What rounding hides of the likelihood is then
/// far from second order: the estimate of it is much too large, and would let such a model beat the true one.
fn has_pole(spec: &Spec) -> bool {
    is_repair(spec) && spec.get("shape").is_some_and(|shape| shape[0] < 1.0)
}

/// The corrected values, unless the model is too large or its simulations settle nothing.
pub(super) fn correct(
    fit: &Fit,
    coordinates: &[Coordinate],
    request: &Request,
    rounding: Rounding,
) -> Option<Correction> {
    let (events, spec) = (request.events, fit.model.spec());
    let scaled = |(index, estimate): (usize, &Estimate)| {
        Some((index, estimate.standard_error? / coordinates[index].stretch(estimate.value)))
    };
    let free: Vec<(usize, f64)> = fit.estimates.iter().enumerate().filter_map(scaled).collect();
    let share = (MOST_EVENTS as f64 / events.count() as f64).min(1.0);
    let is_stationary = fit.model.properties().is_stationary;
    let is_affordable = (1..=MOST_PARAMETERS).contains(&free.len()) && (share == 1.0 || is_stationary);
    if !is_affordable || events.has_marks() || fit.model.is_explosive() || may_be_ageless(fit, &spec) {
        return None;
    }
    let part = events.truncated(share).ok().filter(|_| share < 1.0);
    let like = part.as_ref().unwrap_or(events);
    let trials = Trials { fit, coordinates, free, like, rounding, seed: request.options.seed };
    let size = trials.free.len();
    let mut centre = vec![0.0; size];
    for round in 0..ROUNDS {
        let found = mean(&trials.samples(&centre, IN_A_ROUND, round)?);
        let nearer: Vec<f64> = centre.iter().zip(found).map(|(centre, found)| centre - found).collect();
        centre = trials.point(&trials.values(&nearer));
    }
    let reach = REACH / share.sqrt();
    let Line { slopes, level, spread, hidden } = line(&trials, &centre, reach)?;

    // Generalised least squares on that line gives the point at which the mean estimates are the data's: zero.
    let precision = linear::inverse(&spread)?;
    let weighed: Vec<Vec<f64>> = slopes.iter().map(|slope| linear::times(&precision, slope)).collect();
    let information: Vec<f64> = (0..size * size).map(|at| dot(&weighed[at / size], &slopes[at % size])).collect();
    let inverse = linear::inverse(&information)?;
    let shifts = linear::times(&inverse, &weighed.iter().map(|row| -dot(row, &level)).collect::<Vec<_>>());
    if !shifts.iter().all(|shift| shift.abs() < 2.0 * reach) {
        return None;
    }
    let values = trials.values(&centre.iter().zip(shifts).map(|(centre, shift)| centre + shift).collect::<Vec<_>>());
    let scale = |place: usize| {
        let (index, error) = trials.free[place];
        error * coordinates[index].stretch(values[index])
    };
    let noise = share + 1.0 / SAMPLES as f64;
    let matrix = (0..size * size).map(|at| noise * inverse[at] * scale(at / size) * scale(at % size)).collect();
    let corrected = spec.with_values(&values);
    let is_steep = has_pole(&corrected);
    let hidden = if is_steep { 0.0 } else { hidden.max(0.0) / share };
    let log_likelihood = corrected.build().ok()?.log_likelihood(events) + hidden;
    log_likelihood.is_finite().then(|| Correction {
        covariance: Covariance { indices: trials.free.iter().map(|free| free.0).collect(), matrix },
        log_likelihood: log_likelihood.max(fit.log_likelihood),
        values,
        how: if is_steep {
            "the estimates are corrected by simulations that were rounded alike; the log-likelihood is not, and is too low"
        } else {
            "the estimates are corrected by simulations that were rounded alike"
        },
    })
}
