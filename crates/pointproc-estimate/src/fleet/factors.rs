//! Each unit's own frailty, given its record.

use pointproc_core::{Events, Trial};
use pointproc_special::internal::gamma_quantile;

use crate::Fit;

/// How much busier one unit is than a typical one of its age and covariates.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct UnitFactor {
    /// The events that it had.
    pub events: usize,
    /// The events that a typical unit would have had in its place.
    pub expected: f64,
    /// The mean of its frailty: the ratio of the two, drawn towards 1.
    pub factor: f64,
    /// The frailty's interval, with the fitted parameters taken as exact.
    pub interval: [f64; 2],
}

impl Fit {
    /// The factor of each trial of `events`. It is empty unless the model has a frailty.
    pub fn unit_factors(&self, events: &Events) -> Vec<UnitFactor> {
        let Some((fleet, theta)) = self.model.as_fleet().and_then(|fleet| Some((fleet, fleet.theta()?))) else {
            return Vec::new();
        };
        // The frailty's law given the record is gamma, with a shape that depends on the count alone.
        let mut quantiles = std::collections::HashMap::new();
        let factor = |trial: &Trial| {
            let events = trial.count();
            let expected = fleet.unit(trial.window().start(), Some(trial)).expected(trial.window().length());
            if theta < 1e-8 {
                return UnitFactor { events, expected, factor: 1.0, interval: [1.0; 2] };
            }
            let shape = 1.0 / theta + events as f64;
            let rate = 1.0 / theta + expected;
            let ends = quantiles.entry(events).or_insert_with(|| self.level.tails().map(|p| gamma_quantile(shape, p)));
            UnitFactor { events, expected, factor: shape / rate, interval: ends.map(|end| end / rate) }
        };
        events.trials().iter().map(factor).collect()
    }
}
