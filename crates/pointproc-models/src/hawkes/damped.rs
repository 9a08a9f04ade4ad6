use super::Kernel;
use pointproc_special::internal::exp_pair;
use pointproc_special::scaled_lower_gamma;

use super::kernel::MOST_POWERS;

/// A polynomial in the wait, times e^(−β·wait).
#[derive(Debug, Clone, Copy)]
pub(super) struct Damped {
    beta: f64,
    terms: usize,
    coefficients: [f64; MOST_POWERS],
}

impl Damped {
    pub(super) fn new(beta: f64, terms: usize) -> Self {
        Self { beta, terms, coefficients: [0.0; MOST_POWERS] }
    }

    pub(super) fn add(&mut self, coefficients: &[f64], weight: f64) {
        self.coefficients.iter_mut().zip(coefficients).for_each(|(sum, term)| *sum += weight * term);
    }

    pub(super) fn advance(&mut self, wait: f64) {
        // Repeated synthetic division moves the polynomial's origin.
        for low in 0..self.terms {
            (low + 1..self.terms).rev().for_each(|k| self.coefficients[k - 1] += wait * self.coefficients[k]);
        }
        let fade = exp_pair::<false>(-self.beta * wait).0;
        self.coefficients.iter_mut().for_each(|coefficient| *coefficient *= fade);
    }

    pub(super) fn value(&self, wait: f64) -> f64 {
        self.coefficients[..self.terms].iter().rev().fold(0.0, |sum, term| sum * wait + term)
            * (-self.beta * wait).exp()
    }

    pub(super) fn integral(&self, wait: f64) -> f64 {
        let x = self.beta * wait;
        let of_power = |k: usize| match x < (k + 1) as f64 {
            true => wait.powi(k as i32 + 1) * (-x).exp() * scaled_lower_gamma((k + 1) as f64, x),
            false => Kernel::Laguerre(self.beta, self.terms).integral(0, k, wait),
        };
        (0..self.terms).map(|k| self.coefficients[k] * of_power(k)).sum()
    }

    /// A ceiling for all waits: each power at its own peak.
    pub(super) fn ceiling(&self) -> f64 {
        let peak = |k: usize| (k as f64 / (self.beta * std::f64::consts::E)).powi(k as i32);
        (0..self.terms).map(|k| self.coefficients[k].max(0.0) * peak(k)).sum()
    }
}
