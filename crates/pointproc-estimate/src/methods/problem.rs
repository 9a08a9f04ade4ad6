//! A likelihood in a few parameters, ready to be maximised.

use pointproc_models::internal::{Derivatives, Likelihood};
use pointproc_models::{Model, Spec, family};

use super::hold::hold;
use crate::error::enough;
use crate::request::Request;
use crate::solve::{Coordinate, Solution, newton, newton_within};
use crate::uncertainty::Covariance;
use crate::{Fit, FitError};

pub(crate) struct Problem<'a> {
    pub(crate) request: Request<'a>,
    /// The model at a neutral point that owes nothing to a search, with the held values in place.
    pub(crate) spec: Spec,
    pub(crate) coordinates: Vec<Coordinate>,
    pub(crate) likelihood: Box<dyn Likelihood + 'a>,
    /// One point near each maximum that may be the highest.
    pub(crate) starts: Vec<Vec<f64>>,
    /// For a likelihood with several maxima in its last parameter: the best point at each value on a grid, and how far
    /// it lies below the highest.
    pub(crate) ladder: Vec<(Vec<f64>, f64)>,
}

impl<'a> Problem<'a> {
    /// The problem, started from `spec`. Fails on too few events or a bad fixed value.
    pub(crate) fn new(
        request: &Request<'a>,
        spec: &Spec,
        mut coordinates: Vec<Coordinate>,
        likelihood: Box<dyn Likelihood + 'a>,
    ) -> Result<Self, FitError> {
        let spec = hold(spec, &mut coordinates, &request.options.fixed)?;
        enough(request.events.count(), coordinates.iter().filter(|coordinate| coordinate.free).count())?;
        Ok(Self { request: *request, starts: vec![spec.values()], spec, coordinates, likelihood, ladder: Vec::new() })
    }

    /// The same, with the likelihood that the model's family declares.
    pub(crate) fn of_family(
        request: &Request<'a>,
        spec: &Spec,
        coordinates: Vec<Coordinate>,
    ) -> Result<Self, FitError> {
        let likelihood = family(request.model)?.likelihood(request.events).expect("the family declares its likelihood");
        Self::new(request, spec, coordinates, likelihood)
    }

    pub(crate) fn evaluate(&self, values: &[f64]) -> Derivatives {
        self.likelihood.evaluate(values)
    }

    /// Newton's method from `point`, with the values that `coordinates` hold taken from `held`.
    fn climb(&self, coordinates: &[Coordinate], held: &[f64], point: &[f64], tolerance: f64) -> Solution {
        let start: Vec<f64> =
            (0..point.len()).map(|index| if coordinates[index].free { point[index] } else { held[index] }).collect();
        newton_within(&|values| self.evaluate(values), coordinates, &start, tolerance, 60)
    }

    /// The two best rungs of the ladder, among those within `depth` of its top, once some values are held.
    pub(crate) fn best_rungs(&self, coordinates: &[Coordinate], held: &[f64], depth: f64) -> Vec<Vec<f64>> {
        let (last, mut on_rung) = (coordinates.len() - 1, coordinates.to_vec());
        on_rung[last].free = false;
        let climb = |point: &Vec<f64>| self.climb(&on_rung, &[&held[..last], &point[last..]].concat(), point, 0.02);
        let mut rungs: Vec<Solution> = self
            .ladder
            .iter()
            .filter(|rung| rung.1 < depth)
            .map(|rung| climb(&rung.0))
            .filter(|rung| rung.at.value.is_finite())
            .collect();
        rungs.sort_by(|a, b| b.at.value.total_cmp(&a.at.value));
        rungs.into_iter().take(2).map(|rung| rung.values).collect()
    }

    /// The highest maximum that Newton's method finds from the starts.
    pub(crate) fn maximize(&self) -> Solution {
        let objective = |values: &[f64]| self.evaluate(values);
        self.settled(Solution::best(self.starts.iter().map(|start| newton(&objective, &self.coordinates, start))))
    }

    /// A maximum, ready for its standard errors. With many events the last step is too short to matter.
    pub(crate) fn settled(&self, solution: Solution) -> Solution {
        let matters = !self.request.is_replicate && self.request.events.count() <= 10_000;
        if matters { solution.refreshed(&|values| self.evaluate(values)) } else { solution }
    }

    /// The highest log-likelihood with one more value held.
    fn best_with(&self, around: &[f64], index: usize, value: f64) -> f64 {
        let (mut coordinates, mut held) = (self.coordinates.clone(), around.to_vec());
        (coordinates[index].free, held[index]) = (false, value);
        // A rung far below the top cannot reach the interval's threshold once it is constrained too.
        let rivals = coordinates[held.len() - 1].free && self.ladder.iter().filter(|rung| rung.1 < 2.5).count() > 2;
        let rungs = if rivals { self.best_rungs(&coordinates, &held, 2.5) } else { Vec::new() };
        Solution::best(rungs.iter().chain([&held]).map(|start| self.climb(&coordinates, &held, start, 1e-6))).at.value
    }

    /// The fit at a maximum, with its standard errors and intervals.
    pub(crate) fn finish(&self, solution: &Solution) -> Result<Fit, FitError> {
        if !solution.at.value.is_finite() {
            return Err(FitError::Impossible);
        }
        Ok(self.finish_as(self.spec.with_values(&solution.values).build()?, solution))
    }

    /// The same, given the `model` at that maximum.
    pub(crate) fn finish_as(&self, model: Box<dyn Model>, solution: &Solution) -> Fit {
        let (coordinates, values) = (&self.coordinates, &solution.values);
        let spec = self.spec.with_values(values);
        let mut fit = Fit::of_model(model, &spec, |index| coordinates[index].free, solution.at.value);
        (fit.stop, fit.iterations) = (solution.stop, solution.iterations);
        fit.set_wald(
            coordinates,
            &Covariance::from_hessian(&solution.at.hessian, coordinates, values),
            self.request.level,
        );
        let is_affordable = self.request.events.count() <= 30_000 && fit.free <= 8;
        if fit.wants_profile(coordinates, self.request.options.intervals, is_affordable) {
            fit.set_profile(coordinates, |index, value| self.best_with(values, index, value));
        }
        fit
    }
}
