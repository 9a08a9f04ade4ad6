//! What a Hawkes fit stands for.

use pointproc_core::Events;
use pointproc_special::internal::normal_sf;

use crate::term::{Coupling, Size, TermKind};
use crate::thresholds::TIME_CONSTANTS_TO_FADE;
use crate::{Fit, Status, Term};

pub(super) fn terms(fit: &Fit, events: &Events) -> Vec<Term> {
    // Between channels the weights are judged by the test of links, and the model has no one sign.
    if events.channels() > 1 {
        return Vec::new();
    }
    let ratio = fit.derived().into_iter().find(|quantity| quantity.name == "branching_ratio");
    // A unit that each event leaves worse for good has just the law of a gamma frailty with a growing rate (Feller 1943).
    let is_lasting = fit.estimate("beta").is_some_and(|decay| decay.value * events.longest() < TIME_CONSTANTS_TO_FADE);
    vec![Term {
        size: ratio.and_then(|ratio| ratio.interval).map(Size::BranchingRatio),
        confounded_with: is_lasting.then_some(TermKind::UnitsDiffer),
        ..Term::CLUSTERING
    }]
}

/// Each free weight between two channels, with its Wald test.
pub(super) fn couplings(fit: &Fit) -> Vec<Coupling> {
    let channels = fit.model.channels();
    let weights = &fit.estimates[fit.model.spec().range("alpha")];
    let mut couplings = Vec::new();
    for (index, weight) in weights.iter().enumerate() {
        // The weights are listed by receiver, then by source, then by the kernel's terms.
        let pair = index * channels * channels / weights.len();
        let (target, source) = (pair / channels, pair % channels);
        if source != target && weight.status != Status::Fixed {
            let p_value = weight.standard_error.map_or(1.0, |error| 2.0 * normal_sf(weight.value.abs() / error));
            couplings.push(Coupling { source, target, p_value });
        }
    }
    couplings
}
