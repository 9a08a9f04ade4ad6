use pointproc_core::Stream;
use pointproc_distributions::internal::{positive, require};
use pointproc_special::internal::{exp_ratio, ln_gamma};
use pointproc_special::regularized_lower_gamma;
use rand::RngExt;
use rand_distr::{Distribution, Exp1};

use crate::ModelError;
use crate::spec::{ascending, each, sized};

/// The most terms a Laguerre kernel can have.
pub(super) const MOST_POWERS: usize = 10;

/// The shapes φₖ(s) in which an event's effect fades with the lag s (Damaj 2015, I.2).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Kernel {
    /// β: e^(−βs).
    Exponential(f64),
    /// β for each pair of channels, listed by receiver and then by source.
    ExponentialPerPair(Vec<f64>),
    /// βₖ: one term e^(−βₖs) for each.
    SumOfExponentials(Vec<f64>),
    /// β and the number of terms: sᵏ·e^(−βs), from k = 0.
    Laguerre(f64, usize),
    /// The shape and scale of a Weibull density.
    Weibull(f64, f64),
    /// c and p: (s + c)^(−p), the Omori law.
    Power(f64, f64),
    /// Rising edges: one term for each of the lags `(0, edges[0]]`, `(edges[0], edges[1]]`, and so on.
    Step(Vec<f64>),
}

impl Kernel {
    /// The number of terms, each of which has its own weight.
    pub fn terms(&self) -> usize {
        match self {
            Self::SumOfExponentials(list) | Self::Step(list) => list.len(),
            Self::Laguerre(_, terms) => *terms,
            _ => 1,
        }
    }

    pub(super) fn check(&self, channels: usize) -> Result<(), ModelError> {
        let terms = self.terms();
        let most = if matches!(self, Self::Laguerre(..)) { MOST_POWERS } else { 1000 };
        require(
            "the number of kernel terms",
            terms as f64,
            (1..=most).contains(&terms),
            "from 1 to 1000, or to 10 for Laguerre",
        )?;
        match self {
            Self::Exponential(beta) | Self::Laguerre(beta, _) => each("beta", &[*beta], positive)?,
            Self::SumOfExponentials(beta) => each("beta", beta, positive)?,
            Self::ExponentialPerPair(beta) => {
                sized("beta", beta, channels * channels, "one number, or one for each pair of channels")?;
                each("beta", beta, positive)?;
            }
            Self::Weibull(shape, scale) => positive("shape", *shape).and(positive("scale", *scale)).map(drop)?,
            Self::Power(c, p) => {
                positive("c", *c).and(require("p", *p, (0.01..=20.0).contains(p), "from 0.01 to 20")).map(drop)?
            }
            Self::Step(edges) => ascending("edges", edges, 0.0)?,
        }
        Ok(())
    }

    /// The decay rate of a term that is a plain exponential. `pair` is receiver × channels + source.
    #[inline]
    pub(super) fn decay(&self, pair: usize, term: usize) -> Option<f64> {
        match self {
            Self::Exponential(beta) => Some(*beta),
            Self::ExponentialPerPair(beta) => Some(beta[pair]),
            Self::SumOfExponentials(beta) => Some(beta[term]),
            _ => None,
        }
    }

    /// The lags over which a step is on.
    pub(super) fn step(edges: &[f64], term: usize) -> (f64, f64) {
        (if term == 0 { 0.0 } else { edges[term - 1] }, edges[term])
    }

    /// φ at a lag of at least 0. `pair` is receiver × channels + source.
    #[doc(hidden)]
    pub fn value(&self, pair: usize, term: usize, lag: f64) -> f64 {
        match *self {
            Self::Laguerre(beta, _) => lag.powi(term as i32) * (-beta * lag).exp(),
            Self::Weibull(shape, scale) => {
                shape / scale * (lag / scale).powf(shape - 1.0) * (-(lag / scale).powf(shape)).exp()
            }
            Self::Power(c, p) => (lag + c).powf(-p),
            Self::Step(ref edges) => f64::from(edges.partition_point(|&edge| edge < lag) == term),
            _ => self.decay(pair, term).map_or(0.0, |beta| (-beta * lag).exp()),
        }
    }

    /// The integral of φ from 0 to `lag`, which may be infinite.
    #[doc(hidden)]
    pub fn integral(&self, pair: usize, term: usize, lag: f64) -> f64 {
        match *self {
            Self::Laguerre(beta, _) => {
                let shape = term as f64 + 1.0;
                (ln_gamma(shape) - shape * beta.ln()).exp() * regularized_lower_gamma(shape, beta * lag)
            }
            Self::Weibull(shape, scale) => -(-(lag / scale).powf(shape)).exp_m1(),
            Self::Power(c, p) if lag.is_infinite() => c.powf(1.0 - p) / (p - 1.0).max(0.0),
            Self::Power(c, p) => c.powf(1.0 - p) * (lag / c).ln_1p() * exp_ratio((1.0 - p) * (lag / c).ln_1p()),
            Self::Step(ref edges) => {
                let (from, to) = Self::step(edges, term);
                lag.clamp(from, to) - from
            }
            _ => self.decay(pair, term).map_or(0.0, |beta| -(-beta * lag).exp_m1() / beta),
        }
    }

    /// A lag drawn from φ. The power kernel, which may have no finite mass, is cut off at `limit`; the others are not.
    #[doc(hidden)]
    #[inline(always)]
    pub fn draw_lag(&self, pair: usize, term: usize, limit: f64, random: &mut Stream) -> f64 {
        match *self {
            Self::Exponential(beta) => Distribution::<f64>::sample(&Exp1, random) / beta,
            _ => self.draw_any_lag(pair, term, limit, random),
        }
    }

    fn draw_any_lag(&self, pair: usize, term: usize, limit: f64, random: &mut Stream) -> f64 {
        let mut exponential = || -> f64 { Exp1.sample(random) };
        match *self {
            Self::Laguerre(beta, _) => (0..=term).map(|_| exponential()).sum::<f64>() / beta,
            Self::Weibull(shape, scale) => scale * exponential().powf(1.0 / shape),
            Self::Power(c, p) => {
                let (share, width) = (random.random::<f64>(), (limit / c).ln_1p());
                c * if p == 1.0 { share * width } else { (share * ((1.0 - p) * width).exp_m1()).ln_1p() / (1.0 - p) }
                    .exp_m1()
            }
            Self::Step(ref edges) => {
                let (from, to) = Self::step(edges, term);
                to - (to - from) * random.random::<f64>()
            }
            _ => self.decay(pair, term).map_or(0.0, |beta| exponential() / beta),
        }
    }

    /// The lag beyond which the kernel has less than 1e-13 of its mass.
    #[doc(hidden)]
    pub fn reach(&self) -> f64 {
        match *self {
            Self::Exponential(beta) => 30.0 / beta,
            Self::ExponentialPerPair(ref beta) | Self::SumOfExponentials(ref beta) => {
                beta.iter().fold(0.0, |most, beta| (30.0 / beta).max(most))
            }
            Self::Laguerre(beta, terms) => (30.0 + 4.0 * terms as f64) / beta,
            Self::Weibull(shape, scale) => scale * 30f64.powf(1.0 / shape),
            Self::Power(..) => f64::INFINITY,
            Self::Step(ref edges) => edges.last().copied().unwrap_or(0.0),
        }
    }

    /// The shortest time over which the kernel changes much.
    pub(super) fn finest(&self) -> f64 {
        match *self {
            Self::Exponential(beta) | Self::Laguerre(beta, _) => 1.0 / beta,
            Self::ExponentialPerPair(ref beta) | Self::SumOfExponentials(ref beta) => {
                1.0 / beta.iter().copied().fold(0.0, f64::max)
            }
            Self::Weibull(shape, scale) => scale * if shape < 1.0 { 0.01 } else { 1.0 / shape },
            Self::Power(c, p) => c / p.max(1.0),
            Self::Step(ref edges) => edges[0],
        }
    }
}

/// (s + c)^(−p) as Σ weight·e^(−rate·s), to a relative error below 1e-10 for lags up to `horizon`.
///
/// The power is (1/Γ(p)) ∫ exp(pu − eᵘ(s + c)) du. The trapezoid rule converges geometrically on it (Beylkin and
/// Monzón 2010), and the substitution u = v − e^(v₀ − v) folds the slow tail into a few nodes.
pub(super) fn power_modes(c: f64, p: f64, horizon: f64) -> impl Iterator<Item = (f64, f64, f64)> {
    let (step, knee) = (0.36 / (1.0 + p / 6.0).sqrt(), -(horizon + c).ln() - 2.0);
    let (lowest, highest, ln_norm) = (knee - (30.0 / p).ln(), ((34.0 + 3.0 * p) / c).ln(), ln_gamma(p));
    // Whole vectors cost no more than partial ones.
    let count = (((highest - lowest) / step) as usize + 1).next_multiple_of(8);
    (0..count).map(move |index| {
        let v = lowest + step * index as f64;
        let (fold, u) = ((knee - v).exp(), v - (knee - v).exp());
        (u.exp().max(1e-100 / horizon), step * (1.0 + fold) * (p * u - u.exp() * c - ln_norm).exp(), u)
    })
}
