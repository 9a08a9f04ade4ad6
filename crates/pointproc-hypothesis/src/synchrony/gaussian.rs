//! Chevallier's test for Poisson trains (2013, Theorems II.1 and II.2, Proposition II.1).

use pointproc_core::Events;
use pointproc_models::internal::{listed, significant};
use pointproc_special::internal::{mean_variance, normal_sf};

use super::plan::{Plan, SILENT};
use super::{Coincidence, Verdict};
use crate::TestError;
use crate::error::needs;

/// I(J, k) for `size` = J channels in a window of that `length`, with `delta` below half of it and `k ≤ size`.
///
/// It is the volume of the pairs of coincidences that share J − k of their times (Chevallier 2013). With T the length,
/// I(J, J) = I(J, 0)², and for k < J:
///
/// ```text
/// I(J, k) = δ^(J+k−1)·(f·T − h·δ)
/// f = (k(k + 1) + J(J + 1)) / (J − k + 1)
/// h = (−k³ + k²(2 + J) + k(5 + 2J − J²) + J³ + 2J² − J − 2) / ((J − k + 2)(J − k + 1))
/// ```
///
/// ```
/// // I(2, 0) is the area of the band |x − y| ≤ δ in a square: T² − (T − δ)².
/// let area = pointproc_hypothesis::synchrony::coincidence_integral(2, 0, 10.0, 1.0);
/// assert!((area - (100.0 - 81.0)).abs() < 1e-12);
/// ```
pub fn coincidence_integral(size: usize, k: usize, length: f64, delta: f64) -> f64 {
    if k >= size {
        return coincidence_integral(size.max(1), 0, length, delta).powi(2);
    }
    let (power, j, k) = ((size + k - 1) as i32, size as f64, k as f64);
    let f = (k * (k + 1.0) + j * (j + 1.0)) / (j - k + 1.0);
    let h = (-k.powi(3) + k * k * (2.0 + j) + k * (5.0 + 2.0 * j - j * j) + j.powi(3) + 2.0 * j * j - j - 2.0)
        / ((j - k + 2.0) * (j - k + 1.0));
    delta.powi(power) * (f * length - h * delta)
}

/// The mean and the variance of the count in one trial, for independent Poisson trains of these rates.
///
/// For J trains the mean is P·I(J, 0) and the variance P·Σₖ eₖ·I(J, k), over k from 0 to J − 1 (Chevallier 2013). P is
/// the product of the rates, eₖ the sum of the products of k of them, and I the [`coincidence_integral`]. It holds for
/// [`Coincidence::Range`], with `delta` below half the `length`.
///
/// ```
/// let (mean, variance) = pointproc_hypothesis::synchrony::poisson_moments(&[2.0, 3.0], 10.0, 1.0);
/// // For two trains I(2, 0) = 2Tδ − δ² and I(2, 1) = 4Tδ² − 10δ³/3.
/// assert!((mean - 6.0 * 19.0).abs() < 1e-9);
/// assert!((variance - (mean + 6.0 * 5.0 * (40.0 - 10.0 / 3.0))).abs() < 1e-9);
/// ```
pub fn poisson_moments(rates: &[f64], length: f64, delta: f64) -> (f64, f64) {
    // In units of delta no power overflows. `sums[k]` is the sum of the products of k of the rates.
    let mut sums = vec![1.0];
    for rate in rates {
        sums.push(0.0);
        (1..sums.len()).rev().for_each(|k| sums[k] += sums[k - 1] * rate * delta);
    }
    let term = |k: usize| sums[rates.len()] * sums[k] * coincidence_integral(rates.len(), k, length / delta, 1.0);
    (term(0), (0..rates.len()).map(term).sum())
}

fn test(plan: &Plan, index: usize, delta: f64) -> Verdict {
    let (channels, window) = plan.task(index);
    plan.room(window)?;
    let (trials, length) = (plan.trials(window), window[1] - window[0]);
    let (mut observed, mut rates, mut trains) = (0.0, vec![0.0; channels.len()], Vec::with_capacity(channels.len()));
    for &trial in &trials {
        trains.clear();
        trains.extend(channels.iter().map(|&channel| plan.spikes(channel, trial, window)));
        rates.iter_mut().zip(&trains).for_each(|(rate, train)| *rate += train.len() as f64);
        observed += plan.counter.count_f64(&trains);
    }
    if rates.contains(&0.0) {
        return SILENT;
    }
    let count = trials.len() as f64;
    rates.iter_mut().for_each(|rate| *rate /= count * length);
    let (mean, variance) = poisson_moments(&rates, length, delta);
    let variance = variance - mean * mean / length * rates.iter().map(|rate| 1.0 / rate).sum::<f64>();
    let statistic = Some((observed - count * mean) / (count * variance).sqrt())
        .filter(|statistic| !statistic.is_nan())
        .ok_or("too few coincidences are expected")?;
    Ok([
        observed,
        count * mean,
        statistic,
        plan.options.alternative.combine(normal_sf(statistic), normal_sf(-statistic)),
    ])
}

/// Whether a channel is plainly not Poisson: by the local variation of its gaps (Shinomoto and others 2003), which a
/// changing rate does not move, or by the spread of its counts over trials.
fn is_not_poisson(channel: &Events) -> bool {
    let triples = channel.trials().iter().flat_map(|trial| trial.offsets().windows(3)).filter(|t| t[2] > t[0]);
    let variations: Vec<f64> = triples.map(|t| 3.0 * ((t[2] - 2.0 * t[1] + t[0]) / (t[2] - t[0])).powi(2)).collect();
    let off = (mean_variance(&variations).0 - 1.0).abs();
    let rate = channel.mean_rate();
    let excess = |trial: &pointproc_core::Trial| {
        let expected = rate * trial.window().length();
        (trial.count() as f64 - expected).powi(2) / expected
    };
    let degrees = channel.trials().len() as f64 - 1.0;
    let fano = channel.trials().iter().map(excess).sum::<f64>() / degrees;
    (off > 0.15 && off * (variations.len() as f64).sqrt() > 4.5)
        || (degrees > 0.0 && fano > 1.5 && (fano - 1.0) * (degrees / 2.0).sqrt() > 5.0)
}

pub(super) fn run(plan: &Plan, events: &Events, notes: &mut Vec<String>) -> Result<(Vec<Verdict>, String), TestError> {
    needs(
        plan.options.coincidence == Coincidence::Range,
        "the range rule of coincidence, the only one with a closed form; use the permutation method",
    )?;
    // On a grid, the lags up to delta stand for continuous lags up to half a step more.
    let coarse = plan.resolution.filter(|step| *step > plan.delta / 100.0);
    let delta = coarse.map_or(plan.delta, |step| ((plan.delta / step + 1e-6).floor() + 0.5) * step);
    notes.extend(coarse.map(|_| {
        format!("Times are rounded, so the expected counts use an effective delta of {}.", significant(delta, 4))
    }));
    let odd: Vec<usize> = events
        .split_channels()
        .iter()
        .enumerate()
        .filter(|(_, channel)| is_not_poisson(channel))
        .map(|(index, _)| index + 1)
        .collect();
    if !odd.is_empty() {
        notes.push(format!(
            "Warning: {} of the channels (in order: {}) are plainly not Poisson, so the Gaussian p-values can be far too small. Use the permutation method.",
            odd.len(),
            listed(odd.iter().take(10))
        ));
    }
    let verdicts = plan.map("counting coincidences", plan.tests(), |index| test(plan, index, delta));
    let sparse = verdicts.iter().flatten().filter(|verdict| verdict[1] < 5.0).count();
    notes.extend((sparse > 0).then(|| {
        format!("In {sparse} test(s) fewer than five coincidences are expected, too few for the normal approximation.")
    }));
    Ok((verdicts, "normal approximation with Chevallier's variance".into()))
}
