use pointproc_special::internal::ln_gamma;
use rand::Rng;
use rand::rngs::Xoshiro256PlusPlus;
use rand_distr::{Distribution, Exp1};

use crate::domain::positive;
use crate::{DomainError, GapLaw};

/// The Weibull law, with cumulative hazard (t/scale)^shape.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Weibull {
    shape: f64,
    scale: f64,
}

impl Weibull {
    /// The law for a positive shape and scale.
    pub fn from_shape_scale(shape: f64, scale: f64) -> Result<Self, DomainError> {
        Ok(Self { shape: positive("shape", shape)?, scale: positive("scale", scale)? })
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

impl GapLaw for Weibull {
    fn hazard(&self, t: f64) -> f64 {
        if t < 0.0 { 0.0 } else { self.shape / self.scale * (t / self.scale).powf(self.shape - 1.0) }
    }

    fn cumulative_hazard(&self, t: f64) -> f64 {
        if t <= 0.0 { 0.0 } else { (t / self.scale).powf(self.shape) }
    }

    fn inverse_cumulative_hazard(&self, hazard: f64) -> f64 {
        self.scale * hazard.powf(1.0 / self.shape)
    }

    fn mean(&self) -> f64 {
        self.scale * ln_gamma(1.0 + 1.0 / self.shape).exp()
    }

    fn variance(&self) -> f64 {
        self.mean().powi(2) * (ln_gamma(1.0 + 2.0 / self.shape) - 2.0 * ln_gamma(1.0 + 1.0 / self.shape)).exp_m1()
    }

    fn fill(&self, random: &mut Xoshiro256PlusPlus, out: &mut [f64]) {
        out.fill_with(|| self.sample(random));
    }
}

impl Distribution<f64> for Weibull {
    fn sample<R: Rng + ?Sized>(&self, random: &mut R) -> f64 {
        self.inverse_cumulative_hazard(Exp1.sample(random))
    }
}
