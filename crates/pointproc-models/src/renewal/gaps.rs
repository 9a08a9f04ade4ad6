//! Events as gaps, and the gamma and Weibull likelihoods of them.

use pointproc_core::internal::map_each;
use pointproc_core::{Events, Trial};
use pointproc_special::internal::*;
use pointproc_special::{ln_regularized_upper_gamma, vectorized};

use crate::ModelError;
use crate::likelihood::{Derivatives, Likelihood, TASK, total};
use crate::poisson::likelihoods::{log_powers, weibull_derivatives};

/// The time since the last history event when the window opens.
pub(crate) fn first_age(trial: &Trial) -> f64 {
    trial.all_offsets()[..trial.history()].last().map_or(0.0, |last| -last)
}

/// The gaps of one channel.
#[derive(Debug, Clone)]
pub struct Gaps {
    complete: Vec<f64>,
    ends: Vec<(f64, f64)>,
    exposure: f64,
}

impl Gaps {
    /// Fails if a scored gap is zero.
    pub fn check(events: &Events) -> Result<(), ModelError> {
        let tied = |trial: &Trial| trial.has_ties() && trial.offsets().windows(2).any(|pair| pair[0] == pair[1]);
        if events.trials().iter().any(tied) { Err(ModelError::Ties) } else { Ok(()) }
    }

    /// The gaps of all trials.
    pub fn new(events: &Events) -> Self {
        let (mut complete, mut ends) = (Vec::with_capacity(events.count()), Vec::new());
        for trial in events.trials() {
            let (age, offsets) = (first_age(trial), trial.offsets());
            complete.extend(offsets.first().map(|first| first + age));
            complete.extend(offsets.windows(2).map(|pair| pair[1] - pair[0]));
            let unfinished = trial.window().length() - offsets.last().unwrap_or(&-age);
            ends.extend([(unfinished, 1.0), (age, -1.0)].into_iter().filter(|end| end.0 > 0.0));
        }
        Self { complete, ends, exposure: events.exposure() }
    }

    /// The gaps that end in an event.
    pub fn complete(&self) -> &[f64] {
        &self.complete
    }

    pub(crate) fn into_complete(self) -> Vec<f64> {
        self.complete
    }

    /// Ages whose cumulative hazard enters with the given sign: +1 for a gap cut off by the window's end, and −1 for
    /// the part of a gap that lay before its start.
    pub fn ends(&self) -> impl Iterator<Item = (f64, f64)> {
        self.ends.iter().copied()
    }

    /// The summed length of the windows.
    pub fn exposure(&self) -> f64 {
        self.exposure
    }

    /// The longest gap, finished or not.
    pub fn longest(&self) -> f64 {
        self.complete.iter().copied().chain(self.ends().map(|end| end.0)).fold(0.0, |a, b| if b > a { b } else { a })
    }
}

/// The likelihood of `gamma-renewal`.
#[derive(Debug)]
pub struct GammaLikelihood {
    count: f64,
    sum: f64,
    logs: f64,
    ends: Vec<(f64, f64)>,
}

impl GammaLikelihood {
    /// Reduces the gaps.
    pub fn new(gaps: Gaps) -> Self {
        Self {
            count: gaps.complete.len() as f64,
            sum: block_sum(&gaps.complete),
            logs: sum_ln(&gaps.complete),
            ends: gaps.ends,
        }
    }
}

/// The first two derivatives of ln Q(k, x) in k.
fn shape_derivatives(k: f64, x: f64, ln_q: f64) -> (f64, f64) {
    if ln_q < -9.0 {
        // They are the mean, less ψ(k), and the variance, less ψ′(k), of ln Z given Z > x.
        let reach = 40.0 / (1.0 - (k - 1.0).max(0.0) / x);
        let [m0, m1, m2] = total(gauss_nodes(0.0, reach, 20).map(|(y, weight)| {
            let log = (y / x).ln_1p();
            let mass = weight * ((k - 1.0) * log - y).exp();
            [mass, mass * log, mass * log * log]
        }));
        return (x.ln() + m1 / m0 - digamma(k), m2 / m0 - (m1 / m0).powi(2) - trigamma(k));
    }
    // The series of P, differentiated term by term.
    let mut term = (k * x.ln() - x - ln_gamma(k + 1.0) - ln_q).exp();
    let (mut slope, mut bend, mut a) = (x.ln() - digamma(k + 1.0), trigamma(k + 1.0), k + 1.0);
    let (mut first, mut second) = (0.0, 0.0);
    while term > 1e-18 || a < x {
        first -= term * slope;
        second -= term * (slope * slope - bend);
        (term, slope, bend, a) = (term * x / a, slope - 1.0 / a, bend - 1.0 / (a * a), a + 1.0);
    }
    (first, second - first * first)
}

impl Likelihood for GammaLikelihood {
    fn evaluate(&self, values: &[f64]) -> Derivatives {
        let (k, s, n) = (values[0], values[1], self.count);
        let (logs, sum) = (self.logs - n * s.ln(), self.sum / s);
        let complete = [
            (k - 1.0) * logs - sum - n * (ln_gamma(k) + s.ln()),
            logs - n * digamma(k),
            (sum - n * k) / s,
            -n * trigamma(k),
            -n / s,
            (n * k - 2.0 * sum) / (s * s),
        ];
        let unfinished = self.ends.iter().map(|&(age, sign)| {
            let x = age / s;
            let ln_q = ln_regularized_upper_gamma(k, x);
            let ((first, second), pull) =
                (shape_derivatives(k, x, ln_q), (k * x.ln() - x - ln_gamma(k) - ln_q).exp() / s);
            let mixed = pull * (x.ln() - digamma(k) - first);
            [ln_q, first, pull, second, mixed, -pull * (k + 1.0 - x + pull * s) / s].map(|term| sign * term)
        });
        let sums = total(unfinished.chain([complete]));
        Derivatives::from_triangle(sums[0], &sums[1..3], &sums[3..])
    }
}

/// The likelihood of `weibull-renewal`.
#[derive(Debug)]
pub struct WeibullLikelihood {
    logs: Vec<f64>,
    log_sum: f64,
    ends: Vec<(f64, f64)>,
}

impl WeibullLikelihood {
    /// Takes the gaps' logarithms.
    pub fn new(gaps: Gaps) -> Self {
        let mut logs = gaps.complete;
        ln_in_place(&mut logs);
        Self { log_sum: block_sum(&logs), logs, ends: gaps.ends }
    }
}

#[inline(always)]
fn weibull_powers<const F: bool>(logs: &[f64], shape: f64, ln_scale: f64) -> [f64; 3] {
    let (mut sums, mut powers) = ([Lanes::default(); 3], [0.0; BLOCK]);
    for block in logs.chunks(BLOCK) {
        for (power, log) in powers.iter_mut().zip(block) {
            let exponent = shape * (log - ln_scale);
            *power = exp::<F>(if exponent < 600.0 { exponent } else { 600.0 });
        }
        for index in 0..block.len().div_ceil(8) {
            let (power, log) = (
                Lanes::load(&powers[..block.len()], index, 0.0),
                Lanes::load(block, index, 0.0) - Lanes::splat(ln_scale),
            );
            sums = [sums[0] + power, power.fma::<F>(log, sums[1]), (power * log).fma::<F>(log, sums[2])];
        }
    }
    sums.each_ref().map(Lanes::total)
}

impl Likelihood for WeibullLikelihood {
    fn evaluate(&self, values: &[f64]) -> Derivatives {
        let (shape, scale, n) = (values[0], values[1], self.logs.len() as f64);
        let complete =
            map_each(self.logs.chunks(4 * TASK).collect(), |part| vectorized!(weibull_powers(part, shape, scale.ln())));
        let unfinished = self.ends.iter().map(|&(age, sign)| log_powers(shape, (age / scale).ln(), sign));
        weibull_derivatives(shape, scale, n, self.log_sum - n * scale.ln(), total(unfinished.chain(complete)))
    }
}
