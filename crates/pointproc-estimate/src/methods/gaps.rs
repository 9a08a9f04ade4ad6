//! Starting values for renewal models.

use pointproc_core::Events;
use pointproc_models::internal::Gaps;
use pointproc_special::internal::mean_variance;

use crate::FitError;
use crate::error::enough;

/// The gaps of events that a renewal model can have made.
pub(crate) fn checked_gaps(events: &Events) -> Result<Gaps, FitError> {
    enough(events.count(), 1)?;
    Gaps::check(events)?;
    Ok(Gaps::new(events))
}

/// As many gaps as a starting value needs.
pub(crate) fn sample(gaps: &Gaps) -> &[f64] {
    &gaps.complete()[..gaps.complete().len().min(5000)]
}

/// The squared coefficient of variation, kept to a range from which a search can start.
pub(crate) fn spread(gaps: &Gaps) -> f64 {
    let (mean, variance) = mean_variance(sample(gaps));
    let ratio = variance / (mean * mean);
    if ratio.is_nan() { 1.0 } else { ratio.clamp(1e-5, 2.0) }
}
