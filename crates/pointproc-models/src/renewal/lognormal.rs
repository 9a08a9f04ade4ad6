//! Lognormal gaps.

use pointproc_distributions::Lognormal;
use pointproc_special::internal::{block_sum, ln_in_place, ln_normal_pdf, ln_normal_sf, mills_ratio};

use super::gaps::Gaps;
use crate::likelihood::{Derivatives, Likelihood, total};
use crate::{Family, Kind, ModelError, Renewal, Spec};

pub(crate) const FAMILY: Family = Family {
    name: "lognormal-renewal",
    kind: Kind::Renewal,
    formula: "independent gaps whose logarithm is normal with mean mu and standard deviation sigma",
    parameters: "mu, sigma",
    per_channel: true,
    build: |spec| Ok(Box::new(Renewal::lognormal(spec.number("mu")?, spec.number("sigma")?)?)),
    likelihood: Some(|events| Box::new(LognormalLikelihood::new(Gaps::new(events)))),
    example: |n| ("mu=0.5,sigma=1.3".into(), n * 3.838),
};

impl Renewal {
    /// The process with lognormal gaps: ln(gap) has the mean `mu` and the standard deviation `sigma`. Fails unless `mu`
    /// is between −700 and 700, and `sigma` is positive and finite.
    pub fn lognormal(mu: f64, sigma: f64) -> Result<Self, ModelError> {
        let spec = Spec::new(FAMILY.name).with_number("mu", mu).with_number("sigma", sigma);
        Ok(Self::new(Lognormal::from_mu_sigma(mu, sigma)?, spec))
    }
}

struct LognormalLikelihood {
    count: f64,
    /// The mean of the gaps' logarithms, and the sum of their squared distances from it.
    centre: f64,
    squares: f64,
    ends: Vec<(f64, f64)>,
}

impl LognormalLikelihood {
    fn new(gaps: Gaps) -> Self {
        let mut logs = gaps.complete;
        ln_in_place(&mut logs);
        let count = logs.len() as f64;
        let centre = block_sum(&logs) / count.max(1.0);
        logs.iter_mut().for_each(|log| *log = (*log - centre).powi(2));
        Self { count, centre, squares: block_sum(&logs), ends: gaps.ends }
    }
}

impl Likelihood for LognormalLikelihood {
    fn evaluate(&self, values: &[f64]) -> Derivatives {
        let (mu, sigma) = (values[0], values[1]);
        let n = self.count;
        let variance = sigma * sigma;
        let first = n * (self.centre - mu) / sigma;
        let second = (self.squares + n * (self.centre - mu).powi(2)) / variance;
        let complete = [
            n * (ln_normal_pdf(0.0) - sigma.ln() - self.centre) - 0.5 * second,
            first / sigma,
            (second - n) / sigma,
            -n / variance,
            -2.0 * first / variance,
            (n - 3.0 * second) / variance,
        ];
        let unfinished = self.ends.iter().map(|&(age, sign)| {
            let z = (age.ln() - mu) / sigma;
            let hazard = 1.0 / mills_ratio(z);
            let bend = hazard * (hazard - z);
            let terms = [
                ln_normal_sf(z),
                hazard / sigma,
                hazard * z / sigma,
                -bend / variance,
                -(bend * z + hazard) / variance,
                -(bend * z + 2.0 * hazard) * z / variance,
            ];
            terms.map(|term| sign * term)
        });
        let sums = total(unfinished.chain([complete]));
        Derivatives::from_triangle(sums[0], &sums[1..3], &sums[3..])
    }
}
