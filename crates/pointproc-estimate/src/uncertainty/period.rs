//! A period that was searched for: what the search costs, and draws of the period.
//!
//! The events fix a cycle's phase at their middle, whatever its period. With a distant origin of time, a change of the
//! period therefore turns the coefficients far beyond what a normal law can follow, and they are turned exactly.

use std::f64::consts::TAU;

use pointproc_core::{Events, Stream};
use pointproc_models::Spec;
use rand_distr::{Distribution, StandardNormal};

use crate::Estimate;

/// The detail that holds that middle.
pub(crate) const PIVOT: &str = "phase_known_at";

/// `spec`, which was drawn at the `fitted` period, with the period drawn too.
pub(crate) fn redrawn(spec: &Spec, fitted: &Estimate, pivot: f64, random: &mut Stream) -> Spec {
    let noise: f64 = StandardNormal.sample(random);
    let period = fitted.value * (noise * fitted.standard_error.unwrap_or(0.0) / fitted.value).exp();
    let turn = TAU * pivot * (1.0 / period - 1.0 / fitted.value);
    let mut values = spec.values();
    values[spec.range("period")].fill(period);
    for harmonic in 1.. {
        let [cosine, sine] = ["cos", "sin"].map(|name| spec.range(&format!("{name}{harmonic}")).next());
        let (Some(cosine), Some(sine)) = (cosine, sine) else { break };
        let (across, along) = (f64::from(harmonic) * turn).sin_cos();
        let (old_cosine, old_sine) = (values[cosine], values[sine]);
        values[cosine] = old_cosine * along - old_sine * across;
        values[sine] = old_cosine * across + old_sine * along;
    }
    spec.with_values(&values)
}

/// The number of cells in which the period is searched: periods run from four cells to a third of the span.
pub(crate) fn search_cells(events: &Events) -> usize {
    let resolved = events.resolution().map_or(usize::MAX, |step| (2.0 * events.span().length() / step) as usize);
    (2 * events.count()).min(resolved).clamp(64, 1 << 19).next_power_of_two()
}

/// What the best of so many periods would gain by chance, in points of score.
pub(crate) fn search_cost(events: &Events) -> f64 {
    2.0 * (search_cells(events) as f64).ln()
}
