//! Our maximisers and intervals, for a family of your own.

use std::sync::Arc;

use pointproc_core::Events;
use pointproc_models::internal::{Derivatives, Likelihood};
use pointproc_models::{Kind, Model, ModelError, Spec};

use crate::error::{enough, needs};
use crate::level::Level;
use crate::methods::hold::put_in;
use crate::methods::problem::Problem;
use crate::remarks::annotate;
use crate::request::Request;
use crate::solve::{Coordinate, Solution, differenced_within};
use crate::{Fit, FitError, FitOptions, Fitter, Learner, Objective, Skip, Term};

/// How a likelihood is climbed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Solver {
    /// Newton-Raphson.
    #[default]
    Newton,
    /// The quasi-Newton method of Broyden, Fletcher, Goldfarb and Shanno.
    Bfgs,
}

impl Solver {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Newton => "newton",
            Self::Bfgs => "bfgs",
        }
    }
}

/// Fits an [`Objective`] as the built-in families are fitted, with derivatives by central differences.
///
/// It climbs from the objective's one starting point, and so finds the maximum nearest to that. Of the [`FitOptions`]
/// it uses the held values, the kind of interval and the level. A fit fails if the events are fewer than the free
/// parameters, or impossible at the start.
///
/// ```
/// use pointproc_core::{Events, Window};
/// use pointproc_estimate::{FitOptions, Learner, MaximumLikelihood, Objective, ParameterInfo};
/// use pointproc_models::{Kind, Model, ModelError, Poisson};
///
/// #[derive(Debug)]
/// struct Steady;
///
/// impl Objective for Steady {
///     fn name(&self) -> &'static str { "poisson" }
///     fn kind(&self) -> Kind { Kind::Steady }
///     fn parameters(&self, _: &Events) -> Vec<ParameterInfo> { vec![ParameterInfo::positive("rate", 1.0)] }
///     fn model(&self, values: &[f64]) -> Result<Box<dyn Model>, ModelError> { Ok(Box::new(Poisson::new(values[0])?)) }
/// }
///
/// let events = Events::from_times(Window::new(0.0, 10.0)?, vec![1.0, 2.5, 4.0, 7.0])?;
/// let fit = MaximumLikelihood::new(Steady).fit(&events, &FitOptions::new())?;
/// assert!((fit.estimates()[0].value - 0.4).abs() < 1e-5 && fit.interval_method() == "profile");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct MaximumLikelihood {
    objective: Arc<dyn Objective>,
    solver: Solver,
}

struct Differenced<'a> {
    objective: &'a dyn Objective,
    events: &'a Events,
    coordinates: Vec<Coordinate>,
}

impl Likelihood for Differenced<'_> {
    fn evaluate(&self, values: &[f64]) -> Derivatives {
        differenced_within(&|values| self.value(values), &self.coordinates, values)
    }

    fn value(&self, values: &[f64]) -> f64 {
        self.objective.log_likelihood(values, self.events)
    }
}

impl MaximumLikelihood {
    /// By Newton's method.
    pub fn new(objective: impl Objective + 'static) -> Self {
        Self { objective: Arc::new(objective), solver: Solver::default() }
    }

    /// By another method.
    #[must_use]
    pub fn solver(self, solver: Solver) -> Self {
        Self { solver, ..self }
    }

    /// The problem, and its maximum.
    fn solve<'a>(&'a self, request: Request<'a>) -> Result<(Problem<'a>, Solution), FitError> {
        let Request { events, options, .. } = request;
        let parameters = self.objective.parameters(events);
        let mut coordinates: Vec<Coordinate> = parameters.iter().map(|parameter| parameter.coordinate).collect();
        let mut spec = Spec::new(self.name());
        for parameter in &parameters {
            let Coordinate { lower, upper, unit, .. } = parameter.coordinate;
            let is_sound = parameter.start.is_finite() && (lower..=upper).contains(&parameter.start) && unit > 0.0;
            needs(
                is_sound,
                &format!("the parameter {}", parameter.name),
                "a start in its range, and a positive scale",
            )?;
            spec = spec.with_number(&parameter.name, parameter.start);
        }
        let spec = put_in(&spec, &mut coordinates, &options.fixed)?;
        let model = self.objective.model(&spec.values())?;
        let is_alike = model.spec().name() == spec.name() && model.spec().labels() == spec.labels();
        needs(is_alike, "an objective", "a model whose spec has its name, and its parameters in their order")?;
        model.accepts(events)?;
        enough(events.count(), coordinates.iter().filter(|coordinate| coordinate.free).count())?;

        let likelihood = Differenced { objective: &*self.objective, events, coordinates: coordinates.clone() };
        let starts = vec![spec.values()];
        let problem =
            Problem { request, spec, coordinates, likelihood: Box::new(likelihood), starts, ladder: Vec::new() };
        let solution = match self.solver {
            Solver::Newton => problem.maximize(),
            Solver::Bfgs => problem.maximize_by_bfgs(),
        };
        if solution.at.value.is_finite() { Ok((problem, solution)) } else { Err(FitError::Impossible) }
    }
}

impl Learner for MaximumLikelihood {
    fn name(&self) -> &'static str {
        self.objective.name()
    }

    fn kind(&self) -> Kind {
        self.objective.kind()
    }

    fn terms(&self, fit: &Fit, events: &Events) -> Vec<Term> {
        self.objective.terms(fit, events)
    }

    fn applies(&self, events: &Events) -> Result<(), Skip> {
        self.objective.applies(events)
    }

    fn fit(&self, events: &Events, options: &FitOptions) -> Result<Fit, FitError> {
        let level = Level::new(options.level)?;
        let request = Request { model: self.name(), events, options, level, warm: None, is_replicate: false };
        let (problem, solution) = self.solve(request)?;
        let mut fit = problem.finish_as(self.objective.model(&solution.values)?, &solution);
        fit.method = self.solver.name();
        let held = fit.estimates.iter().zip(&problem.coordinates).filter(|(_, coordinate)| !coordinate.free);
        let held = held.map(|(estimate, _)| estimate.name.clone()).collect();
        fit.fitter = Some(Arc::new(Refitter { learner: self.clone(), options: options.clone(), held }));
        annotate(&mut fit, events);
        Ok(fit)
    }
}

/// Lets a fit build its model at other values, and be made again on other events, as checks and forecasts need.
#[derive(Debug)]
struct Refitter {
    learner: MaximumLikelihood,
    options: FitOptions,
    held: Vec<String>,
}

impl Fitter for Refitter {
    fn name(&self) -> &'static str {
        self.learner.solver.name()
    }

    fn estimate(&self, events: &Events) -> Result<Spec, FitError> {
        let (model, options) = (self.learner.name(), &self.options);
        let request = Request { model, events, options, level: Level::USUAL, warm: None, is_replicate: true };
        let (problem, solution) = self.learner.solve(request)?;
        Ok(problem.spec.with_values(&solution.values))
    }

    fn build(&self, spec: &Spec) -> Result<Box<dyn Model>, ModelError> {
        self.learner.objective.model(&spec.values())
    }

    fn holds(&self, label: &str) -> bool {
        self.held.iter().any(|held| held == label)
    }
}
