//! A cheap stand-in for the profile over the decay that many channels share.
//!
//! A scan of the true profile solves every receiver at some 25 decays, most of them hopeless. Least squares needs one
//! pass for eight decays, and its peaks say where the true profile is worth climbing.

use pointproc_core::Events;
use pointproc_core::internal::map_each;
use pointproc_models::internal::{PairSums, pair_sums};

use crate::solve::linear;

/// The gain in log-likelihood over Poisson that least squares predicts.
fn predicted_gain(events: &Events, counts: &[usize], sums: &PairSums, signed: bool) -> f64 {
    let (channels, exposure) = (counts.len(), events.exposure());
    let spread = |at: usize| {
        let (i, j) = (at / channels, at % channels);
        // The ridge keeps silent and duplicated channels from making the matrix singular.
        let ridge = if i == j { 1e-9 * sums.products[at] + 1e-90 * exposure } else { 0.0 };
        sums.products[at] - sums.integrals[i] * sums.integrals[j] / exposure + ridge
    };
    let Some(inverse) = linear::inverse(&(0..channels * channels).map(spread).collect::<Vec<_>>()) else { return 0.0 };
    let of_receiver = |(&count, observed): (&usize, &[f64])| {
        let rate = count as f64 / exposure;
        // Deviance residuals in place of differences: a square would overrate one close pair at a fast decay.
        let residual = |(&observed, integral): (&f64, &f64)| {
            let (expected, excess) = (rate * integral, observed - rate * integral);
            let deviance = 2.0 * (observed * (observed / expected).max(1e-300).ln() - excess);
            if expected > 0.0 && (signed || excess > 0.0) {
                (expected * deviance).max(0.0).sqrt().copysign(excess)
            } else {
                0.0
            }
        };
        let residuals: Vec<f64> = observed.iter().zip(&sums.integrals).map(residual).collect();
        let square: f64 = linear::times(&inverse, &residuals).iter().zip(&residuals).map(|(a, b)| a * b).sum();
        if count == 0 { 0.0 } else { 0.5 * square / rate }
    };
    counts.iter().zip(sums.at_events.chunks(channels)).map(of_receiver).sum()
}

/// The predicted gain at each decay. `signed` says whether weights may be negative.
pub(super) fn predicted_gains(events: &Events, decays: &[f64], signed: bool) -> Vec<f64> {
    let counts = events.channel_counts();
    let of_eight = |decays: &[f64]| {
        let sums = pair_sums(events, std::array::from_fn(|lane| decays[lane % decays.len()]));
        sums[..decays.len()].iter().map(|sums| predicted_gain(events, &counts, sums, signed)).collect::<Vec<_>>()
    };
    map_each(decays.chunks(8).collect(), of_eight).concat()
}
