use pointproc_special::internal::{exp_moments, exp_ratio};
use rand::Rng;
use rand::rngs::Xoshiro256PlusPlus;
use rand_distr::{Distribution, Exp1};

use crate::domain::{non_negative, positive, require};
use crate::{DomainError, GapLaw};

/// The exponential law with density ∝ e^(−t/scale), confined to `[lower, upper]`.
///
/// Source: Damaj 2015, II.4.4, where the scale is θ.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TruncatedExponential {
    scale: f64,
    lower: f64,
    upper: f64,
}

impl TruncatedExponential {
    /// The law for `scale > 0` and `0 ≤ lower < upper`. `upper` may be infinite.
    pub fn from_scale(scale: f64, lower: f64, upper: f64) -> Result<Self, DomainError> {
        if upper != f64::INFINITY {
            require("upper", upper, upper > lower, "above the lower limit")?;
        }
        Ok(Self { scale: positive("scale", scale)?, lower: non_negative("lower", lower)?, upper })
    }

    /// The share of an untruncated exponential that falls within `width` of its start.
    fn share(&self, width: f64) -> f64 {
        -(-width / self.scale).exp_m1()
    }

    /// The mean and variance of X − lower.
    fn moments(&self) -> (f64, f64) {
        let width = self.upper - self.lower;
        if width > 50.0 * self.scale {
            return (self.scale, self.scale * self.scale);
        }
        let [mass, first, second] = exp_moments(-width / self.scale);
        (width * first / mass, width * width * (second / mass - (first / mass).powi(2)))
    }

    /// The moment generating function E[e^(sX)].
    pub fn mgf(&self, s: f64) -> f64 {
        let (width, slope) = (self.upper - self.lower, s - 1.0 / self.scale);
        if width.is_infinite() {
            return if slope < 0.0 { (s * self.lower).exp() / (-slope * self.scale) } else { f64::INFINITY };
        }
        let peak = s * self.lower + (slope * width).max(0.0);
        peak.exp() * (exp_ratio(-(slope * width).abs()) / exp_ratio(-width / self.scale))
    }
}

impl GapLaw for TruncatedExponential {
    fn hazard(&self, t: f64) -> f64 {
        if t < self.lower { 0.0 } else { 1.0 / (self.scale * self.share((self.upper - t).max(0.0))).abs() }
    }

    fn cumulative_hazard(&self, t: f64) -> f64 {
        if t >= self.upper {
            return f64::INFINITY;
        }
        let (elapsed, whole) = ((t - self.lower).max(0.0), self.share(self.upper - self.lower));
        match self.share(elapsed) / whole {
            below if below < 0.5 => -(-below).ln_1p(),
            _ => elapsed / self.scale - (self.share(self.upper - t) / whole).ln(),
        }
    }

    fn inverse_cumulative_hazard(&self, hazard: f64) -> f64 {
        let width = self.upper - self.lower;
        let scaled = match -(-hazard).exp_m1() * self.share(width) {
            below if below < 0.5 => -(-below).ln_1p(),
            _ if width.is_infinite() => hazard,
            _ => -((-width / self.scale).exp() + (-hazard).exp() * self.share(width)).ln(),
        };
        (self.lower + self.scale * scaled).clamp(self.lower, self.upper)
    }

    fn mean(&self) -> f64 {
        self.lower + self.moments().0
    }

    fn variance(&self) -> f64 {
        self.moments().1
    }

    fn fill(&self, random: &mut Xoshiro256PlusPlus, out: &mut [f64]) {
        out.fill_with(|| self.sample(random));
    }
}

impl Distribution<f64> for TruncatedExponential {
    fn sample<R: Rng + ?Sized>(&self, random: &mut R) -> f64 {
        self.inverse_cumulative_hazard(Exp1.sample(random))
    }
}
