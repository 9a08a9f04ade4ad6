//! Standard errors, Wald intervals and profile-likelihood intervals.

use pointproc_special::internal::find_root;

use super::{Covariance, Normal};
use crate::fit::Spread;
use crate::level::Level;
use crate::solve::Coordinate;
use crate::{Fit, Intervals, Status};

impl Fit {
    /// Sets the standard errors and Wald intervals, and marks the free values that get none.
    pub(crate) fn set_wald(&mut self, coordinates: &[Coordinate], covariance: &Covariance, level: Level) {
        self.level = level;
        for (estimate, coordinate) in self.estimates.iter_mut().zip(coordinates).filter(|pair| pair.1.free) {
            estimate.status = if coordinate.on_bound(estimate.value) { Status::Boundary } else { Status::Unidentified };
        }
        for (place, &index) in covariance.indices.iter().enumerate() {
            let (estimate, coordinate, error) =
                (&mut self.estimates[index], coordinates[index], covariance.variance(place).sqrt());
            let reach = level.z() * error / coordinate.stretch(estimate.value);
            if reach.is_finite() && (reach < 200.0 || !coordinate.log) {
                (estimate.status, estimate.standard_error) = (Status::Estimated, Some(error));
                estimate.interval = Some([-reach, reach].map(|step| coordinate.moved(estimate.value, step)));
            }
        }
        (self.interval_method, self.spread) = ("wald", Spread::Normal(Normal::new(covariance, coordinates)));
    }

    /// Whether to profile: when asked, or when it is `affordable` and some parameter is loosely known or near a bound.
    pub(crate) fn wants_profile(&self, coordinates: &[Coordinate], choice: Intervals, affordable: bool) -> bool {
        let loose =
            self.estimates.iter().zip(coordinates).any(|(estimate, coordinate)| match estimate.standard_error {
                Some(error) if coordinate.log => error > 0.1 * estimate.value,
                Some(error) => {
                    error > 0.1 * coordinate.unit.max(estimate.value.abs())
                        || estimate.value - coordinate.lower < 4.0 * error
                }
                None => coordinate.free,
            });
        choice == Intervals::Profile || (choice == Intervals::Auto && affordable && loose)
    }

    /// Replaces the intervals by profile-likelihood ones. `best_with(index, value)` is the highest log-likelihood with
    /// that parameter held.
    pub(crate) fn set_profile(&mut self, coordinates: &[Coordinate], best_with: impl Fn(usize, f64) -> f64) {
        let top = self.log_likelihood;
        let z = self.level.z();
        for (index, (estimate, coordinate)) in self.estimates.iter_mut().zip(coordinates).enumerate() {
            if !coordinate.free || estimate.status == Status::Unidentified {
                continue;
            }
            let value = estimate.value;
            // The root of the deviance is nearly straight in the step, so few evaluations find its crossing.
            let excess = |step: f64| match step {
                0.0 => -z,
                _ => {
                    Some(2.0 * (top - best_with(index, coordinate.moved(value, step))))
                        .filter(|deviance| *deviance < 1e4)
                        .unwrap_or(1e4)
                        .max(0.0)
                        .sqrt()
                        - z
                }
            };
            let first = estimate
                .standard_error
                .map_or(0.05 * coordinate.unit, |error| (2.2 * error / coordinate.stretch(value)).min(coordinate.unit));
            let end = |direction: f64, limit: f64| {
                let (mut inside, mut outside) = ((0.0, -z), direction * first);
                while coordinate.moved(value, inside.0) != limit
                    && outside.abs() < if coordinate.log { 60.0 } else { 1e6 * coordinate.unit }
                {
                    let there = excess(outside);
                    if there > 0.0 {
                        let known = |step: f64| {
                            if step == inside.0 {
                                inside.1
                            } else if step == outside {
                                there
                            } else {
                                Some(excess(step)).filter(|gap| gap.abs() > 1e-3).unwrap_or(0.0)
                            }
                        };
                        return coordinate.moved(value, find_root(inside.0, outside, 1e-4 * outside.abs(), known));
                    }
                    (inside, outside) = ((outside, there), 2.0 * outside);
                }
                if limit.abs() >= 1e300 {
                    limit * f64::INFINITY
                } else if limit.abs() <= 1e-300 {
                    0.0
                } else {
                    limit
                }
            };
            estimate.interval = Some([end(-1.0, coordinate.lower), end(1.0, coordinate.upper)]);
        }
        self.interval_method = "profile";
    }
}
