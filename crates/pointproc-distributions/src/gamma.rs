use pointproc_special::internal::{gamma_inverse_hazard, ln_gamma};
use pointproc_special::ln_regularized_upper_gamma;
use rand::Rng;
use rand::rngs::Xoshiro256PlusPlus;
use rand_distr::Distribution;

use crate::domain::positive;
use crate::{DomainError, GapLaw};

/// The gamma law, with density ∝ t^(shape − 1) e^(−t/scale).
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Gamma {
    shape: f64,
    scale: f64,
    sampler: rand_distr::Gamma<f64>,
}

impl Gamma {
    /// The law for a positive shape and scale.
    pub fn from_shape_scale(shape: f64, scale: f64) -> Result<Self, DomainError> {
        let (shape, scale) = (positive("shape", shape)?, positive("scale", scale)?);
        Ok(Self { shape, scale, sampler: rand_distr::Gamma::new(shape, scale).expect("both are positive") })
    }

    /// The shape.
    pub fn shape(&self) -> f64 {
        self.shape
    }

    /// The scale.
    pub fn scale(&self) -> f64 {
        self.scale
    }
}

impl GapLaw for Gamma {
    fn hazard(&self, t: f64) -> f64 {
        if t == f64::INFINITY { 1.0 / self.scale } else { (self.ln_pdf(t) + self.cumulative_hazard(t)).exp() }
    }

    fn cumulative_hazard(&self, t: f64) -> f64 {
        if t <= 0.0 { 0.0 } else { -ln_regularized_upper_gamma(self.shape, t / self.scale) }
    }

    fn inverse_cumulative_hazard(&self, hazard: f64) -> f64 {
        self.scale * gamma_inverse_hazard(self.shape, hazard)
    }

    fn ln_pdf(&self, t: f64) -> f64 {
        if t < 0.0 || t == f64::INFINITY {
            return f64::NEG_INFINITY;
        }
        let power = if self.shape == 1.0 { 0.0 } else { (self.shape - 1.0) * (t / self.scale).ln() };
        power - t / self.scale - ln_gamma(self.shape) - self.scale.ln()
    }

    fn mean(&self) -> f64 {
        self.shape * self.scale
    }

    fn variance(&self) -> f64 {
        self.mean() * self.scale
    }

    fn fill(&self, random: &mut Xoshiro256PlusPlus, out: &mut [f64]) {
        out.fill_with(|| self.sample(random));
    }
}

impl Distribution<f64> for Gamma {
    fn sample<R: Rng + ?Sized>(&self, random: &mut R) -> f64 {
        self.sampler.sample(random)
    }
}
