//! Likelihoods of the smooth Poisson models. Each reduces the events once to a few sums.

use pointproc_core::internal::map_each;
use pointproc_core::{Events, Window};
use pointproc_special::internal::{exp_moments, sum_ln};

pub(crate) use super::periodic::{product_moment, waves};
use crate::Periodic;
use crate::likelihood::{Derivatives, Likelihood, TASK, total};

/// The windows of the trials, with runs of equal ones counted.
fn distinct_windows(events: &Events) -> Vec<(Window, f64)> {
    events.trials().chunk_by(|a, b| a.window() == b.window()).map(|run| (run[0].window(), run.len() as f64)).collect()
}

/// The likelihood of `poisson`.
pub fn poisson_likelihood(events: &Events) -> impl Likelihood + use<> {
    let (n, exposure) = (events.count() as f64, events.exposure());
    move |values: &[f64]| {
        let rate = values[0];
        Derivatives::from_triangle(n * rate.ln() - rate * exposure, &[n / rate - exposure], &[-n / rate / rate])
    }
}

/// The likelihood of `log-linear`.
pub fn log_linear_likelihood(events: &Events) -> impl Likelihood + use<> {
    let (n, windows) = (events.count() as f64, distinct_windows(events));
    let sum: f64 = events.trials().iter().flat_map(|trial| trial.offsets()).sum();
    move |values: &[f64]| {
        let (a, b) = (values[0], values[1]);
        let [m0, m1, m2] = total(windows.iter().map(|&(window, count)| {
            let (t, moments) = (window.length(), exp_moments(b * window.length()));
            [0, 1, 2].map(|k| count * a.exp() * moments[k] * t.powi(k as i32 + 1))
        }));
        Derivatives::from_triangle(n * a + b * sum - m0, &[n - m0, sum - m1], &[-m0, -m1, -m2])
    }
}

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

/// The likelihood of `power-law`.
pub fn power_law_likelihood(events: &Events) -> impl Likelihood + use<> {
    let (n, windows) = (events.count() as f64, distinct_windows(events));
    let logs: f64 = events.trials().iter().map(|trial| sum_ln(trial.offsets())).sum();
    move |values: &[f64]| {
        let (shape, scale) = (values[0], values[1]);
        let powers =
            total(windows.iter().map(|&(window, count)| log_powers(shape, (window.length() / scale).ln(), count)));
        weibull_derivatives(shape, scale, n, logs - n * scale.ln(), powers)
    }
}

/// The likelihood of `periodic` for one period and any order up to a given one. It is constant in the first value,
/// the period.
#[derive(Debug)]
pub struct PeriodicLikelihood {
    period: f64,
    windows: Vec<(Window, f64)>,
    /// The sums over events of 1, cos θ, sin θ, cos 2θ, …
    sums: Vec<f64>,
}

impl PeriodicLikelihood {
    /// Reduces `events`.
    pub fn new(events: &Events, period: f64, order: usize) -> Self {
        let tasks =
            events.trials().iter().flat_map(|trial| trial.offsets().chunks(TASK).map(|part| (trial.window(), part)));
        let parts = map_each(tasks.collect(), |(window, offsets)| {
            let (first, mut sums) = (window.start().rem_euclid(period), vec![[0.0; 2]; order]);
            for offset in offsets {
                for (sum, [cos, sin]) in sums.iter_mut().zip(waves((first + offset) / period)) {
                    *sum = [sum[0] + cos, sum[1] + sin];
                }
            }
            sums
        });
        let harmonics = (0..order).flat_map(|k| total(parts.iter().map(|part| part[k])));
        Self {
            period,
            windows: distinct_windows(events),
            sums: [events.count() as f64].into_iter().chain(harmonics).collect(),
        }
    }
}

impl Likelihood for PeriodicLikelihood {
    fn evaluate(&self, values: &[f64]) -> Derivatives {
        let (size, mut result) = (values.len(), Derivatives::zero(values.len()));
        let Ok(model) = Periodic::new(self.period, values[1], values[2..].as_chunks().0.to_vec()) else {
            return Derivatives { value: f64::NEG_INFINITY, ..result };
        };
        let mut moments = vec![[0.0; 2]; size - 1];
        for (window, count) in &self.windows {
            for (sum, part) in moments.iter_mut().zip(model.moments(window.start(), window.length())) {
                *sum = [sum[0] + count * part[0], sum[1] + count * part[1]];
            }
        }
        result.value = values[1..].iter().zip(&self.sums).map(|(value, sum)| value * sum).sum::<f64>() - moments[0][0];
        for row in 1..size {
            result.gradient[row] = self.sums[row - 1] - product_moment(&moments, row - 1, 0);
            (1..size).for_each(|column| {
                result.hessian[row * size + column] = -product_moment(&moments, row - 1, column - 1)
            });
        }
        result
    }
}
