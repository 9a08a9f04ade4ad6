use pointproc_special::internal::{exp_in_place, ln_normal_pdf, ln_normal_sf, mills_ratio};
use rand::Rng;
use rand::rngs::Xoshiro256PlusPlus;
use rand_distr::{Distribution, StandardNormal};

use crate::domain::{positive, require};
use crate::{DomainError, GapLaw, humped};

/// The law of a duration whose logarithm is normal.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Lognormal {
    mu: f64,
    sigma: f64,
}

impl Lognormal {
    /// The law whose logarithm has the mean `mu` and the standard deviation `sigma`.
    pub fn from_mu_sigma(mu: f64, sigma: f64) -> Result<Self, DomainError> {
        let mu = require("mu", mu, mu.abs() <= 700.0, "between -700 and 700")?;
        Ok(Self { mu, sigma: positive("sigma", sigma)? })
    }

    fn standardised(&self, t: f64) -> f64 {
        (t.ln() - self.mu) / self.sigma
    }

    fn draw_log<R: Rng + ?Sized>(&self, random: &mut R) -> f64 {
        let normal: f64 = StandardNormal.sample(random);
        self.mu + self.sigma * normal
    }
}

impl GapLaw for Lognormal {
    fn hazard(&self, t: f64) -> f64 {
        if t <= 0.0 || t.is_infinite() { 0.0 } else { 1.0 / (self.sigma * t * mills_ratio(self.standardised(t))) }
    }

    fn cumulative_hazard(&self, t: f64) -> f64 {
        if t <= 0.0 { 0.0 } else { -ln_normal_sf(self.standardised(t)) }
    }

    fn inverse_cumulative_hazard(&self, hazard: f64) -> f64 {
        humped::inverse_cumulative_hazard(self, self.mu.exp(), hazard)
    }

    fn mean(&self) -> f64 {
        (self.mu + 0.5 * self.sigma * self.sigma).exp()
    }

    fn variance(&self) -> f64 {
        self.mean().powi(2) * (self.sigma * self.sigma).exp_m1()
    }

    fn fill(&self, random: &mut Xoshiro256PlusPlus, out: &mut [f64]) {
        out.fill_with(|| self.draw_log(random).min(700.0));
        exp_in_place(out);
    }

    fn peak_hazard(&self, from: f64, to: f64) -> f64 {
        humped::peak_hazard(self, from, to, |t| -1.0 - self.standardised(t) / self.sigma)
    }

    fn ln_pdf(&self, t: f64) -> f64 {
        if t <= 0.0 { f64::NEG_INFINITY } else { ln_normal_pdf(self.standardised(t)) - (self.sigma * t).ln() }
    }
}

impl Distribution<f64> for Lognormal {
    fn sample<R: Rng + ?Sized>(&self, random: &mut R) -> f64 {
        self.draw_log(random).exp()
    }
}
