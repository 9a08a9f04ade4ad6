//! The models that were fitted, and their checks.

use pointproc_core::{Events, Progress};
use pointproc_estimate::thresholds::{BEHIND_TO_CHECK, SIGNIFICANCE};
use pointproc_estimate::{Fit, Term};
use pointproc_hypothesis::internal::refutation;
use pointproc_hypothesis::{Check, TestOptions, check_fit};
use pointproc_models::Kind;

/// One model that was tried.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Candidate {
    /// Its family.
    pub name: &'static str,
    pub(crate) kind: Kind,
    /// Its fit.
    pub fit: Fit,
    /// What the fit says is going on.
    pub(crate) terms: Vec<Term>,
    /// Its goodness of fit, unless the events are too few.
    pub check: Option<Check>,
}

impl Candidate {
    /// Whether it passed its check at the 5% level.
    pub fn passes(&self) -> Option<bool> {
        self.check.as_ref().map(|check| check.p_value > SIGNIFICANCE)
    }

    /// The points of score by which it is better than `other`.
    pub(crate) fn lead_over(&self, other: &Self) -> f64 {
        other.fit.score() - self.fit.score()
    }
}

/// Gives `candidates`, which are ranked, their checks. One that is far behind, and not plainly refuted, may get none.
pub(super) fn check_all(candidates: &mut [Candidate], events: &Events, options: &TestOptions, progress: &Progress) {
    let checks = progress.map("checking models", candidates.len(), |index| {
        let candidate = &candidates[index];
        if candidates[0].lead_over(candidate) < BEHIND_TO_CHECK {
            check_fit(&candidate.fit, events, options).ok()
        } else {
            refutation(&candidate.fit, events, options)
        }
    });
    // The verdict names the best model that passes, so the checks go on until one has.
    let mut has_passed = false;
    for (candidate, check) in candidates.iter_mut().zip(checks) {
        candidate.check = match check {
            None if !has_passed => check_fit(&candidate.fit, events, options).ok(),
            known => known,
        };
        has_passed |= candidate.passes() == Some(true);
    }
}
