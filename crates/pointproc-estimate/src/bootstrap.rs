//! A user's estimator made into a whole fit, with intervals from a parametric bootstrap.

use std::sync::Arc;

use pointproc_core::{Events, subseed};
use pointproc_simulate::Simulation;
use pointproc_special::internal::{mean_variance, quantile, sorted};

use crate::error::needs;
use crate::fit::Spread;
use crate::level::Level;
use crate::remarks::annotate;
use crate::solve::Coordinate;
use crate::uncertainty::Covariance;
use crate::{Fit, FitError, FitOptions, Fitter, Status};

const SAMPLES: usize = 399;

/// The fit with no uncertainty.
pub(crate) fn bare_fit(fitter: Arc<dyn Fitter>, events: &Events) -> Result<Fit, FitError> {
    let model = fitter.build(&fitter.estimate(events)?)?;
    model.accepts(events)?;
    let spec = model.spec();
    let labels = spec.labels();
    let log_likelihood = model.log_likelihood(events);
    if !log_likelihood.is_finite() {
        return Err(FitError::Impossible);
    }
    let mut fit = Fit::of_model(model, &spec, |index| !fitter.holds(&labels[index]), log_likelihood);
    fit.method = fitter.name();
    fit.fitter = Some(fitter);
    Ok(fit)
}

fn set_given(fit: &mut Fit, rows: &[Vec<f64>]) -> Result<(), FitError> {
    let size = fit.estimates.len();
    let is_square = rows.len() == size && rows.iter().all(|row| row.len() == size);
    needs(is_square, "the covariance", "a row and a column for each value of the model")?;
    let is_free = |index: usize| fit.estimates[index].status != Status::Fixed;
    let coordinate = |index: usize| Coordinate { free: is_free(index), ..Coordinate::linear(1.0) };
    let coordinates: Vec<Coordinate> = (0..size).map(coordinate).collect();
    let indices: Vec<usize> = (0..size).filter(|&index| is_free(index) && rows[index][index] > 0.0).collect();
    let matrix = indices.iter().flat_map(|&row| indices.iter().map(move |&column| rows[row][column])).collect();
    fit.set_wald(&coordinates, &Covariance { indices, matrix }, fit.level);
    Ok(())
}

fn set_bootstrap(fit: &mut Fit, fitter: &dyn Fitter, events: &Events, options: &FitOptions) {
    let sample = |index: usize| {
        let simulation = Simulation::new(fit.model(), events.span()).like(events).cap(1000 + 50 * events.count());
        let copy = simulation.seed(subseed(options.seed, index as u64)).run().ok()?;
        let values = fitter.build(&fitter.estimate(&copy).ok()?).ok()?.spec().values();
        (values.len() == fit.estimates.len()).then_some(values)
    };
    let draws: Vec<Vec<f64>> = options.progress.map("bootstrap", SAMPLES, sample).into_iter().flatten().collect();
    if 10 * draws.len() < 9 * SAMPLES {
        let failed = SAMPLES - draws.len();
        fit.notes.push(format!("{failed} of {SAMPLES} simulations could not be fitted, so there are no intervals."));
        return;
    }
    let tails = fit.level.tails();
    for (index, estimate) in fit.estimates.iter_mut().enumerate().filter(|pair| pair.1.status != Status::Fixed) {
        let values = sorted(draws.iter().map(|draw| draw[index]).collect());
        estimate.standard_error = Some(mean_variance(&values).1.sqrt());
        estimate.interval = Some(tails.map(|p| quantile(&values, p)));
    }
    fit.interval_method = "bootstrap";
    fit.spread = Spread::Draws(draws);
}

/// Fits by an estimator of your own. The result can be checked, forecast from and refitted like any other.
///
/// Unless the estimator gives its covariance, the intervals are the percentiles of its estimates on 399 simulations of
/// the fitted model. They suit an estimator whose bias is small beside its standard error. Of the `options`, only the
/// level, the seed and the progress are used.
///
/// ```
/// use pointproc_core::{Events, Window};
/// use pointproc_estimate::{FitError, FitOptions, Fitter, fit_with};
/// use pointproc_models::Spec;
///
/// #[derive(Debug)]
/// struct Counting;
/// impl Fitter for Counting {
///     fn name(&self) -> &'static str { "counting" }
///     fn estimate(&self, events: &Events) -> Result<Spec, FitError> {
///         Ok(Spec::new("poisson").with_number("rate", events.mean_rate()))
///     }
/// }
///
/// let events = Events::from_times(Window::new(0.0, 100.0)?, (1..=100).map(f64::from).collect())?;
/// let fitted = fit_with(Counting, &events, &FitOptions::new())?;
/// // The standard error is √n/T = 0.1, and 399 simulations give it to about one part in √(2 × 398).
/// let error = fitted.estimates()[0].standard_error.unwrap();
/// assert!((error / 0.1 - 1.0).abs() < 4.0 / (2.0 * 398f64).sqrt());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the estimator fails, its model cannot be built or cannot have produced the events, the level is not between 0 and
/// 1, or its covariance lacks a row and a column for each value. Simulations that cannot be fitted are no failure: if
/// they are over a tenth, the fit has a note and no intervals.
pub fn fit_with(fitter: impl Fitter + 'static, events: &Events, options: &FitOptions) -> Result<Fit, FitError> {
    let fitter: Arc<dyn Fitter> = Arc::new(fitter);
    let mut fit = bare_fit(fitter.clone(), events)?;
    fit.level = Level::new(options.level)?;
    match fitter.covariance(&fit.model.spec(), events) {
        Some(rows) => set_given(&mut fit, &rows)?,
        None => set_bootstrap(&mut fit, &*fitter, events, options),
    }
    annotate(&mut fit, events);
    Ok(fit)
}
