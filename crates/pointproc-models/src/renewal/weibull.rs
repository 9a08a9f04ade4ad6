//! Weibull gaps.

use pointproc_core::internal::map_each;
use pointproc_distributions::Weibull;
use pointproc_special::internal::{BLOCK, Lanes, block_sum, exp, ln_in_place};
use pointproc_special::vectorized;

use super::gaps::Gaps;
use crate::likelihood::{Derivatives, Likelihood, TASK, total};
use crate::power_hazard::{log_powers, weibull_derivatives};
use crate::{Family, Kind, ModelError, Renewal, Spec};

pub(crate) const FAMILY: Family = Family {
    name: "weibull-renewal",
    kind: Kind::Renewal,
    formula: "independent gaps with P(gap > s) = exp(−(s/scale)^shape)",
    parameters: "shape, scale",
    per_channel: true,
    build: |spec| Ok(Box::new(Renewal::weibull(spec.number("shape")?, spec.number("scale")?)?)),
    likelihood: Some(|events| Box::new(WeibullLikelihood::new(Gaps::new(events)))),
    example: |n| ("shape=0.7,scale=2".into(), n * 2.53),
};

impl Renewal {
    /// The process with Weibull gaps. Fails unless both parameters are positive and finite.
    pub fn weibull(shape: f64, scale: f64) -> Result<Self, ModelError> {
        let spec = Spec::new("weibull-renewal").with_number("shape", shape).with_number("scale", scale);
        Ok(Self::new(Weibull::from_shape_scale(shape, scale)?, spec))
    }
}

/// The likelihood of `weibull-renewal`.
#[derive(Debug)]
struct WeibullLikelihood {
    logs: Vec<f64>,
    log_sum: f64,
    ends: Vec<(f64, f64)>,
}

impl WeibullLikelihood {
    /// Takes the gaps' logarithms.
    fn new(gaps: Gaps) -> Self {
        let mut logs = gaps.complete;
        ln_in_place(&mut logs);
        Self { log_sum: block_sum(&logs), logs, ends: gaps.ends }
    }
}

#[inline(always)]
fn weibull_powers<const F: bool>(logs: &[f64], shape: f64, ln_scale: f64) -> [f64; 3] {
    let (mut sums, mut powers) = ([Lanes::default(); 3], [0.0; BLOCK]);
    for block in logs.chunks(BLOCK) {
        for (power, log) in powers.iter_mut().zip(block) {
            let exponent = shape * (log - ln_scale);
            *power = exp::<F>(if exponent < 600.0 { exponent } else { 600.0 });
        }
        for index in 0..block.len().div_ceil(8) {
            let (power, log) = (
                Lanes::load(&powers[..block.len()], index, 0.0),
                Lanes::load(block, index, 0.0) - Lanes::splat(ln_scale),
            );
            sums = [sums[0] + power, power.fma::<F>(log, sums[1]), (power * log).fma::<F>(log, sums[2])];
        }
    }
    sums.each_ref().map(Lanes::total)
}

impl Likelihood for WeibullLikelihood {
    fn evaluate(&self, values: &[f64]) -> Derivatives {
        let (shape, scale, n) = (values[0], values[1], self.logs.len() as f64);
        let complete =
            map_each(self.logs.chunks(4 * TASK).collect(), |part| vectorized!(weibull_powers(part, shape, scale.ln())));
        let unfinished = self.ends.iter().map(|&(age, sign)| log_powers(shape, (age / scale).ln(), sign));
        weibull_derivatives(shape, scale, n, self.log_sum - n * scale.ln(), total(unfinished.chain(complete)))
    }
}
