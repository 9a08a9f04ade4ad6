//! Checks the models that are in the running.

use pointproc_core::{Events, Progress};
use pointproc_hypothesis::internal::refutation;
use pointproc_hypothesis::{TestOptions, check_fit};

use super::Candidate;

/// A model this many points of score behind the best gets no bootstrap, unless no model before it passes.
const FAR: f64 = 30.0;

/// Gives `candidates`, which are ranked, their checks. One that is far behind, and not plainly refuted, may get none.
pub(super) fn check_all(candidates: &mut [Candidate], events: &Events, options: &TestOptions, progress: &Progress) {
    let is_near = |index: usize| candidates[index].fit.score() < candidates[0].fit.score() + FAR;
    let check = |index: usize| match is_near(index) {
        true => check_fit(&candidates[index].fit, events, options).ok(),
        false => refutation(&candidates[index].fit, events, options),
    };
    let checks = progress.map("checking models", candidates.len(), check);
    let mut has_passed = false;
    for (candidate, check) in candidates.iter_mut().zip(checks) {
        candidate.check =
            check.or_else(|| if has_passed { None } else { check_fit(&candidate.fit, events, options).ok() });
        has_passed |= candidate.passes() == Some(true);
    }
}
