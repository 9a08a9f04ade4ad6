//! The Bayesian periodic intensity with circular dependence (Abi-Zeid 1998).
//!
//! The log rates θ of the bins depart from their prior mean by φ, with φᵢ = a(φᵢ₋₁ + φᵢ₊₁) + noise of precision h. The
//! prior precision is then C = hA², a circulant matrix with the eigenvalues h(1 − 2a·cos(2πk/K))². An unknown common
//! mean is integrated out, which sets the first eigenvalue to zero.

use crate::level::Level;
use std::cell::RefCell;
use std::f64::consts::TAU;

use pointproc_distributions::internal::positive;
use pointproc_models::internal::Derivatives;
use pointproc_special::internal::dot;

use super::{Curve, Folded};
use crate::FitError;
use crate::error::{enough, needs};
use crate::solve::{Coordinate, Solution, brent, linear, newton_within};

/// The prior is proper for |a| < 1/2.
const HIGHEST_A: f64 = 0.4999;

pointproc_core::options! {
    /// The settings of [`circular`].
    pub struct CircularOptions {
        /// The prior mean, as a rate for each bin. By default it is one unknown constant.
        prior_rates: Vec<f64> => Option<Vec<f64>> = None,
        /// Uses the paper's iteration towards the joint mode of (θ, a, h), for at most this many rounds. That mode need
        /// not exist. By default (a, h) maximise the Laplace approximation of the marginal likelihood.
        joint_mode: usize => Option<usize> = None,
        /// The level of the band. The default is 0.95.
        level: f64 => Option<f64> = None,
    }
}

/// The result of [`circular`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct CircularFit {
    /// The posterior mode of each bin's rate, with a credible band. Times count from the cycle's start.
    pub curve: Curve,
    /// The dependence between neighbouring bins.
    pub a: f64,
    /// The precision of the noise.
    pub h: f64,
    /// Whether the joint-mode iteration ran off to h = ∞, leaving the prior mean as the estimate.
    pub collapsed: bool,
    /// The paper's variance of each bin's rate (41): the estimate over the bin's exposure. It ignores the prior, so the
    /// band is not made from it. A bin that was never observed has an infinite one.
    pub likelihood_variance: Vec<f64>,
}

struct Posterior<'a> {
    folded: &'a Folded,
    mean: Vec<f64>,
    known: bool,
}

impl Posterior<'_> {
    fn eigenvalues(&self, a: f64, h: f64) -> impl Iterator<Item = (f64, f64)> {
        let bins = self.mean.len();
        (usize::from(!self.known)..bins)
            .map(move |k| TAU * k as f64 / bins as f64)
            .map(move |angle| (angle, h * (1.0 - 2.0 * a * angle.cos()).powi(2)))
    }

    /// The mode of φ for given (a, h) (equations 21 and 34).
    fn mode(&self, a: f64, h: f64, start: &[f64]) -> Solution {
        let bins = self.mean.len();
        let row: Vec<f64> = (0..bins)
            .map(|lag| {
                self.eigenvalues(a, h).map(|(angle, value)| value * (angle * lag as f64).cos()).sum::<f64>()
                    / bins as f64
            })
            .collect();
        let prior: Vec<f64> = (0..bins * bins).map(|at| -row[(at / bins).abs_diff(at % bins)]).collect();
        let density = |phi: &[f64]| {
            let pull = linear::times(&prior, phi);
            let mut at = Derivatives { value: 0.5 * dot(&pull, phi), gradient: pull, hessian: prior.clone() };
            for (bin, (count, exposure)) in self.folded.counts.iter().zip(&self.folded.exposures).enumerate() {
                let expected = exposure * (self.mean[bin] + phi[bin]).exp();
                at.value += count * phi[bin] - expected;
                at.gradient[bin] += count - expected;
                at.hessian[bin * bins + bin] -= expected;
            }
            at
        };
        newton_within(&density, &vec![Coordinate::linear(1.0); bins], start, 1e-8, 100)
    }

    /// The (a, h) with the highest marginal likelihood, which never collapses.
    fn by_marginal_likelihood(&self) -> (f64, f64, bool) {
        let (bins, events) = (self.mean.len(), self.folded.counts.iter().sum::<f64>());
        let start = RefCell::new(vec![0.0; bins]);
        let evidence = |a: f64, h: f64| {
            let mode = self.mode(a, h, &start.borrow());
            let Some(factor) = linear::cholesky(&mode.at.hessian.iter().map(|entry| -entry).collect::<Vec<_>>()) else {
                return f64::NEG_INFINITY;
            };
            start.replace(mode.values);
            mode.at.value + 0.5 * self.eigenvalues(a, h).map(|pair| pair.1.ln()).sum::<f64>()
                - (0..bins).map(|bin| factor[bin * bins + bin].ln()).sum::<f64>()
        };
        // Smoothness asks for a higher precision the more bins there are.
        let best_h = |a: f64| {
            brent(-3.0, (events.max(100.0) / (1.0 - 2.0 * a * (TAU / bins as f64).cos()).powi(2)).ln(), 1e-3, |log| {
                evidence(a, log.exp())
            })
            .exp()
        };
        let judged = [0.0, 0.2, 0.3, 0.4, 0.45, 0.48, 0.495, HIGHEST_A]
            .map(|a| (a, best_h(a)))
            .map(|(a, h)| (evidence(a, h), a, h));
        judged.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).map_or((0.0, 1.0, false), |best| (best.1, best.2, false))
    }

    /// The algorithm of the paper's Figure 6, with equations 28 and 30 solved together. Also says if it collapsed.
    fn by_joint_mode(&self, rounds: usize) -> (f64, f64, bool) {
        let (bins, folded) = (self.mean.len(), self.folded);
        let overall = folded.counts.iter().sum::<f64>() / folded.exposures.iter().sum::<f64>();
        let first_rate = |bin: usize| {
            if self.known || folded.exposures[bin] == 0.0 {
                overall
            } else {
                folded.counts[bin].max(1.0) / folded.exposures[bin]
            }
        };
        let (mut phi, mut a, mut h) =
            ((0..bins).map(|bin| first_rate(bin).ln() - self.mean[bin]).collect::<Vec<_>>(), 0.0, 0.0);
        for _ in 0..rounds.max(1) {
            let centre = if self.known { 0.0 } else { phi.iter().sum::<f64>() / bins as f64 };
            let noise = |a: f64| {
                (0..bins)
                    .map(|bin| {
                        (phi[bin] - centre - a * (phi[(bin + 1) % bins] + phi[(bin + bins - 1) % bins] - 2.0 * centre))
                            .powi(2)
                    })
                    .sum::<f64>()
            };
            let ln_determinant =
                |a: f64| (0..bins).map(|k| (1.0 - 2.0 * a * (TAU * k as f64 / bins as f64).cos()).ln()).sum::<f64>();
            a = brent(-HIGHEST_A, HIGHEST_A, 1e-8, |a| ln_determinant(a) - 0.5 * (bins - 2) as f64 * noise(a).ln());
            let before = std::mem::replace(&mut h, (bins - 2) as f64 / noise(a));
            if !(h < 1e10) {
                return (a, 1e10, true);
            }
            if (h - before).abs() < 1e-8 * h {
                break;
            }
            phi = self.mode(a, h, &phi).values;
        }
        (a, h, false)
    }
}

/// The periodic rate of folded events, with each bin leaning on its two neighbours (Abi-Zeid 1998).
///
/// The count of bin i is Poisson with the mean exposureᵢ·e^(θᵢ). The log rates θ depart from their prior mean by φ,
/// with φᵢ = a(φᵢ₋₁ + φᵢ₊₁) + normal noise of precision h, around the cycle. The estimate is e^θ at the posterior mode
/// of θ.
///
/// ```
/// use pointproc_core::{Events, Window};
/// use pointproc_estimate::intensity::{CircularOptions, Folded, circular};
///
/// // Six events on each of 20 days, three of them in the day's second quarter.
/// let times = (0..20).flat_map(|day| [0.1, 0.3, 0.35, 0.4, 0.6, 0.9].map(|phase| f64::from(day) + phase));
/// let events = Events::from_times(Window::new(0.0, 20.0)?, times.collect())?;
/// let rates = circular(&Folded::new(&events, 1.0, 0.0, 4)?, &CircularOptions::new())?.curve.value;
/// // That quarter is drawn from its raw rate, 12, towards the mean rate, 6, which is kept.
/// assert!(6.0 < rates[1] && rates[1] < 12.0);
/// assert!((rates.iter().sum::<f64>() / 4.0 - 6.0).abs() < 1e-3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// Without an event, on prior rates that are not positive or not one for each bin, and on a level that is not between 0
/// and 1.
pub fn circular(folded: &Folded, options: &CircularOptions) -> Result<CircularFit, FitError> {
    let (bins, events) = (folded.counts.len(), folded.counts.iter().sum::<f64>());
    enough(events as usize, 1)?;
    let level = Level::new(options.level)?;
    let rates = options.prior_rates.clone().unwrap_or(vec![events / folded.exposures.iter().sum::<f64>(); bins]);
    needs(rates.len() == bins, "the prior mean", "one rate for each bin")?;
    let mean = rates.iter().map(|&rate| positive("a prior rate", rate).map(f64::ln)).collect::<Result<_, _>>()?;
    let posterior = Posterior { folded, mean, known: options.prior_rates.is_some() };
    let marginal = posterior.by_marginal_likelihood();
    let (a, h, collapsed) = options.joint_mode.map_or(marginal, |rounds| posterior.by_joint_mode(rounds));
    let start = vec![0.0; bins];
    let estimate = posterior.mode(a, h, &start).values;
    // The joint mode overstates the prior's precision, and a band from it would be far too narrow.
    let centre = posterior.mode(marginal.0, marginal.1, &start);
    let covariance = linear::positive_inverse(&centre.at.hessian);
    let mut curve = folded.curve(level, |bin| {
        let reach = level.z() * covariance[bin * bins + bin].sqrt();
        let lower = (centre.values[bin] - reach).min(estimate[bin]);
        let upper = (centre.values[bin] + reach).max(estimate[bin]);
        Some([estimate[bin], lower, upper].map(|phi| (posterior.mean[bin] + phi).min(700.0).exp()))
    });
    if options.joint_mode.is_some() {
        let note =
            "The band is that of the default method, widened to hold the estimate. The joint mode's own is too narrow.";
        curve.notes.push(note.into());
    }
    if collapsed {
        let note = "The joint-mode iteration collapsed: h ran to infinity, so the estimate is only the prior mean. Use the \
                    default method.";
        curve.notes.push(note.into());
    }
    if events < 2.0 * bins as f64 {
        curve.notes.push(format!("With only {events} events in {bins} bins, the curve's shape means little."));
    }
    if folded.exposures.iter().sum::<f64>() < 2.0 * folded.period {
        curve.notes.push("Fewer than two periods were observed, so a cycle cannot be told from a trend.".into());
    }
    let likelihood_variance = curve.value.iter().zip(&folded.exposures).map(|(rate, time)| rate / time).collect();
    Ok(CircularFit { curve, a, h, collapsed, likelihood_variance })
}
