use pointproc_special::internal::{integrate, ln_normal_pdf, mills_ratio, normal_sf};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt};
use rand_distr::{Distribution, StandardNormal};

use crate::domain::positive;
use crate::{DomainError, GapLaw, humped};

/// The time that a drifting Brownian motion takes to reach a threshold. Its variance is mean³/shape.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct InverseGaussian {
    mean: f64,
    shape: f64,
}

impl InverseGaussian {
    /// The law for a positive mean and shape, both in units of time.
    pub fn from_mean_shape(mean: f64, shape: f64) -> Result<Self, DomainError> {
        Ok(Self { mean: positive("mean", mean)?, shape: positive("shape", shape)? })
    }

    /// The a and b for which P(X > t) = φ(a)·(R(a) − R(b)), with R Mills's ratio.
    #[doc(hidden)]
    pub fn deviates(&self, t: f64) -> [f64; 2] {
        let root = (self.shape / t).sqrt();
        [root * (t / self.mean - 1.0), root * (t / self.mean + 1.0)]
    }

    /// R(a) − R(b). Where the two are close it integrates −R′ = 1 − zR instead.
    fn mills_gap(&self, t: f64) -> f64 {
        let [a, b] = self.deviates(t);
        let width = 2.0 * (self.shape / t).sqrt();
        if a > 1e4 {
            width / (a * b)
        } else if width < 1e-3 {
            width * integrate(0.0, 1.0, 1, |x| 1.0 - (a + x * width) * mills_ratio(a + x * width))
        } else {
            mills_ratio(a) - mills_ratio(b)
        }
    }
}

impl GapLaw for InverseGaussian {
    fn hazard(&self, t: f64) -> f64 {
        if t <= 0.0 {
            0.0
        } else if t < self.mean {
            (self.ln_pdf(t) + self.cumulative_hazard(t)).exp()
        } else {
            let t = t.min(1e100 * self.mean);
            (self.shape / t).sqrt() / (t * self.mills_gap(t))
        }
    }

    fn cumulative_hazard(&self, t: f64) -> f64 {
        if t <= 0.0 || t.is_infinite() {
            return t.max(0.0);
        }
        let [a, b] = self.deviates(t);
        if a < 0.0 {
            let below = normal_sf(-a) + ln_normal_pdf(a).exp() * mills_ratio(b);
            if below < 0.5 {
                return -(-below).ln_1p();
            }
        }
        -ln_normal_pdf(a) - self.mills_gap(t).ln()
    }

    fn inverse_cumulative_hazard(&self, hazard: f64) -> f64 {
        humped::inverse_cumulative_hazard(self, self.mean.min(self.shape), hazard)
    }

    fn mean(&self) -> f64 {
        self.mean
    }

    fn variance(&self) -> f64 {
        self.mean * self.mean * (self.mean / self.shape)
    }

    fn fill(&self, random: &mut Xoshiro256PlusPlus, out: &mut [f64]) {
        out.fill_with(|| self.sample(random));
    }

    fn peak_hazard(&self, from: f64, to: f64) -> f64 {
        humped::peak_hazard(self, from, to, |t| -1.5 + 0.5 * self.shape * (1.0 / t - t / self.mean / self.mean))
    }

    fn ln_pdf(&self, t: f64) -> f64 {
        if t <= 0.0 || t.is_infinite() {
            return f64::NEG_INFINITY;
        }
        ln_normal_pdf(self.deviates(t)[0]) + 0.5 * (self.shape / t).ln() - t.ln()
    }
}

impl Distribution<f64> for InverseGaussian {
    /// Michael, Schucany and Haas 1976. rand_distr's form of it cancels to zero when the shape is small.
    fn sample<R: Rng + ?Sized>(&self, random: &mut R) -> f64 {
        let normal: f64 = StandardNormal.sample(random);
        let half = 0.5 * self.mean / self.shape * normal * normal;
        let ratio = 1.0 + half + (half * (half + 2.0)).sqrt();
        if random.random::<f64>() * (1.0 + ratio) <= ratio { self.mean / ratio } else { self.mean * ratio }
    }
}
