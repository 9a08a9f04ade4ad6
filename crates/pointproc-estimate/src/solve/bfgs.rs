//! BFGS and Brent's method. This is the only module that knows argmin.

use std::cell::RefCell;

use argmin::core::{CostFunction, Error, Executor, Gradient, State};
use argmin::solver::brent::BrentOpt;
use argmin::solver::linesearch::MoreThuenteLineSearch;
use argmin::solver::quasinewton::BFGS;
use pointproc_models::internal::Derivatives;

use super::{Coordinate, Objective, Solution, Stop, ascent, linear, moved};

/// One run of BFGS, in steps of the `active` coordinates away from `origin`.
struct Run<'a> {
    f: Objective<'a>,
    coordinates: &'a [Coordinate],
    active: &'a [usize],
    origin: Vec<f64>,
    level: f64,
    /// argmin asks for the cost and the gradient apart, and loses its best point when a line search fails.
    last: RefCell<(Vec<f64>, Derivatives)>,
    best: RefCell<(Vec<f64>, Derivatives)>,
}

impl Run<'_> {
    fn evaluate(&self, steps: &[f64]) -> (f64, Vec<f64>) {
        let mut values = self.origin.clone();
        self.active
            .iter()
            .zip(steps)
            .for_each(|(&index, &step)| values[index] = self.coordinates[index].moved(values[index], step));
        if self.last.borrow().0 != values {
            self.last.replace((values.clone(), (self.f)(&values)));
        }
        let at = &self.last.borrow().1;
        if !(at.value.is_finite() && at.gradient.iter().all(|slope| slope.is_finite())) {
            // A wall instead of NaN, on which the line search would end the whole run.
            return (1e3 + self.level.abs(), vec![0.0; steps.len()]);
        }
        if at.value > self.best.borrow().1.value {
            self.best.replace(self.last.borrow().clone());
        }
        let slope = |(&index, &step): (&usize, &f64)| {
            let (coordinate, value) = (self.coordinates[index], values[index]);
            if step != 0.0 && coordinate.on_bound(value) {
                0.0
            } else {
                -at.gradient[index] * coordinate.stretch(value)
            }
        };
        (self.level - at.value, self.active.iter().zip(steps).map(slope).collect())
    }
}

impl CostFunction for &Run<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, steps: &Vec<f64>) -> Result<f64, Error> {
        Ok(self.evaluate(steps).0)
    }
}

impl Gradient for &Run<'_> {
    type Param = Vec<f64>;
    type Gradient = Vec<f64>;

    fn gradient(&self, steps: &Vec<f64>) -> Result<Vec<f64>, Error> {
        Ok(self.evaluate(steps).1)
    }
}

/// Maximises `f` by BFGS. The Hessian, which may be approximate, only sets the first metric and judges the end.
/// The search restarts when a line search fails or another set of bounds binds.
pub(crate) fn bfgs(f: Objective, coordinates: &[Coordinate], start: &[f64], tolerance: f64) -> Solution {
    let mut values = moved(coordinates, start, &vec![0.0; start.len()]);
    let (mut at, mut iterations) = (f(&values), 0);
    for _ in 0..40 {
        let Some(step) =
            at.value.is_finite().then(|| ascent(&at, coordinates, &values)).filter(|step| !(step.gain < tolerance))
        else {
            break;
        };
        let size = step.active.len();
        let longest =
            step.active.iter().map(|&index| (step.steps[index] / coordinates[index].unit).abs()).fold(1.0, f64::max);
        let metric: Vec<Vec<f64>> = linear::positive_inverse(&step.curvature)
            .chunks(size.max(1))
            .map(|row| row.iter().map(|entry| entry / longest).collect())
            .collect();
        let here = RefCell::new((values.clone(), at.clone()));
        let run = Run {
            f,
            coordinates,
            active: &step.active,
            origin: values.clone(),
            level: at.value,
            last: here.clone(),
            best: here,
        };
        let search = || {
            let solver = BFGS::new(MoreThuenteLineSearch::new().with_width_tolerance(1e-4)?)
                .with_tolerance_grad(0.0)?
                .with_tolerance_cost(0.1 * tolerance)?;
            let result = Executor::new(&run, solver)
                .configure(|state| state.param(vec![0.0; size]).inv_hessian(metric).max_iters(60))
                .run()?;
            Ok::<_, Error>(result.state().get_iter() as usize)
        };
        iterations += if size == 0 { 0 } else { search().unwrap_or(1) };
        let best = run.best.into_inner();
        if !(best.1.value > at.value) {
            break;
        }
        (values, at) = best;
    }
    let converged = at.value.is_finite() && ascent(&at, coordinates, &values).gain < 1e4 * tolerance;
    Solution { values, at, stop: if converged { Stop::Converged } else { Stop::Stalled }, iterations }
}

struct Line<'a>(&'a dyn Fn(f64) -> f64);

impl CostFunction for Line<'_> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, x: &f64) -> Result<f64, Error> {
        Ok((-(self.0)(*x)).min(1e300))
    }
}

/// Where `f` is highest between `low` and `high`, to a share `tolerance` of that range.
pub(crate) fn brent(low: f64, high: f64, tolerance: f64, f: impl Fn(f64) -> f64) -> f64 {
    let place = |share: f64| low + share * (high - low);
    let (on_unit, solver) = (|share| f(place(share)), BrentOpt::new(0.0, 1.0).set_tolerance(0.0, tolerance));
    let result = Executor::new(Line(&on_unit), solver).configure(|state| state.max_iters(100)).run();
    place(result.ok().and_then(|result| result.state().best_param).unwrap_or(0.5))
}
