//! Values that allow for rounded times, and how they enter a fit.

use pointproc_models::internal::significant;

use crate::fit::Spread;
use crate::level::Level;
use crate::solve::Coordinate;
use crate::uncertainty::Covariance;
use crate::{Fit, FitError};

/// The detail that a corrected fit carries.
const ROUNDED_TO: &str = "rounded_to";

pub(super) struct Correction {
    pub(super) values: Vec<f64>,
    pub(super) covariance: Covariance,
    /// A density of the spread times, like that of any other fit to them.
    pub(super) log_likelihood: f64,
    pub(super) how: &'static str,
}

impl Correction {
    /// Puts it in place of the plain estimates of a fit to times that were rounded to `step`.
    pub(super) fn apply(
        self,
        fit: &mut Fit,
        coordinates: &[Coordinate],
        level: Level,
        step: f64,
    ) -> Result<(), FitError> {
        let Self { values, covariance, log_likelihood, how } = self;
        fit.model = fit.model.spec().with_values(&values).build()?.into();
        for (estimate, value) in fit.estimates.iter_mut().zip(values) {
            estimate.value = value;
            if estimate.standard_error.take().is_some() {
                estimate.interval = None;
            }
        }
        fit.set_wald(coordinates, &covariance, level);
        fit.log_likelihood = log_likelihood;
        fit.add_number(ROUNDED_TO, step);
        fit.notes.push(format!("The times are rounded to {}, so {how}.", significant(step, 3)));
        Ok(())
    }
}

impl Fit {
    /// Whether its estimates and its log-likelihood allow for rounded times.
    #[doc(hidden)]
    pub fn allows_for_rounding(&self) -> bool {
        match &self.spread {
            Spread::Channels(fits) => fits.iter().any(Self::allows_for_rounding),
            _ => self.detail(ROUNDED_TO).is_some(),
        }
    }
}
