//! The hazard (t/scale)^shape, which the power-law process and Weibull gaps share.

use crate::likelihood::Derivatives;

/// The likelihood of (shape, scale) for `count` events with Σ ln(t/scale) = `logs` and the hazard (t/scale)^shape.
/// `powers` are the sums of (t/scale)^shape · ln(t/scale)ᵏ, for k = 0, 1, 2, over the stretches observed.
pub(crate) fn weibull_derivatives(shape: f64, scale: f64, count: f64, logs: f64, powers: [f64; 3]) -> Derivatives {
    let ([p0, p1, p2], per_scale) = (powers, shape / scale);
    Derivatives::from_triangle(
        count * per_scale.ln() + (shape - 1.0) * logs - p0,
        &[count / shape + logs - p1, per_scale * (p0 - count)],
        &[
            -count / (shape * shape) - p2,
            (p0 - count + shape * p1) / scale,
            per_scale / scale * (count - (shape + 1.0) * p0),
        ],
    )
}

/// `weight`·e^(shape·log) times 1, log and log².
pub(crate) fn log_powers(shape: f64, log: f64, weight: f64) -> [f64; 3] {
    let power = weight * (shape * log).exp();
    [power, power * log, power * log * log]
}
