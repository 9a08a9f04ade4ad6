//! Gamma gaps.

use pointproc_distributions::Gamma;
use pointproc_special::internal::{block_sum, digamma, gauss_nodes, ln_gamma, sum_ln, trigamma};
use pointproc_special::ln_regularized_upper_gamma;

use super::gaps::Gaps;
use crate::likelihood::{Derivatives, Likelihood, total};
use crate::{Family, Kind, ModelError, Renewal, Spec};

pub(crate) const FAMILY: Family = Family {
    name: "gamma-renewal",
    kind: Kind::Renewal,
    formula: "independent gaps with density ∝ s^(shape − 1)·e^(−s/scale)",
    parameters: "shape, scale",
    per_channel: true,
    build: |spec| Ok(Box::new(Renewal::gamma(spec.number("shape")?, spec.number("scale")?)?)),
    likelihood: Some(|events| Box::new(GammaLikelihood::new(Gaps::new(events)))),
    example: |n| ("shape=3,scale=0.5".into(), n * 1.5),
};

impl Renewal {
    /// The process with gamma gaps. Fails unless both parameters are positive and finite.
    pub fn gamma(shape: f64, scale: f64) -> Result<Self, ModelError> {
        let spec = Spec::new("gamma-renewal").with_number("shape", shape).with_number("scale", scale);
        Ok(Self::new(Gamma::from_shape_scale(shape, scale)?, spec))
    }
}

/// The likelihood of `gamma-renewal`.
#[derive(Debug)]
struct GammaLikelihood {
    count: f64,
    sum: f64,
    logs: f64,
    ends: Vec<(f64, f64)>,
}

impl GammaLikelihood {
    /// Reduces the gaps.
    fn new(gaps: Gaps) -> Self {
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
