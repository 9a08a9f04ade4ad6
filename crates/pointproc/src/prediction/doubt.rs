//! The doubt about the parameters, and about the model, as a list of models to simulate from.

use pointproc_core::internal::map_indexed;
use pointproc_core::{Events, stream, subseed};
use pointproc_estimate::Fit;
use pointproc_models::Model;

/// A rival with less than this share of the best one's weight is left out.
const LEAST_WEIGHT: f64 = 0.02;

/// The share of the futures that each fit makes.
pub(crate) fn shares(fits: &[Fit]) -> Vec<f64> {
    // The score charges four for a parameter, to name one model. Prediction calls for Akaike's two.
    let criterion = |fit: &Fit| fit.score() - 2.0 * fit.effective_parameters();
    let best = fits.iter().map(criterion).fold(f64::INFINITY, f64::min);
    let weight = |fit: &Fit| Some((0.5 * (best - criterion(fit))).exp()).filter(|&weight| weight >= LEAST_WEIGHT);
    let total: f64 = fits.iter().filter_map(weight).sum();
    fits.iter().map(|fit| weight(fit).unwrap_or(0.0) / total).collect()
}

/// Whether a draw is one that the events allow. The normal approximation can overshoot the likelihood.
fn is_likely(fit: &Fit, model: &dyn Model, events: &Events) -> bool {
    let free = fit.free_parameters() as f64;
    let is_by_likelihood =
        !matches!(fit.interval_method(), "credible" | "sandwich" | "bootstrap") && !fit.allows_for_rounding();
    if !is_by_likelihood || events.count() > 20_000 || free > 12.0 {
        return true;
    }
    2.0 * (fit.log_likelihood() - model.log_likelihood(events)) < free + 5.0 * free.sqrt() + 8.0
}

/// Up to `count` models drawn from the fits' uncertainty.
pub(super) fn plausible(fits: &[Fit], events: &Events, count: usize, seed: u64) -> Vec<Box<dyn Model>> {
    let shares = shares(fits);
    let draw = |index: usize| {
        let mut rest = (index as f64 + 0.5) / count as f64;
        let chosen = shares.iter().position(|share| {
            rest -= share;
            rest < 0.0
        });
        let fit = &fits[chosen?];
        let mut random = stream(subseed(seed, u64::MAX), index as u64);
        (0..20).filter_map(|_| fit.draw_model(&mut random).ok()).find(|model| is_likely(fit, &**model, events))
    };
    map_indexed(count, draw).into_iter().flatten().collect()
}
