//! The minimum-distance estimator (Ba, Dabye, Diakhaby and Lo): the Λ nearest, in L², to the mean count of the trials.
//!
//! The events are reduced once to that mean count on a grid, so an iteration costs the same for any number of trials.
//! The covariance is the sandwich A⁻¹CA⁻¹ of their equation 8, with the derivatives of Λ taken from the model itself.

use pointproc_core::{Events, Window};
use pointproc_models::internal::Derivatives;
use pointproc_models::{Model, Spec};

use super::problem::Problem;
use crate::error::needs;
use crate::exposure::Exposure;
use crate::family::{Method, Run};
use crate::level::Level;
use crate::request::Request;
use crate::solve::{Coordinate, Solution, bfgs, linear};
use crate::uncertainty::Covariance;
use crate::{Fit, FitError};

/// The entry of a family that is fitted by [`nearest`].
pub(crate) const fn min_distance(fit: Run) -> Method {
    let summary = "the cumulative rate nearest to the mean count, by BFGS, with sandwich errors";
    Method { name: "min-distance", summary, cost: 10.0, example: None, fit }
}

/// The usual number of cells.
pub const CELLS: usize = 31 * 64;

/// Events of many trials, counted up to the middles of equal cells.
#[derive(Debug, Clone)]
pub struct MeanCount {
    pub(crate) window: Window,
    /// The events between one middle and the next, and the trials under observation there.
    pub(crate) counts: Vec<f64>,
    at_risk: Vec<f64>,
}

impl MeanCount {
    /// No events yet, of `trials` trials in `window`.
    pub(crate) fn new(window: Window, trials: f64, cells: usize) -> Self {
        Self { window, counts: vec![0.0; cells], at_risk: vec![trials; cells] }
    }

    /// `trials` trials in `window`, with the events that `count(from, to)` gives between each two offsets.
    pub fn of_counts(window: Window, trials: f64, cells: usize, mut count: impl FnMut(f64, f64) -> f64) -> Self {
        let mut reduced = Self::new(window, trials, cells);
        for cell in 0..cells {
            let from = if cell == 0 { 0.0 } else { reduced.time(cell - 1) };
            reduced.counts[cell] = count(from, reduced.time(cell));
        }
        reduced
    }

    /// Takes in an event.
    #[inline]
    fn add(&mut self, offset: f64) {
        let cell = (offset / self.window.length() * self.counts.len() as f64 + 0.5) as usize;
        self.counts.get_mut(cell).into_iter().for_each(|count| *count += 1.0);
    }

    pub(crate) fn of(events: &Events, cells: usize) -> Self {
        let (exposure, mut reduced) = (Exposure::new(events), Self::new(events.span(), 1.0, cells));
        exposure.times(events).for_each(|time| reduced.add(time));
        for cell in 0..cells {
            let (from, to) = (if cell == 0 { 0.0 } else { reduced.time(cell - 1) }, reduced.time(cell));
            reduced.at_risk[cell] = (exposure.until(to) - exposure.until(from)) / (to - from);
        }
        reduced
    }

    pub(crate) fn time(&self, cell: usize) -> f64 {
        (cell as f64 + 0.5) * self.window.length() / self.counts.len() as f64
    }

    pub(crate) fn observed(&self) -> Vec<f64> {
        let mut sum = 0.0;
        self.counts
            .iter()
            .zip(&self.at_risk)
            .map(|(count, trials)| {
                sum += count / trials;
                sum
            })
            .collect()
    }

    /// The model's Λ on the grid; NaN if the values are not valid.
    pub(crate) fn expected(&self, spec: &Spec, values: &[f64]) -> Vec<f64> {
        let model = spec.with_values(values).build().ok();
        let rate = model.as_ref().and_then(|model| model.as_rate());
        (0..self.counts.len())
            .map(|cell| rate.map_or(f64::NAN, |rate| rate.cumulative(self.window.start(), self.time(cell))))
            .collect()
    }

    /// The derivative of Λ in each value, by central differences; zero for a held one.
    fn slopes(&self, spec: &Spec, coordinates: &[Coordinate], values: &[f64]) -> Vec<Vec<f64>> {
        let slope = |(index, coordinate): (usize, &Coordinate)| {
            let ends = [-1e-5, 1e-5].map(|step| coordinate.moved(values[index], step * coordinate.unit));
            if !coordinate.free || ends[0] == ends[1] {
                return vec![0.0; self.counts.len()];
            }
            let [below, above] =
                ends.map(|end| self.expected(spec, &[&values[..index], &[end], &values[index + 1..]].concat()));
            above.iter().zip(below).map(|(above, below)| (above - below) / (ends[1] - ends[0])).collect()
        };
        coordinates.iter().enumerate().map(slope).collect()
    }

    fn covariance(&self, spec: &Spec, coordinates: &[Coordinate], values: &[f64]) -> Covariance {
        let (mut slopes, expected, cells) =
            (self.slopes(spec, coordinates, values), self.expected(spec, values), self.counts.len());
        let bread = Covariance::from_hessian(
            &negative_gram(&slopes, &vec![1e3 / expected[cells - 1]; cells]),
            coordinates,
            values,
        );
        slopes.iter_mut().for_each(|slope| (1..cells).rev().for_each(|cell| slope[cell - 1] += slope[cell]));
        let noise = |cell: usize| {
            ((expected[cell] - if cell == 0 { 0.0 } else { expected[cell - 1] }).max(0.0) / self.at_risk[cell]).sqrt()
                * (1e3 / expected[cells - 1]).powi(2)
        };
        let filling = linear::submatrix(
            &negative_gram(&slopes, &(0..cells).map(noise).collect::<Vec<_>>()),
            &bread.indices,
            -1.0,
        );
        Covariance { matrix: linear::sandwich(&bread.matrix, &filling), indices: bread.indices }
    }

    fn minimize(&self, spec: &Spec, coordinates: &[Coordinate], start: &[f64]) -> Solution {
        let (observed, cells) = (self.observed(), self.counts.len());
        // Scaled so that a change of one standard error changes the objective by roughly one.
        let weight = 100.0 * self.at_risk[0] / (observed[cells - 1].max(1e-300) * cells as f64);
        let objective = |values: &[f64]| {
            let errors: Vec<f64> =
                observed.iter().zip(self.expected(spec, values)).map(|(seen, expected)| seen - expected).collect();
            let (slopes, against) = (self.slopes(spec, coordinates, values), |other: &[f64]| {
                weight * pointproc_special::internal::dot(&errors, other)
            });
            Derivatives {
                value: -0.5 * against(&errors),
                gradient: slopes.iter().map(|slope| against(slope)).collect(),
                hessian: negative_gram(&slopes, &vec![weight.sqrt(); cells]),
            }
        };
        bfgs(&objective, coordinates, start, 1e-7)
    }
}

fn negative_gram(columns: &[Vec<f64>], scales: &[f64]) -> Vec<f64> {
    let mut gram = vec![0.0; columns.len() * columns.len()];
    linear::subtract_gram(&mut gram, &columns.iter().map(|column| &column[..]).collect::<Vec<_>>(), scales);
    gram
}

/// The fit, with no log-likelihood.
pub(crate) fn conclude(
    reduced: &MeanCount,
    spec: &Spec,
    coordinates: &[Coordinate],
    level: Level,
) -> Result<Fit, FitError> {
    let solution = reduced.minimize(spec, coordinates, &spec.values());
    let mut fit = Fit::new(&spec.with_values(&solution.values), |index| coordinates[index].free, 0.0)?;
    fit.set_wald(coordinates, &reduced.covariance(spec, coordinates, &solution.values), level);
    (fit.stop, fit.iterations, fit.interval_method, fit.log_likelihood) =
        (solution.stop, solution.iterations, "sandwich", f64::NAN);
    Ok(fit)
}

/// The limiting standard errors, for one trial, of the first `free` values of a Poisson model.
pub fn sandwich_errors(model: &dyn Model, window: Window, free: usize) -> Vec<f64> {
    let (spec, values) = (model.spec(), model.spec().values());
    let coordinates: Vec<Coordinate> =
        (0..values.len()).map(|index| Coordinate { free: index < free, ..Coordinate::linear(1.0) }).collect();
    let covariance = MeanCount::new(window, 1.0, 60_000).covariance(&spec, &coordinates, &values);
    (0..covariance.indices.len()).map(|place| covariance.variance(place).sqrt()).collect()
}

/// The fit nearest to `reduced`, from the values of `spec`.
pub(crate) fn nearest(
    request: &Request,
    reduced: &MeanCount,
    spec: &Spec,
    coordinates: &[Coordinate],
) -> Result<Fit, FitError> {
    let events = request.events;
    let start = events.span().start();
    let start_together = events.trials().iter().all(|trial| trial.window().start() == start);
    needs(start_together, "min-distance", "trials that all start at the same time")?;
    needs(!Exposure::new(events).has_holes(), "min-distance", "some trial under observation at every time")?;
    let mut fit = conclude(reduced, spec, coordinates, request.level)?;
    fit.log_likelihood = fit.model.log_likelihood(events);
    Ok(fit)
}

/// Warns that the sandwich needs many events when the rate jumps.
pub(crate) fn note_jumps(mut fit: Fit, events: &Events) -> Fit {
    if events.count() < 800 {
        let note = "With so few events, minimum distance gives intervals that are too narrow where the rate jumps.";
        fit.notes.push(note.into());
    }
    fit
}

impl Problem<'_> {
    pub(crate) fn by_min_distance(&self, cells: usize) -> Result<Fit, FitError> {
        let events = self.request.events;
        nearest(&self.request, &MeanCount::of(events, cells), &self.spec, &self.coordinates)
    }
}
