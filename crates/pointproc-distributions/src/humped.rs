//! What laws whose hazard rises and then falls have in common.

use pointproc_special::internal::find_root;

use crate::GapLaw;

/// The highest hazard between `from` and `to`. `elasticity(t)` is d ln f / d ln t for the density f.
pub(crate) fn peak_hazard(law: &impl GapLaw, from: f64, to: f64, elasticity: impl Fn(f64) -> f64) -> f64 {
    if !(to > 0.0) {
        return 0.0;
    }
    let slope = |log: f64| (log.exp() * law.hazard(log.exp()) + elasticity(log.exp())).clamp(-1e3, 1e3);
    let high = to.min(1e300).ln();
    let low = from.max(1e-100 * to.min(1e300)).ln();
    if slope(low) <= 0.0 {
        law.hazard(low.exp())
    } else if slope(high) >= 0.0 {
        law.hazard(to)
    } else {
        law.hazard(find_root(low, high, 1e-10, slope).exp())
    }
}

/// The `t` at which the cumulative hazard reaches `hazard`, searched outwards from `centre`.
pub(crate) fn inverse_cumulative_hazard(law: &impl GapLaw, centre: f64, hazard: f64) -> f64 {
    if !(hazard > 0.0 && hazard.is_finite()) {
        return hazard;
    }
    let excess = |log: f64| (law.cumulative_hazard(centre * log.exp()) / hazard).ln().clamp(-700.0, 700.0);
    let direction = if excess(0.0) > 0.0 { -1.0 } else { 1.0 };
    let mut reach = 0.25;
    while excess(direction * reach) * direction < 0.0 && reach < 500.0 {
        reach *= 2.0;
    }
    centre * find_root(0.0, direction * reach, 1e-15, excess).exp()
}
