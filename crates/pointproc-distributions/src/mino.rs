use pointproc_special::internal::{BLOCK, exp_ratio, integrate, poisson_mean};
use pointproc_special::{scaled_gamma_star, scaled_lower_gamma, vectorized};
use rand::Rng;
use rand::rngs::Xoshiro256PlusPlus;
use rand_distr::{Distribution, Exp1};

use crate::domain::{positive, require};
use crate::mino_kernel::{fill_excited, fill_inhibited};
use crate::{DomainError, GapLaw};

/// Beyond this ratio of the hazard to β, series grow long and the vector samplers lose digits.
const SLOW_DECAY: f64 = 1e6;

/// The Mino law: hazard μ(1 + α·e^(−βt)), with μ > 0, α ≥ −1 and β > 0.
///
/// μ and β are rates. α > 0 favours short gaps, α < 0 suppresses them, and α = 0 gives the exponential law.
/// Moments and quantiles have a relative error below 1e-10, and no ratio μ/β overflows.
///
/// Source: Damaj 2015, *Inférence statistique sur le processus de Mino*, III.4 to III.15.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Mino {
    mu: f64,
    alpha: f64,
    beta: f64,
}

impl Mino {
    /// The law with the given parameters.
    pub fn new(mu: f64, alpha: f64, beta: f64) -> Result<Self, DomainError> {
        let alpha = require("alpha", alpha, alpha >= -1.0, "finite and at least -1")?;
        Ok(Self { mu: positive("mu", mu)?, alpha, beta: positive("beta", beta)? })
    }

    /// The hazard long after an event.
    pub fn mu(&self) -> f64 {
        self.mu
    }

    /// The relative change of the hazard just after an event.
    pub fn alpha(&self) -> f64 {
        self.alpha
    }

    /// The rate at which that change fades.
    pub fn beta(&self) -> f64 {
        self.beta
    }

    /// The moment generating function E[e^(sX)]; infinite for `s ≥ μ`.
    ///
    /// With α near −1 and `s` far below −β, it loses about log₁₀(−s/β) digits.
    pub fn mgf(&self, s: f64) -> f64 {
        if s >= self.mu {
            return f64::INFINITY;
        }
        let by_parts = 1.0 + s * self.transformed_survival(s);
        if by_parts > 1e-3 {
            return by_parts;
        }
        // That sum cancels as the result nears 0, so the hazard times the survival is integrated term by term.
        let terms = self.transformed_survival(s) + self.alpha * self.transformed_survival(s - self.beta);
        (self.mu * terms).clamp(0.0, 1.0)
    }

    /// ∫ e^(st) P(X > t) dt.
    fn transformed_survival(&self, s: f64) -> f64 {
        let (shape, limit) = ((self.mu - s) / self.beta, self.alpha.abs() * (self.mu / self.beta));
        if !(shape + limit).is_finite() {
            // β is as good as 0.
            return 1.0 / (self.mu * (1.0 + self.alpha) - s).max(0.0);
        }
        if shape < 1e-200 && limit < 1e-100 {
            return 1.0 / (self.mu - s);
        }
        (if self.alpha >= 0.0 { scaled_gamma_star(shape, limit) } else { scaled_lower_gamma(shape, limit) }) / self.beta
    }

    fn decays_slowly(&self) -> bool {
        self.mu * self.alpha.max(1.0) > SLOW_DECAY * self.beta
    }

    /// ∫ (t/unit)^power P(X > t) dt/unit, and the unit, by quadrature. With slow decay the law has one time scale.
    fn survival_moment(&self, power: i32) -> (f64, f64) {
        let unit = self.inverse_cumulative_hazard(45.0);
        (integrate(0.0, 1.0, 64, |u| u.powi(power) * self.survival(u * unit)), unit)
    }
}

/// (x − 1 + e^(−x))/x, which cancels for small x.
fn shortfall(x: f64) -> f64 {
    if x > 0.25 { 1.0 - exp_ratio(-x) } else { (2..15).rev().fold(0.0, |sum, k| x / f64::from(k) * (1.0 - sum)) }
}

impl GapLaw for Mino {
    fn hazard(&self, t: f64) -> f64 {
        let x = -self.beta * t;
        if t < 0.0 { 0.0 } else { self.mu * ((1.0 + self.alpha) * x.exp() - x.exp_m1()) }
    }

    fn cumulative_hazard(&self, t: f64) -> f64 {
        let x = self.beta * t;
        if t <= 0.0 {
            0.0
        } else if self.alpha >= 0.0 {
            self.mu * t * (1.0 + self.alpha * exp_ratio(-x))
        } else {
            self.mu * t * (1.0 + self.alpha - self.alpha * shortfall(x))
        }
    }

    fn inverse_cumulative_hazard(&self, hazard: f64) -> f64 {
        if !(hazard > 0.0 && hazard.is_finite()) {
            return hazard;
        }
        // The cumulative hazard is concave for α > 0 and convex for α < 0. Started on the right side of the root,
        // Newton's method then closes in without overshooting.
        let y = hazard / self.mu;
        let (early, late) = (y / (1.0 + self.alpha), y - self.alpha / self.beta);
        let mut t = match self.alpha >= 0.0 {
            true => early.max(late),
            false => early.min(late).min(y + (2.0 * y).sqrt() / self.beta.sqrt()),
        };
        for _ in 0..1000 {
            let step = (self.cumulative_hazard(t) - hazard) / self.hazard(t);
            t -= step;
            if !(step.abs() > 1e-12 * t) {
                break;
            }
        }
        t
    }

    fn mean(&self) -> f64 {
        if self.decays_slowly() {
            let (moment, unit) = self.survival_moment(0);
            return moment * unit;
        }
        self.transformed_survival(0.0)
    }

    fn variance(&self) -> f64 {
        if self.decays_slowly() {
            let ((first, unit), (second, _)) = (self.survival_moment(0), self.survival_moment(1));
            return (2.0 * second - first * first) * unit * unit;
        }
        // Half the second moment, in units of 1/μ²: the derivative of the series for the mean.
        let eta = (self.mu / self.beta).max(1e-300);
        let half_second = if self.alpha >= 0.0 {
            poisson_mean(self.alpha * eta, |k| (eta / (eta + k)).powi(2))
        } else {
            let (mut term, mut harmonic, mut sum, mut k) = (1.0, 1.0, 1.0, 0.0);
            while term * harmonic > 1e-18 * sum {
                k += 1.0;
                term *= -self.alpha * eta / (eta + k);
                harmonic += eta / (eta + k);
                sum += term * harmonic;
            }
            sum
        };
        (2.0 * half_second - (self.mean() * self.mu).powi(2)) / self.mu / self.mu
    }

    fn fill(&self, random: &mut Xoshiro256PlusPlus, out: &mut [f64]) {
        for block in out.chunks_mut(BLOCK) {
            if self.decays_slowly() || self.mu < 1e-100 * self.beta {
                block.fill_with(|| self.sample(random));
            } else if self.alpha >= 0.0 {
                vectorized!(fill_excited([self.mu, self.alpha, self.beta], random, block));
            } else {
                vectorized!(fill_inhibited([self.mu, self.alpha, self.beta], random, block));
            }
        }
    }
}

impl Distribution<f64> for Mino {
    fn sample<R: Rng + ?Sized>(&self, random: &mut R) -> f64 {
        let first: f64 = Exp1.sample(random);
        if self.alpha <= 0.0 {
            return self.inverse_cumulative_hazard(first);
        }
        // Two competing risks: the constant hazard μ, and the fading one, which may never strike.
        let second: f64 = Exp1.sample(random);
        let used = second * self.beta / (self.mu * self.alpha);
        if used < 1.0 { (first / self.mu).min(-(-used).ln_1p() / self.beta) } else { first / self.mu }
    }
}
