//! The search over a Hawkes process's shape parameters: a scan of the time scales, then a local method.

use std::cell::RefCell;

use pointproc_models::Spec;
use pointproc_special::internal::geometric_grid;

use super::profile::{Effort, Point};
use super::screen::predicted_gains;
use super::setup::HawkesProblem;
use crate::error::needs;
use crate::methods::decay::{peaks, vertex};
use crate::request::Request;
use crate::solve::{Coordinate, Objective, Solution, newton_within};
use crate::{Fit, FitError};

/// A local maximiser.
pub(crate) type Local<'a> = &'a (dyn Fn(Objective, &[Coordinate], &[f64]) -> Solution + Sync);

fn rough(f: Objective, coordinates: &[Coordinate], start: &[f64]) -> Solution {
    newton_within(f, coordinates, start, 1e-3, 40)
}

impl HawkesProblem<'_> {
    /// The maximum of the profile near `from`, and the iterations it took.
    pub(super) fn climb(&self, from: Point, local: Local) -> (Point, usize) {
        let (start, best) = (self.shape_values(&from), RefCell::new(from));
        best.borrow_mut().profile = Point::at(Vec::new()).profile;
        let profile = |shapes: &[f64]| {
            let mut moved = best.borrow().clone();
            self.shapes.iter().zip(shapes).for_each(|(&index, &value)| moved.values[index] = value);
            let point = self.solve(&moved, Effort::Full);
            let result = point.profile.clone();
            if result.value >= moved.profile.value {
                best.replace(point);
            }
            result
        };
        let iterations = local(&profile, &self.shape_coordinates(), &start).iterations;
        (best.into_inner(), iterations)
    }

    /// The time scales that a scan of the value at `index` tries.
    pub(super) fn grid(&self, index: usize) -> Vec<f64> {
        let Coordinate { lower, upper, .. } = self.coordinates[index];
        geometric_grid(lower, upper, 2 + ((upper / lower).ln() / 3f64.ln()) as usize)
    }

    /// A point near the highest maximum, found by the screen. `None` if the screen does not apply, or a scan is cheap.
    fn screened(&self) -> Option<Point> {
        let (events, weights) = (self.design.events(), self.layout.rows.iter().flatten());
        let &[decay] = &self.shapes[..] else { return None };
        let plain = self.spec.option("kernel") == Some("exp")
            && self.free("beta") == [decay]
            && self.layout.marks.is_none()
            && weights.filter(|&&at| self.coordinates[at].free).count() == events.channels() * (events.channels() + 1);
        if !plain || events.has_pauses() || events.channels() < 3 || events.count() * events.channels().pow(2) < 200_000
        {
            return None;
        }
        let grid = self.grid(decay);
        let mut gains = predicted_gains(events, &grid, self.signed());
        gains.iter_mut().zip(&grid).for_each(|(gain, &beta)| *gain -= self.spurious_gain(beta));
        // Chance alone gains a half for each weight. Of the rest, a rival peak must promise a third.
        let excess = gains.iter().copied().fold(0.0, f64::max) - 0.5 * events.channels().pow(2) as f64;
        let start = |at: usize| {
            let mut values = self.unsolved(&Point::at(self.spec.values()));
            values[decay] = grid[at] * (grid[1] / grid[0]).powf(vertex(&gains, at));
            Point::at(values)
        };
        let mut starts: Vec<Point> =
            peaks(&gains, 5.0 + excess.max(0.0) / 1.5).into_iter().take(3).map(start).collect();
        if starts.len() == 1 {
            starts.pop()
        } else {
            self.highest(starts.into_iter().map(|start| self.climb(start, &rough).0))
        }
    }

    /// The best points found by moving the values at `indices` together over all time scales.
    fn scan(&self, from: &Point, indices: &[usize]) -> Vec<Point> {
        let grid = self.grid(indices[0]);
        let moved = |from: &Point, value: f64| {
            let mut point = from.clone();
            indices.iter().for_each(|&index| point.values[index] = value);
            point
        };
        let points: Vec<Point> = pointproc_core::internal::map_each(grid.clone(), |value| {
            self.solve(&moved(&Point::at(self.unsolved(from)), value), Effort::Scan)
        });
        let heights: Vec<f64> = points.iter().map(|point| self.merit(point)).collect();
        let between = |at: usize| moved(&points[at], grid[at] * (grid[1] / grid[0]).powf(vertex(&heights, at)));
        let found: Vec<Point> = peaks(&heights, 3.0).into_iter().take(2).map(between).collect();
        if found.is_empty() { vec![from.clone()] } else { found }
    }

    /// The shapes of `point` with the free weights cleared, so that they start afresh.
    fn unsolved(&self, point: &Point) -> Vec<f64> {
        let mut values = point.values.clone();
        self.layout
            .rows
            .iter()
            .flatten()
            .filter(|&&index| self.coordinates[index].free)
            .for_each(|&index| values[index] = 0.0);
        values
    }

    pub(super) fn free(&self, name: &str) -> Vec<usize> {
        self.spec.range(name).filter(|&index| self.coordinates[index].free).collect()
    }

    /// A point near the highest maximum.
    fn explore(&self) -> Point {
        let mut point = Point::at(self.unsolved(&Point::at(self.spec.values())));
        let (scales, sum) =
            ([self.free("beta"), self.free("c")].concat(), self.spec.option("kernel") == Some("sum-exp"));
        // Each term of a sum is placed in turn beside the others, twice over.
        let moves: Vec<&[usize]> = if sum {
            scales.chunks(1).cycle().take(2 * scales.len()).collect()
        } else {
            scales.chunks(scales.len().max(1)).collect()
        };
        for indices in moves {
            let mut found = self.scan(&point, indices);
            if !sum && found.len() == 1 {
                return found.remove(0);
            }
            point = self
                .highest(found.into_iter().map(|start| self.climb(start, &rough).0).chain([point.clone()]))
                .unwrap_or(point);
        }
        point
    }

    /// The same, from the first part of the events when that is long enough to decide.
    fn start(&self) -> Point {
        if let Some(point) = self.screened() {
            return point;
        }
        let (events, weights) = (self.design.events(), self.layout.rows.len() * self.layout.rows[0].len());
        let fraction = (50.0 * weights as f64).max(6000.0) / events.count() as f64;
        let part = (fraction < 0.34 && self.layout.baseline.is_empty() && !self.shapes.is_empty())
            .then(|| events.truncated(fraction).ok())
            .flatten();
        let early = part.as_ref().filter(|part| part.count() > 1000).and_then(|part| {
            let problem = self.on(part);
            let point = problem.explore();
            (point.profile.value - problem.steady_height() > 30.0 + weights as f64)
                .then(|| Point::at(self.unsolved(&problem.climb(point, &rough).0)))
        });
        early.unwrap_or_else(|| self.explore())
    }

    /// The highest log-likelihood with one more value held.
    fn best_with(&self, around: &Point, index: usize, value: f64) -> f64 {
        let (mut held, mut start) = (self.on(self.design.events()), around.clone());
        (held.coordinates[index].free, start.values[index]) = (false, value);
        held.shapes.retain(|&shape| shape != index);
        held.climb(start, &|f, coordinates, start| newton_within(f, coordinates, start, 1e-4, 30)).0.profile.value
    }

    /// The fit at given values, which another method found.
    pub(crate) fn fit_at(&self, values: Vec<f64>, iterations: usize) -> Result<Fit, FitError> {
        self.finish(&self.solve(&Point::at(values), Effort::AsGiven), iterations)
    }
}

/// The values at the best time scale of a coarse scan, with weights that owe nothing to it.
pub(crate) fn coarse_start(problem: &HawkesProblem) -> Vec<f64> {
    problem.unsolved(&problem.start())
}

/// A Weibull kernel cannot afford a scan of long scales, so it starts from the exponential kernel's decay.
fn weibull_start(request: &Request, problem: &HawkesProblem) -> Result<Point, FitError> {
    let options = request.options.clone().kernel("exp").fixed(
        request
            .options
            .fixed
            .iter()
            .filter(|given| !matches!(given.name(), "shape" | "scale") && !given.name().starts_with("alpha"))
            .cloned()
            .collect(),
    );
    let exponential = HawkesProblem::new(&Request { options: &options, ..*request }, false)?;
    let (mut values, beta) = (problem.spec.values(), exponential.start().values[exponential.spec.range("beta").start]);
    problem.free("scale").into_iter().for_each(|index| {
        values[index] = problem.coordinates[index].clamp((1.0 / beta).min(30.0 / request.events.mean_rate()))
    });
    Ok(Point::at(problem.unsolved(&Point::at(values))))
}

/// Orders the terms of a sum of exponentials by their decay, unless something about them is held.
fn order_terms(problem: &HawkesProblem, spec: &Spec, values: &mut [f64]) -> bool {
    let (decays, weights) = (spec.range("beta"), spec.range("alpha"));
    let mut order: Vec<usize> = (0..decays.len()).collect();
    order.sort_by(|&a, &b| values[decays.start + a].total_cmp(&values[decays.start + b]));
    let movable = spec.option("kernel") == Some("sum-exp")
        && !order.is_sorted()
        && (weights.start..decays.end).all(|index| problem.coordinates[index].free);
    for terms in values[weights.start..decays.end.max(weights.start)].chunks_mut(order.len().max(1)).filter(|_| movable)
    {
        terms.copy_from_slice(&order.iter().map(|&term| terms[term]).collect::<Vec<_>>());
    }
    movable
}

/// Profiles take dozens of fits. With a parameter on its boundary the other Wald intervals are too narrow as well, so
/// more is spent then.
fn can_profile(problem: &HawkesProblem, fit: &Fit) -> bool {
    let on_boundary = fit.estimates.iter().any(|estimate| estimate.status == crate::Status::Boundary);
    fit.free <= 6
        && problem.design.events().count() <= if on_boundary { 20_000 } else { 3000 }
        && problem.spec.option("kernel") != Some("weibull")
}

/// Fits any Hawkes or ETAS model, with `local` for the shape parameters.
pub(crate) fn maximize(request: &Request, local: Local) -> Result<Fit, FitError> {
    let mut problem = HawkesProblem::new(request, true)?;
    let warm = request.warm.map(Spec::values).filter(|values| values.len() == problem.coordinates.len());
    let start = match warm {
        Some(warm) => Point::at(
            problem
                .spec
                .values()
                .into_iter()
                .enumerate()
                .map(|(index, held)| if problem.coordinates[index].free { warm[index] } else { held })
                .collect(),
        ),
        None if problem.spec.option("kernel") == Some("weibull") => weibull_start(request, &problem)?,
        None => problem.start(),
    };
    let (mut point, iterations) = problem.climb(start, local);
    if order_terms(&problem, &problem.spec, &mut point.values) {
        point = problem.solve(&Point::at(point.values), Effort::Full);
    }
    let mut fit = problem.finish(&point, iterations)?;
    if problem.links_look_like_chance(&point) {
        fit.notes.push("Taken together, the links gain no more than chance would. The channels may be independent, and the strongest link and the decay then mean nothing.".into());
    }
    if let Some(penalty) = request.options.penalty {
        needs(penalty >= 0.0 && penalty.is_finite(), "the L1 penalty", "a finite value of at least 0")?;
        // The shapes stay at their unpenalised estimates, so that a weight's branching ratio is a fixed multiple of it.
        let (kernel, terms) = problem
            .model(&point.values)
            .map(|model| (model.kernel().clone(), model.kernel().terms()))
            .ok_or(FitError::Impossible)?;
        for (place, index) in problem.spec.range(if request.model == "etas" { "k" } else { "alpha" }).enumerate() {
            problem.penalties[index] =
                penalty * kernel.integral(place / terms, place % terms, request.events.longest());
        }
        let sparse = problem.solve(&point, Effort::Full);
        let stop = fit.stop.max(sparse.stop);
        fit = Fit::new(
            &problem.spec.with_values(&sparse.values),
            |index| problem.coordinates[index].free,
            sparse.profile.value,
        )?;
        let zeros = (0..sparse.values.len())
            .filter(|&index| {
                problem.coordinates[index].free && problem.penalties[index] > 0.0 && sparse.values[index] == 0.0
            })
            .count();
        (fit.free, fit.stop, fit.iterations) = (fit.free - zeros, stop, iterations);
        fit.notes.push(format!("The L1 penalty set {zeros} weight(s) to zero. Penalised estimates are biased towards zero, and have no standard errors."));
    } else if fit.wants_profile(&problem.coordinates, request.options.intervals, can_profile(&problem, &fit)) {
        fit.set_profile(&problem.coordinates, |index, value| problem.best_with(&point, index, value));
    }
    Ok(fit)
}
