//! The models that a comparison tries.

use pointproc_core::Events;

use crate::FitOptions;
use crate::families::FITTINGS;
use crate::family::Survey;

/// A family that suits the events.
#[derive(Debug, Clone)]
pub struct Candidate {
    /// The family's name.
    pub name: &'static str,
    /// The options to try it under. The best of those fits stands for it.
    pub trials: Vec<FitOptions>,
    /// What to say in place of a fit that is no better than the constant rate, if the family searches.
    pub nothing_found: Option<&'static str>,
}

/// The families to compare on `events`, the constant rate first.
pub fn candidates(events: &Events, options: &FitOptions) -> Vec<Candidate> {
    // A family that can use the covariates asks for them.
    let survey = Survey { events, options: &options.clone().ignore_covariates(true) };
    let all = FITTINGS.iter().map(|fitting| Candidate {
        name: fitting.name,
        trials: (fitting.trials)(&survey),
        nothing_found: fitting.nothing_found,
    });
    all.filter(|candidate| !candidate.trials.is_empty()).collect()
}
