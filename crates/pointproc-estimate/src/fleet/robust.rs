//! Errors by the sandwich over a fleet's units (Lawless and Nadeau 1995; Lin, Wei, Yang and Ying 2000).
//!
//! The plain sandwich is too small when units are few. So an interval takes it times n/(n − p), takes Student's law with
//! n − p degrees, and is never narrower than the model's own.

use pointproc_special::internal::{student_quantile, student_sf};

use crate::fit::Spread;
use crate::level::Level;
use crate::solve::{Coordinate, linear};
use crate::uncertainty::{Covariance, Normal};
use crate::{Covariate, Fit};

/// The robust variance of one estimate.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Robust {
    pub(crate) variance: f64,
    pub(crate) units: usize,
    pub(crate) parameters: usize,
}

impl Robust {
    fn degrees(self) -> f64 {
        self.units.saturating_sub(self.parameters).max(1) as f64
    }

    /// The standard error for an interval, given the model's own.
    fn error(self, own: f64) -> f64 {
        own.max((self.variance * self.units as f64 / self.degrees()).sqrt())
    }

    fn quantile(self, level: Level) -> f64 {
        student_quantile(self.degrees(), level.tails()[1])
    }
}

/// The covariance of some estimates, under the model and by the sandwich.
pub(crate) struct Sandwich {
    own: Covariance,
    robust: Vec<f64>,
    units: usize,
}

impl Sandwich {
    /// `scores` holds the gradient of each unit's log-likelihood in all the values.
    pub(crate) fn new(own: Covariance, scores: &[Vec<f64>]) -> Self {
        let size = own.indices.len();
        let mut squares = vec![0.0; size * size];
        for score in scores {
            for (at, sum) in squares.iter_mut().enumerate() {
                *sum += score[own.indices[at / size]] * score[own.indices[at % size]];
            }
        }
        Self { robust: linear::sandwich(&own.matrix, &squares), own, units: scores.len() }
    }

    /// That of the value at `index`. A single unit gives none.
    pub(crate) fn of(&self, index: usize) -> Option<Robust> {
        let parameters = self.own.indices.len();
        let place = self.own.indices.iter().position(|&other| other == index).filter(|_| self.units > 1)?;
        Some(Robust { variance: self.robust[place * (parameters + 1)].max(0.0), units: self.units, parameters })
    }

    /// The covariance that is in every direction the larger of the two, scaled as the intervals are.
    fn widest(&self, level: Level) -> Option<Covariance> {
        let any = self.of(*self.own.indices.first()?)?;
        let inflation = any.units as f64 / any.degrees() * (any.quantile(level) / level.z()).powi(2);
        let mut matrix = vec![0.0; self.robust.len()];
        for (ratio, direction) in linear::eigen_against(&self.robust, &self.own.matrix)? {
            let dual = linear::times(&self.own.matrix, &direction);
            for (at, entry) in matrix.iter_mut().enumerate() {
                *entry += (ratio * inflation).max(1.0) * dual[at / dual.len()] * dual[at % dual.len()];
            }
        }
        Some(Covariance { indices: self.own.indices.clone(), matrix })
    }
}

impl Fit {
    pub(crate) fn set_robust_errors(&mut self, sandwich: &Sandwich) {
        for (index, estimate) in self.estimates.iter_mut().enumerate().filter(|pair| pair.1.standard_error.is_some()) {
            estimate.robust_error = sandwich.of(index).map(|robust| robust.variance.sqrt());
        }
    }

    /// Widens the intervals of the leading `count` values, and the uncertainty that forecasts draw from.
    pub(crate) fn widen(&mut self, sandwich: &Sandwich, coordinates: &[Coordinate], count: usize) {
        let Some(widest) = sandwich.widest(self.level) else { return };
        for (index, estimate) in self.estimates.iter_mut().enumerate().take(count) {
            let (Some(robust), Some(own), Some([low, high])) =
                (sandwich.of(index), estimate.standard_error, estimate.interval)
            else {
                continue;
            };
            let coordinate = coordinates[index];
            let reach = robust.quantile(self.level) * robust.error(own) / coordinate.stretch(estimate.value);
            let [below, above] = [-reach, reach].map(|step| coordinate.moved(estimate.value, step));
            estimate.interval = Some([low.min(below), high.max(above)]);
        }
        self.spread = Spread::Normal(Normal::new(&widest, coordinates));
        self.interval_method = "sandwich";
        self.mtbf.clear();
    }

    /// Reports the estimate at `index` as a covariate's coefficient, if it was estimated.
    pub(crate) fn add_covariate(&mut self, name: &str, channel: usize, index: usize, robust: Option<Robust>) {
        let estimate = &mut self.estimates[index];
        let Some(standard_error) = estimate.standard_error else { return };
        let coefficient = estimate.value;
        let error = robust.map_or(standard_error, |robust| robust.error(standard_error));
        let reach = error * robust.map_or(self.level.z(), |robust| robust.quantile(self.level));
        let interval = [coefficient - reach, coefficient + reach];
        estimate.robust_error = robust.map(|robust| robust.variance.sqrt());
        estimate.interval = Some(interval);
        self.covariates.push(Covariate {
            name: name.to_owned(),
            channel,
            coefficient,
            standard_error,
            robust_error: estimate.robust_error,
            ratio: coefficient.exp(),
            interval: interval.map(f64::exp),
            p_value: 2.0 * student_sf(robust.map_or(f64::INFINITY, Robust::degrees), coefficient.abs() / error),
        });
    }
}
