//! Our maximisers and intervals, for a family of your own.

use std::sync::Arc;

use pointproc_core::Events;
use pointproc_models::internal::{Derivatives, Likelihood};
use pointproc_models::{Kind, Model, ModelError, Poisson, Spec};

use crate::error::{enough, needs};
use crate::level::Level;
use crate::methods::hold::put_in;
use crate::methods::problem::Problem;
use crate::remarks::annotate;
use crate::request::Request;
use crate::solve::{Coordinate, Solution, differenced_within};
use crate::{Estimate, Fit, FitError, FitOptions, Fitter, Learner, Objective, ParameterInfo, Skip, Stop, Term};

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

/// A log-likelihood in some values, on some events.
type LogLikelihood<'a> = dyn Fn(&[f64], &Events) -> f64 + Sync + 'a;

struct Differenced<'a> {
    log_likelihood: Box<LogLikelihood<'a>>,
    events: &'a Events,
    coordinates: Vec<Coordinate>,
}

impl Likelihood for Differenced<'_> {
    fn evaluate(&self, values: &[f64]) -> Derivatives {
        differenced_within(&|values| self.value(values), &self.coordinates, values)
    }

    fn value(&self, values: &[f64]) -> f64 {
        (self.log_likelihood)(values, self.events)
    }
}

/// The problem of maximising `log_likelihood` from the parameters' starting values, with the held ones in place.
fn pose<'a>(
    request: Request<'a>,
    parameters: &[ParameterInfo],
    log_likelihood: Box<LogLikelihood<'a>>,
) -> Result<Problem<'a>, FitError> {
    let mut coordinates: Vec<Coordinate> = parameters.iter().map(|parameter| parameter.coordinate).collect();
    let mut spec = Spec::new(request.model);
    for parameter in parameters {
        let Coordinate { lower, upper, unit, .. } = parameter.coordinate;
        let what = format!("the parameter {}", parameter.name);
        let is_sound = parameter.start.is_finite() && (lower..=upper).contains(&parameter.start) && unit > 0.0;
        needs(is_sound, &what, "a start in its range, and a positive scale")?;
        needs(spec.get(&parameter.name).is_none(), &what, "a name of its own")?;
        spec = spec.with_number(&parameter.name, parameter.start);
    }
    let spec = put_in(&spec, &mut coordinates, &request.options.fixed)?;
    enough(request.events.count(), coordinates.iter().filter(|coordinate| coordinate.free).count())?;
    let likelihood = Box::new(Differenced { log_likelihood, events: request.events, coordinates: coordinates.clone() });
    Ok(Problem { request, starts: vec![spec.values()], spec, coordinates, likelihood, ladder: Vec::new() })
}

/// What [`Solver::maximize`] found.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Maximum {
    /// Each parameter with its standard error and interval, in the order in which they were given.
    pub estimates: Vec<Estimate>,
    /// The log-likelihood there.
    pub log_likelihood: f64,
    /// Why the search ended.
    pub stop: Stop,
}

impl Solver {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Newton => "newton",
            Self::Bfgs => "bfgs",
        }
    }

    fn climb(self, problem: &Problem) -> Result<Solution, FitError> {
        let solution = match self {
            Self::Newton => problem.maximize(),
            Self::Bfgs => problem.maximize_by_bfgs(),
        };
        if solution.at.value.is_finite() { Ok(solution) } else { Err(FitError::Impossible) }
    }

    /// Maximises a bare `log_likelihood` of the values and the events, as [`MaximumLikelihood`] does.
    ///
    /// To check, compare and forecast with a family, its events must also be simulated. Implement [`Objective`] for that.
    ///
    /// ```
    /// use pointproc_core::{Events, Window};
    /// use pointproc_estimate::{FitOptions, ParameterInfo, Solver};
    ///
    /// let events = Events::from_times(Window::new(0.0, 10.0)?, vec![1.0, 2.5, 4.0, 7.0])?;
    /// let steady = |rate: &[f64], events: &Events| events.count() as f64 * rate[0].ln() - rate[0] * events.exposure();
    /// let top = Solver::Newton.maximize(steady, &[ParameterInfo::positive("rate", 1.0)], &events, &FitOptions::new())?;
    /// assert!((top.estimates[0].value - 0.4).abs() < 1e-5);
    /// // The profile interval ends where the log-likelihood has fallen by 1.92.
    /// let [low, _] = top.estimates[0].interval.unwrap();
    /// assert!((top.log_likelihood - steady(&[low], &events) - 1.92).abs() < 0.01);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails on a start outside its range, a name that is given twice, a held value with an unknown name, fewer events than
    /// free parameters, and events that are impossible at the start.
    pub fn maximize(
        self,
        log_likelihood: impl Fn(&[f64], &Events) -> f64 + Sync,
        parameters: &[ParameterInfo],
        events: &Events,
        options: &FitOptions,
    ) -> Result<Maximum, FitError> {
        let level = Level::new(options.level)?;
        let request = Request { model: "log-likelihood", events, options, level, warm: None, is_replicate: false };
        let problem = pose(request, parameters, Box::new(log_likelihood))?;
        let solution = self.climb(&problem)?;
        // The intervals are made on a fit, which holds a model but does not ask it.
        let Fit { estimates, log_likelihood, stop, .. } = problem.finish_as(Box::new(Poisson::new(1.0)?), &solution);
        Ok(Maximum { estimates, log_likelihood, stop })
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
        let parameters = self.objective.parameters(request.events);
        let log_likelihood = |values: &[f64], events: &Events| self.objective.log_likelihood(values, events);
        let problem = pose(request, &parameters, Box::new(log_likelihood))?;
        let model = self.objective.model(&problem.spec.values())?;
        let is_alike = model.spec().name() == problem.spec.name() && model.spec().labels() == problem.spec.labels();
        needs(is_alike, "an objective", "a model whose spec has its name, and its parameters in their order")?;
        model.accepts(request.events)?;
        let solution = self.solver.climb(&problem)?;
        Ok((problem, solution))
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
