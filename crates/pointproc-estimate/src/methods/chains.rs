//! Summaries of Markov chains (Gelman and others, *Bayesian Data Analysis*, third edition, 11.4 and 11.5).

use pointproc_models::Spec;
use pointproc_special::internal::{dot, mean_variance, quantile, sorted};

use crate::fit::Spread;
use crate::request::Request;
use crate::{Fit, FitError, Stop};

/// The number of chains.
pub(crate) const CHAINS: usize = 4;

/// Split R-hat and the effective sample size, on ranks so that heavy tails do not hide a failure to mix.
fn diagnose(chains: &[Vec<f64>], all: &[f64]) -> (f64, f64) {
    let length = chains[0].len() / 2;
    let rank = |value: &f64| all.partition_point(|other| other < value) as f64;
    let mut halves: Vec<Vec<f64>> = chains
        .iter()
        .flat_map(|chain| chain.chunks_exact(length).take(2))
        .map(|half| half.iter().map(rank).collect())
        .collect();
    let (means, variances): (Vec<f64>, Vec<f64>) = halves.iter().map(|half| mean_variance(half)).unzip();
    let (within, n) = (mean_variance(&variances).0, length as f64);
    let pooled = within * (n - 1.0) / n + mean_variance(&means).1;
    halves.iter_mut().zip(&means).for_each(|(half, mean)| half.iter_mut().for_each(|value| *value -= mean));
    let correlation = |lag: usize| {
        1.0 - (within
            - halves.iter().map(|half| dot(&half[lag..], &half[..length - lag]) / n).sum::<f64>() / halves.len() as f64)
            / pooled
    };
    // Geyer's rule: sum the correlations in pairs for as long as a pair is positive.
    let sum: f64 = (0..length / 2)
        .map(|pair| correlation(2 * pair) + correlation(2 * pair + 1))
        .take_while(|&pair| pair > 0.0)
        .sum();
    ((pooled / within).sqrt(), n * halves.len() as f64 / (2.0 * sum - 1.0).max(1.0))
}

/// The fit at the posterior medians. Each chain is a list of draws of the leading values of `spec`.
pub(crate) fn summarize(
    spec: &Spec,
    free: impl Fn(usize) -> bool,
    chains: Vec<Vec<Vec<f64>>>,
    request: &Request,
) -> Result<Fit, FitError> {
    let traces = |index: usize| {
        chains.iter().map(|chain| chain.iter().map(|draw| draw[index]).collect()).collect::<Vec<Vec<f64>>>()
    };
    let pooled: Vec<Vec<f64>> = (0..chains[0][0].len()).map(|index| sorted(traces(index).concat())).collect();
    let mut fit = Fit::scored(
        &spec.with_values(&pooled.iter().map(|all| quantile(all, 0.5)).collect::<Vec<_>>()),
        &free,
        request.events,
    )?;
    let (mut r_hat, mut effective) = (Vec::new(), Vec::new());
    for (index, all) in pooled.iter().enumerate().filter(|(index, _)| free(*index)) {
        fit.estimates[index].standard_error = Some(mean_variance(all).1.sqrt());
        fit.estimates[index].interval = Some(request.level.tails().map(|p| quantile(all, p)));
        let (ratio, size) = diagnose(&traces(index), all);
        r_hat.push(ratio);
        effective.push(size);
    }
    fit.stop = if r_hat.iter().all(|&ratio| ratio < 1.05) { Stop::Converged } else { Stop::Unmixed };
    if effective.iter().any(|&size| size < 200.0) {
        fit.notes.push(
            "The effective sample size is below 200, so the intervals' ends are rough; ask for more draws (--draws)."
                .into(),
        );
    }
    fit.add_list("r_hat", &r_hat);
    fit.add_list("effective_sample_size", &effective);
    (fit.interval_method, fit.iterations, fit.spread) = ("credible", chains[0].len(), Spread::Draws(chains.concat()));
    Ok(fit)
}
