//! The Hawkes likelihood with the weights maximised out, and the uncertainty of all parameters.

use crate::level::Level;
use pointproc_core::internal::map_indexed;
use pointproc_models::Kernel;
use pointproc_models::internal::{Derivatives, Magnitudes};

use super::row::{Cache, Row};
use super::setup::HawkesProblem;
use crate::solve::{Coordinate, Stop, ascent, linear};
use crate::uncertainty::Covariance;
use crate::{Fit, FitError};

/// Up to this many parameters the whole covariance is kept; beyond it, the variances.
const MOST_DENSE: usize = 400;

/// One receiver at its best weights.
#[derive(Clone)]
struct Solved {
    /// The covariance of the weights inside their bounds, at fixed shapes; indices count among all values.
    inner: Vec<usize>,
    covariance: Vec<f64>,
    /// How each of those weights moves with each free shape parameter.
    shifts: Vec<Vec<f64>>,
}

/// All parameters at one point, and the profile there as a function of the free shape parameters.
#[derive(Clone)]
pub(crate) struct Point {
    pub(crate) values: Vec<f64>,
    pub(crate) profile: Derivatives,
    pub(crate) stop: Stop,
    /// Each weight's unit, by which weights carry over to other shapes.
    units: Vec<f64>,
    rows: Vec<Solved>,
}

impl Point {
    /// A point that is yet to be solved.
    pub(crate) fn at(values: Vec<f64>) -> Self {
        Self {
            values,
            profile: Derivatives { value: f64::NEG_INFINITY, ..Derivatives::default() },
            stop: Stop::Stalled,
            units: Vec::new(),
            rows: Vec::new(),
        }
    }
}

/// How closely the weights are solved for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Effort {
    /// Roughly, and with no derivatives in the shapes.
    Scan,
    Full,
    /// Not at all: they are taken as they are.
    AsGiven,
}

impl HawkesProblem<'_> {
    /// The point with the shape parameters of `from`, and the weights solved for from its weights.
    pub(crate) fn solve(&self, from: &Point, effort: Effort) -> Point {
        let (mut point, count) = (Point::at(from.values.clone()), self.shapes.len());
        point.profile = Derivatives { value: f64::NEG_INFINITY, ..Derivatives::zero(count) };
        let events = self.design.events();
        // A Weibull kernel that reaches over most of a long sequence would take hours.
        let affordable = |kernel: &Kernel| {
            !matches!(kernel, Kernel::Weibull(..))
                || kernel.reach().min(events.longest()) * events.mean_rate() < 3000f64.max(1e8 / events.count() as f64)
        };
        let Some(model) = self.model(&from.values).filter(|model| affordable(model.kernel())) else { return point };
        let shared = Cache::default();
        let solve_row = |receiver: usize| {
            let own = Cache::default();
            let cache = if self.parts.is_empty() { &shared } else { &own };
            let (row, indices) = (
                Row::new(self, &model, receiver, effort != Effort::Scan && count > 0, cache),
                &self.layout.rows[receiver],
            );
            let coordinates = row.coordinates();
            let carried = |(&index, coordinate): (&usize, &Coordinate)| match from.units.get(index) {
                Some(unit) if coordinate.free && from.values[index] > 0.0 => {
                    from.values[index] * coordinate.unit / unit
                }
                _ => from.values[index],
            };
            let start: Vec<f64> = indices.iter().zip(&coordinates).map(carried).collect();
            let solution = match effort {
                Effort::AsGiven => {
                    let at = row.evaluate(&start, &[]);
                    let stop = if ascent(&at, &coordinates, &start).gain < 1e-3 {
                        Stop::Converged
                    } else {
                        Stop::IterationLimit
                    };
                    crate::solve::Solution { values: start, at, stop, iterations: 0 }
                }
                _ => row.maximize(&start, if effort == Effort::Scan { 1e-2 } else { 1e-10 }),
            };
            let at = if row.shapes.is_empty() { solution.at } else { row.evaluate(&solution.values, &row.shapes) };
            let (solved, share) = if effort == Effort::Scan {
                (None, Derivatives { value: at.value, ..Derivatives::zero(count) })
            } else {
                let (solved, share) = self.eliminate(indices, &row.shapes, &coordinates, &solution.values, &at);
                (Some(solved), share)
            };
            (solution.values, coordinates, solution.stop, solved, share)
        };
        let channels = self.layout.rows.len();
        let rows = if channels > 16 {
            self.options.progress.map("fitting channels", channels, solve_row)
        } else {
            map_indexed(channels, solve_row)
        };
        (point.profile.value, point.stop, point.units) = (0.0, Stop::Converged, vec![1.0; point.values.len()]);
        for (indices, (weights, coordinates, stop, solved, share)) in self.layout.rows.iter().zip(rows) {
            indices.iter().enumerate().for_each(|(place, &index)| {
                (point.values[index], point.units[index]) = (weights[place], coordinates[place].unit)
            });
            point.stop = point.stop.max(stop);
            point.rows.extend(solved);
            point.profile.value += share.value;
            let sums = point.profile.gradient.iter_mut().chain(&mut point.profile.hessian);
            sums.zip(share.gradient.iter().chain(&share.hessian)).for_each(|(sum, part)| *sum += part);
        }
        point
    }

    /// Eliminates a receiver's weights from its derivatives: the Schur complement is its share of the profile.
    fn eliminate(
        &self,
        indices: &[usize],
        shapes: &[usize],
        coordinates: &[Coordinate],
        weights: &[f64],
        at: &Derivatives,
    ) -> (Solved, Derivatives) {
        let (size, count) = (weights.len() + shapes.len(), self.shapes.len());
        let own = linear::submatrix(&at.hessian, &(0..weights.len()).collect::<Vec<_>>(), 1.0);
        let Covariance { indices: inner, matrix } = Covariance::from_hessian(&own, coordinates, weights);
        let places: Vec<Option<usize>> =
            self.shapes.iter().map(|shape| Some(weights.len() + shapes.binary_search(shape).ok()?)).collect();
        let mixed: Vec<Vec<f64>> = places
            .iter()
            .map(|place| inner.iter().map(|row| place.map_or(0.0, |place| at.hessian[row * size + place])).collect())
            .collect();
        let shifts: Vec<Vec<f64>> = mixed.iter().map(|column| linear::times(&matrix, column)).collect();
        let mut share = Derivatives { value: at.value, ..Derivatives::zero(count) };
        for (a, row) in places.iter().enumerate().filter_map(|(a, place)| Some((a, (*place)?))) {
            share.gradient[a] = at.gradient[row];
            for (b, column) in places.iter().enumerate().filter_map(|(b, place)| Some((b, (*place)?))) {
                share.hessian[a * count + b] =
                    at.hessian[row * size + column] + mixed[a].iter().zip(&shifts[b]).map(|(a, b)| a * b).sum::<f64>();
            }
        }
        (Solved { inner: inner.iter().map(|&place| indices[place]).collect(), covariance: matrix, shifts }, share)
    }

    pub(super) fn shape_coordinates(&self) -> Vec<Coordinate> {
        self.shapes.iter().map(|&index| self.coordinates[index]).collect()
    }

    pub(super) fn shape_values(&self, point: &Point) -> Vec<f64> {
        self.shapes.iter().map(|&index| point.values[index]).collect()
    }

    /// The inverse of the whole information matrix, from its blocks.
    fn covariance(&self, point: &Point) -> Covariance {
        let outer =
            Covariance::from_hessian(&point.profile.hessian, &self.shape_coordinates(), &self.shape_values(point));
        // Each parameter's index, its slope in the identified shapes, and for a weight its row and place there.
        let mut entries: Vec<(usize, Vec<f64>, _)> = Vec::new();
        for (receiver, row) in point.rows.iter().enumerate() {
            let slopes = |place: usize| outer.indices.iter().map(|&shape| row.shifts[shape][place]).collect();
            entries.extend(
                row.inner.iter().enumerate().map(|(place, &index)| (index, slopes(place), Some((receiver, place)))),
            );
        }
        entries.extend(outer.indices.iter().map(|&shape| {
            (self.shapes[shape], outer.indices.iter().map(|&other| f64::from(other == shape)).collect(), None)
        }));
        let spread: Vec<Vec<f64>> = entries.iter().map(|entry| linear::times(&outer.matrix, &entry.1)).collect();
        let entry = |a: usize, b: usize| {
            let within =
                entries[a].2.zip(entries[b].2).filter(|(a, b)| a.0 == b.0).map_or(0.0, |((receiver, a), (_, b))| {
                    point.rows[receiver].covariance[a * point.rows[receiver].inner.len() + b]
                });
            within + entries[a].1.iter().zip(&spread[b]).map(|(a, b)| a * b).sum::<f64>()
        };
        let size = entries.len();
        let matrix = if size <= MOST_DENSE {
            (0..size * size).map(|at| entry(at / size, at % size)).collect()
        } else {
            (0..size).map(|at| entry(at, at)).collect()
        };
        Covariance { indices: entries.iter().map(|entry| entry.0).collect(), matrix }
    }

    /// The fit at a solved point, with Wald intervals.
    pub(crate) fn finish(&self, point: &Point, iterations: usize) -> Result<Fit, FitError> {
        let mut fit =
            Fit::new(&self.spec.with_values(&point.values), |index| self.coordinates[index].free, point.profile.value)?;
        let is_flat = ascent(&point.profile, &self.shape_coordinates(), &self.shape_values(point)).gain < 1e-3;
        (fit.stop, fit.iterations) =
            (point.stop.max(if is_flat { Stop::Converged } else { Stop::Stalled }), iterations);
        fit.set_wald(&self.coordinates, &self.covariance(point), Level::new(self.options.level)?);
        if let (Some(index), None) = (self.spec.range("b").next(), self.options.given("b")) {
            // The marks' slope has a likelihood of its own, which is no part of the times' log-likelihood.
            let threshold = self.spec.get("m0").map_or(0.0, |values| values[0]);
            if let Some(slope) = Magnitudes::of(self.design.events()).slope(threshold) {
                let estimate = &mut fit.estimates[index];
                estimate.status = crate::Status::Estimated;
                estimate.standard_error = Some(slope.error);
                estimate.interval = Some(fit.level.tails().map(|chance| slope.quantile(chance)));
            }
        }
        Ok(fit)
    }
}
