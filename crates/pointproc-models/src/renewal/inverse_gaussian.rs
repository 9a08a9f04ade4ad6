//! Inverse Gaussian gaps: the firing times of a neuron that integrates noisy input up to a threshold.

use pointproc_distributions::{GapLaw, InverseGaussian};
use pointproc_special::internal::{block_sum, ln_normal_pdf, mills_ratio, sum_ln};

use super::gaps::Gaps;
use crate::likelihood::{Derivatives, Likelihood, total};
use crate::{Family, Kind, ModelError, Renewal, Spec};

pub(crate) const FAMILY: Family = Family {
    name: "inverse-gaussian-renewal",
    kind: Kind::Renewal,
    formula: "independent gaps with density ∝ s^(−3/2)·e^(−shape·(s − mean)²/(2·mean²·s))",
    parameters: "mean, shape",
    per_channel: true,
    build: |spec| Ok(Box::new(Renewal::inverse_gaussian(spec.number("mean")?, spec.number("shape")?)?)),
    likelihood: Some(|events| Box::new(InverseGaussianLikelihood::new(Gaps::new(events)))),
    example: |n| ("mean=2,shape=1".into(), n * 2.0),
};

impl Renewal {
    /// The process with inverse Gaussian gaps, whose variance is mean³/shape. Fails unless both parameters are positive
    /// and finite.
    pub fn inverse_gaussian(mean: f64, shape: f64) -> Result<Self, ModelError> {
        let spec = Spec::new(FAMILY.name).with_number("mean", mean).with_number("shape", shape);
        Ok(Self::new(InverseGaussian::from_mean_shape(mean, shape)?, spec))
    }
}

struct InverseGaussianLikelihood {
    count: f64,
    /// The mean m of the gaps s, and Σ (s − m)²/(m²·s).
    centre: f64,
    scatter: f64,
    logs: f64,
    ends: Vec<(f64, f64)>,
}

impl InverseGaussianLikelihood {
    fn new(gaps: Gaps) -> Self {
        let mut terms = gaps.complete;
        let count = terms.len() as f64;
        let centre = if terms.is_empty() { 1.0 } else { block_sum(&terms) / count };
        let logs = sum_ln(&terms);
        terms.iter_mut().for_each(|gap| *gap = (*gap / centre - 1.0).powi(2) / *gap);
        Self { count, centre, scatter: block_sum(&terms), logs, ends: gaps.ends }
    }
}

/// ln S at `age`, and its first and second derivatives in the mean m and the shape l.
///
/// S = Q(a) − G with G = φ(a)·R(b). Every term below is already divided by S.
fn ln_survival(law: &InverseGaussian, m: f64, l: f64, age: f64) -> [f64; 6] {
    let [a, b] = law.deviates(age);
    let spent = law.cumulative_hazard(age);
    let density = (ln_normal_pdf(a) + spent).exp();
    let root = (l * age).sqrt();
    let g = density * mills_ratio(b);
    let g_m = (density * root - 2.0 * l * g) / (m * m);
    let g_l = 2.0 * g / m - density * b / (2.0 * l);
    let s_m = 2.0 * l * g / (m * m);
    let s_l = density / root - 2.0 * g / m;
    let s_mm = 2.0 * l * (g_m - 2.0 * g / m) / (m * m);
    let s_ml = 2.0 * (g + l * g_l) / (m * m);
    let s_ll = -density * (a * a + 1.0) / (2.0 * l * root) - 2.0 * g_l / m;
    [-spent, s_m, s_l, s_mm - s_m * s_m, s_ml - s_m * s_l, s_ll - s_l * s_l]
}

impl Likelihood for InverseGaussianLikelihood {
    fn evaluate(&self, values: &[f64]) -> Derivatives {
        let (mean, shape) = (values[0], values[1]);
        let Ok(law) = InverseGaussian::from_mean_shape(mean, shape) else {
            return Derivatives { value: f64::NEG_INFINITY, ..Derivatives::zero(2) };
        };
        let n = self.count;
        let excess = self.centre / mean - 1.0;
        let deviance = self.scatter + n * excess * excess / self.centre;
        let pull = n * excess / (mean * mean);
        let complete = [
            n * (ln_normal_pdf(0.0) + 0.5 * shape.ln()) - 1.5 * self.logs - 0.5 * shape * deviance,
            shape * pull,
            0.5 * (n / shape - deviance),
            -n * (shape / mean) * (1.0 + 3.0 * excess) / (mean * mean),
            pull,
            -0.5 * n / (shape * shape),
        ];
        let unfinished =
            self.ends.iter().map(|&(age, sign)| ln_survival(&law, mean, shape, age).map(|term| sign * term));
        let sums = total(unfinished.chain([complete]));
        Derivatives::from_triangle(sums[0], &sums[1..3], &sums[3..])
    }
}
