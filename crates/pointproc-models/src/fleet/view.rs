use pointproc_core::Trial;

use super::ratios::Ratios;
use super::unit::Unit;
use crate::Rate;

/// Units that share the course of a rate, and differ by a frailty, by covariates or by both.
pub trait Fleet: Sync {
    /// The rate of a typical unit with every covariate at its origin.
    fn rate(&self) -> &dyn Rate;

    /// The variance of the frailty, if the model has one.
    fn theta(&self) -> Option<f64>;

    /// The effects of the covariates.
    fn ratios(&self) -> &Ratios;

    /// The unit of `trial`, or else a typical new one whose window starts at `start`.
    fn unit(&self, start: f64, trial: Option<&Trial>) -> Unit<'_>;
}
