//! The part of a Hawkes likelihood that belongs to one receiving channel.

use std::sync::OnceLock;

use pointproc_models::internal::{Derivatives, Design, Feature};
use pointproc_models::{Hawkes, Kernel};
use pointproc_special::internal::{add_scaled, dot, sum_ln};

use super::setup::HawkesProblem;
use crate::solve::{Coordinate, Solution, linear, newton_within};

/// The features of one receiver, at fixed shape parameters.
pub(crate) struct Row<'a> {
    problem: &'a HawkesProblem<'a>,
    design: &'a Design<'a>,
    model: &'a Hawkes,
    receiver: usize,
    /// The features at the receiver's events.
    pub(crate) features: Vec<Feature>,
    /// For each column of each feature, its integral over the windows.
    pub(crate) integrals: Vec<Vec<f64>>,
    /// The shape parameters on which the features depend, if derivatives were asked for.
    pub(crate) shapes: Vec<usize>,
    cache: &'a Cache,
}

/// What the receivers of one model share.
#[derive(Default)]
pub(crate) struct Cache {
    fades: OnceLock<Vec<Vec<f64>>>,
    integrals: OnceLock<Vec<Vec<f64>>>,
}

/// Σ weight·column.
fn combine<'c>(length: usize, terms: impl Iterator<Item = (f64, &'c Vec<f64>)>) -> Vec<f64> {
    let mut sums = vec![0.0; length];
    for (weight, column) in terms.filter(|term| term.0 != 0.0) {
        add_scaled(&mut sums, weight, column);
    }
    sums
}

impl<'a> Row<'a> {
    pub(crate) fn new(
        problem: &'a HawkesProblem<'a>,
        model: &'a Hawkes,
        receiver: usize,
        derivatives: bool,
        cache: &'a Cache,
    ) -> Self {
        let layout = &problem.layout;
        let (design, channel) = problem.parts.get(receiver).map_or((&problem.design, receiver), |part| (part, 0));
        let whole = || {
            let windows = design.events().trials().iter().map(|trial| trial.observed().flatten().collect());
            design.integrals(model, layout, receiver, &windows.collect::<Vec<_>>(), derivatives)
        };
        let integrals = match model.kernel() {
            Kernel::ExponentialPerPair(_) => whole(),
            _ => cache.integrals.get_or_init(whole).clone(),
        };
        let features = design.features(model, layout, receiver, &design.targets(channel), false, derivatives);
        let mut shapes: Vec<usize> =
            features.iter().flat_map(|feature| feature.shapes.iter().copied()).filter(|_| derivatives).collect();
        shapes.sort_unstable();
        shapes.dedup();
        Self { problem, design, model, receiver, features, integrals, shapes, cache }
    }

    pub(crate) fn count(&self) -> usize {
        self.features[0].columns[0].len()
    }

    /// The intensity at each event.
    pub(crate) fn intensities(&self, weights: &[f64]) -> Vec<f64> {
        combine(
            self.count(),
            weights.iter().zip(&self.features).map(|(&weight, feature)| (weight, &feature.columns[0])),
        )
    }

    /// Subtracts from the Hessian the outer products of the intensity's gradient at some points, each scaled.
    fn subtract_outer(
        &self,
        result: &mut Derivatives,
        features: &[Feature],
        weights: &[f64],
        shapes: &[usize],
        scales: &[f64],
    ) {
        let in_shape = |shape: &usize| {
            let term = |(&weight, feature): (&f64, &'_ Feature)| {
                Some((weight, 1 + feature.shapes.iter().position(|own| own == shape)?))
            };
            combine(
                scales.len(),
                weights
                    .iter()
                    .zip(features)
                    .filter_map(|pair| term(pair).map(|(weight, column)| (weight, &pair.1.columns[column]))),
            )
        };
        let slopes: Vec<Vec<f64>> = shapes.iter().map(in_shape).collect();
        let columns: Vec<&[f64]> = features
            .iter()
            .map(|feature| &feature.columns[0][..])
            .chain(slopes.iter().map(|slope| &slope[..]))
            .collect();
        linear::subtract_gram(&mut result.hessian, &columns, scales);
    }

    /// Takes the spans that inhibition silences out of the `integrals`, and adds the curvature of their moving ends.
    fn silence(&self, weights: &[f64], shapes: &[usize], integrals: &mut [Vec<f64>], result: &mut Derivatives) {
        let (design, layout) = (self.design, &self.problem.layout);
        let derivatives = !shapes.is_empty();
        let silence = design.silence(self.model, layout, self.receiver, weights, derivatives, &self.cache.fades);
        for (whole, silent) in integrals.iter_mut().zip(&silence.integrals) {
            whole.iter_mut().zip(silent).for_each(|(whole, silent)| *whole -= silent);
        }
        let count: usize = silence.crossings.iter().map(Vec::len).sum();
        if count == 0 {
            return;
        }
        // With many channels the crossings can outnumber the receiver's events a hundredfold. An even sample of them then
        // stands for all; the value and the gradient stay exact.
        let (stride, mut seen) = (count.div_ceil(self.count().max(20_000)), 0usize..);
        let (mut points, mut scales) = (vec![Vec::new(); silence.crossings.len()], Vec::new());
        for (points, crossings) in points.iter_mut().zip(&silence.crossings) {
            for (&(offset, slope), _) in crossings.iter().zip(&mut seen).filter(|pair| pair.1 % stride == 0) {
                points.push(offset);
                scales.push((stride as f64 / slope).sqrt());
            }
        }
        let points: Vec<&[f64]> = points.iter().map(Vec::as_slice).collect();
        let features = design.features(self.model, layout, self.receiver, &points, false, derivatives);
        self.subtract_outer(result, &features, weights, shapes, &scales);
    }

    /// The log-likelihood with its derivatives in the weights and then in `shapes`, which is empty or `self.shapes`.
    pub(crate) fn evaluate(&self, weights: &[f64], shapes: &[usize]) -> Derivatives {
        let (size, mut inverse) = (weights.len() + shapes.len(), self.intensities(weights));
        let mut result = Derivatives { value: sum_ln(&inverse), ..Derivatives::zero(size) };
        if !result.value.is_finite() {
            return result;
        }
        inverse.iter_mut().for_each(|rate| *rate = 1.0 / *rate);
        self.subtract_outer(&mut result, &self.features, weights, shapes, &inverse);
        let mut integrals = self.integrals.clone();
        if weights.iter().any(|&weight| weight < 0.0) {
            self.silence(weights, shapes, &mut integrals, &mut result);
        }
        for (index, ((feature, integrals), weight)) in self.features.iter().zip(&integrals).zip(weights).enumerate() {
            let score = |column: usize| dot(&feature.columns[column], &inverse) - integrals[column];
            let mut add = |row: usize, column: usize, term: f64| {
                result.hessian[row * size + column] += term;
                result.hessian[column * size + row] += if row == column { 0.0 } else { term };
            };
            result.value -= weight * integrals[0];
            result.gradient[index] = score(0);
            let places: Vec<usize> = feature
                .shapes
                .iter()
                .filter_map(|shape| Some(weights.len() + shapes.binary_search(shape).ok()?))
                .collect();
            for (a, &place) in places.iter().enumerate() {
                let slope = score(1 + a);
                result.gradient[place] += weight * slope;
                add(index, place, slope);
                (0..=a).for_each(|b| add(place, places[b], weight * score(1 + places.len() + a * (a + 1) / 2 + b)));
            }
        }
        result
    }

    /// How each weight is searched. Its unit is the weight that would alone account for all the receiver's events.
    pub(crate) fn coordinates(&self) -> Vec<Coordinate> {
        let coordinate = |(&index, integrals): (&usize, &Vec<f64>)| {
            let given = self.problem.coordinates[index];
            Coordinate {
                unit: if integrals[0] > 0.0 { self.count().max(1) as f64 / integrals[0] } else { given.unit },
                ..given
            }
        };
        self.problem.layout.rows[self.receiver].iter().zip(&self.integrals).map(coordinate).collect()
    }

    /// Weights that give half of the events to the baseline and share out the rest. Held ones come from `held`.
    pub(crate) fn neutral(&self, held: &[f64]) -> Vec<f64> {
        let (levels, coordinates) =
            (self.problem.spec.range("mu").len() / self.problem.layout.rows.len(), self.coordinates());
        let deepest = held.iter().zip(&coordinates).filter(|pair| !pair.1.free).map(|pair| -pair.0).fold(0.0, f64::max);
        let weight = |index: usize| match coordinates[index] {
            Coordinate { free: false, .. } => held[index],
            _ if self.count() == 0 || self.integrals[index][0] <= 0.0 => 0.0,
            _ if index < levels => {
                0.5 * self.count() as f64 / self.integrals[..levels].iter().map(|integrals| integrals[0]).sum::<f64>()
                    + 20.0 * deepest
            }
            Coordinate { unit, .. } => 0.5 * unit / (held.len() - levels) as f64,
        };
        (0..held.len()).map(weight).collect()
    }

    /// The best weights, from `start` if the events are possible under it.
    pub(crate) fn maximize(&self, start: &[f64], tolerance: f64) -> Solution {
        let (coordinates, most) = (self.coordinates(), if tolerance > 1e-4 { 25 } else { 200 });
        let usable = self.count() > 0 && self.intensities(start).iter().all(|&rate| rate > 0.0);
        let mut weights = if usable { start.to_vec() } else { self.neutral(start) };
        let penalties: Vec<f64> =
            self.problem.layout.rows[self.receiver].iter().map(|&index| self.problem.penalties[index]).collect();
        if penalties.iter().all(|&penalty| penalty == 0.0) {
            return newton_within(&|weights| self.evaluate(weights, &[]), &coordinates, &weights, tolerance, most);
        }
        // The L1 term is linear inside an orthant. A weight at zero enters the one that its slope points to.
        for round in 0.. {
            let slopes = self.evaluate(&weights, &[]).gradient;
            let signs: Vec<f64> = weights
                .iter()
                .zip(&slopes)
                .map(|(&weight, slope)| if weight == 0.0 { slope.signum() } else { weight.signum() })
                .collect();
            let confine = |index: usize| match coordinates[index] {
                coordinate if penalties[index] == 0.0 => coordinate,
                coordinate if signs[index] > 0.0 => coordinate.at_least(0.0),
                coordinate => Coordinate { upper: 0.0, ..coordinate },
            };
            let penalized = |weights: &[f64]| {
                let mut at = self.evaluate(weights, &[]);
                for index in 0..weights.len() {
                    at.value -= penalties[index] * signs[index] * weights[index];
                    at.gradient[index] -= penalties[index] * signs[index];
                }
                at
            };
            let solution = newton_within(
                &penalized,
                &(0..weights.len()).map(confine).collect::<Vec<_>>(),
                &weights,
                tolerance,
                most,
            );
            if solution.iterations == 0 || round == 20 {
                return Solution { at: self.evaluate(&solution.values, &[]), ..solution };
            }
            weights = solution.values;
        }
        unreachable!("the loop returns by its twentieth round")
    }
}
