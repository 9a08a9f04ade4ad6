//! The Mino process, with its likelihood and derivatives (Damaj 2015, III.18 to III.22), as vector kernels.

use pointproc_core::internal::map_each;
use pointproc_distributions::Mino;
use pointproc_special::internal::{BLOCK, Lanes, block_sum, block_sum_ln, exp_pair, fma};
use pointproc_special::vectorized;

use super::gaps::Gaps;
use crate::likelihood::{Decaying, Derivatives, Likelihood, SAMPLE_BLOCK, TASK, sample_stride, total};
use crate::{Family, Kind};
use crate::{ModelError, Renewal, Spec};

pub(crate) const FAMILY: Family = Family {
    name: "mino",
    kind: Kind::Renewal,
    formula: "λ = mu·(1 + alpha·e^(−beta·s)), s the time since the last event",
    parameters: "mu, alpha, beta",
    per_channel: true,
    build: |spec| Ok(Box::new(Renewal::mino(spec.number("mu")?, spec.number("alpha")?, spec.number("beta")?)?)),
    likelihood: Some(|events| Box::new(MinoLikelihood::new(Gaps::new(events)))),
    example: |n| ("mu=1.4,alpha=2,beta=8".into(), n * 0.53),
};

impl Renewal {
    /// The Mino process: hazard μ(1 + α·e^(−βs)), s the time since the last event (Damaj 2015, III.3). Fails unless all
    /// are finite, μ > 0, α ≥ −1 and β > 0.
    pub fn mino(mu: f64, alpha: f64, beta: f64) -> Result<Self, ModelError> {
        let spec = Spec::new("mino").with_number("mu", mu).with_number("alpha", alpha).with_number("beta", beta);
        Ok(Self::new(Mino::new(mu, alpha, beta)?, spec)
            .with_kernel(|gaps, values| MinoLikelihood::new(gaps).value(values)))
    }
}

/// The likelihood of `mino`.
#[derive(Debug)]
pub struct MinoLikelihood {
    gaps: Gaps,
}

/// With e = e^(−βs), h = 1 + αe and q = e/h, the sums over gaps s of
/// ln h, 1 − e, and if `FULL` also se, s²e, q, sq, s²q, q², sq², s²q².
#[inline(always)]
fn sums<const F: bool, const FULL: bool>(gaps: &[f64], alpha: f64, beta: f64) -> [f64; 10] {
    let (mut fades, mut gone, mut hazards) = ([0.0; BLOCK], [0.0; BLOCK], [0.0; BLOCK]);
    let (mut result, mut lanes) = ([0.0; 10], [Lanes::default(); 8]);
    for block in gaps.chunks(BLOCK) {
        let count = block.len();
        for index in 0..count.min(BLOCK) {
            (fades[index], gone[index]) = exp_pair::<F>(-beta * block[index]);
            // Written so that nothing cancels at α = −1.
            hazards[index] = fma::<F>(1.0 + alpha, fades[index], gone[index]);
        }
        result[0] += block_sum_ln::<F>(&hazards[..count]);
        result[1] += block_sum(&gone[..count]);
        for index in 0..if FULL { count.div_ceil(8) } else { 0 } {
            let (s, e) = (Lanes::load(block, index, 0.0), Lanes::load(&fades[..count], index, 0.0));
            let q = e / Lanes::load(&hazards[..count], index, 1.0);
            let (se, sq) = (s * e, s * q);
            lanes = [
                lanes[0] + se,
                se.fma::<F>(s, lanes[1]),
                lanes[2] + q,
                lanes[3] + sq,
                sq.fma::<F>(s, lanes[4]),
                q.fma::<F>(q, lanes[5]),
                sq.fma::<F>(q, lanes[6]),
                sq.fma::<F>(sq, lanes[7]),
            ];
        }
    }
    result[2..].iter_mut().zip(&lanes).for_each(|(sum, lanes)| *sum = lanes.total());
    result
}

/// Writes e^(−βs), and returns the sums of 1 − e^(−βs) and of s.
#[inline(always)]
fn fade<const F: bool>(gaps: &[f64], beta: f64, out: &mut [f64]) -> [f64; 2] {
    let (mut gone, mut sum) = ([0.0; SAMPLE_BLOCK], 0.0);
    for (block, out) in gaps.chunks(SAMPLE_BLOCK).zip(out.chunks_mut(SAMPLE_BLOCK)) {
        for ((gap, fade), gone) in block.iter().zip(out).zip(&mut gone) {
            (*fade, *gone) = exp_pair::<F>(-beta * gap);
        }
        sum += block_sum(&gone[..block.len()]);
    }
    [sum, block_sum(gaps)]
}

impl MinoLikelihood {
    /// The likelihood of these gaps.
    pub fn new(gaps: Gaps) -> Self {
        Self { gaps }
    }

    /// The sums of 1 − e, se and s²e over the unfinished gaps.
    fn ends(&self, beta: f64) -> [f64; 3] {
        total(self.gaps.ends().map(|(s, sign)| {
            let fade = sign * (-beta * s).exp();
            [-sign * (-beta * s).exp_m1(), s * fade, s * s * fade]
        }))
    }

    fn sums<const FULL: bool>(&self, alpha: f64, beta: f64) -> [f64; 10] {
        let tasks = self.gaps.complete().chunks(TASK).collect();
        let mut all = total(map_each(tasks, |part| vectorized!(sums::<FULL>(part, alpha, beta))));
        all[1..4].iter_mut().zip(self.ends(beta)).for_each(|(sum, end)| *sum += end);
        all
    }

    fn assemble(&self, values: &[f64], logs: f64, gone: f64) -> f64 {
        let n = self.gaps.complete().len() as f64;
        n * values[0].ln() + logs - values[0] * (self.gaps.exposure() + values[1] * gone / values[2])
    }
}

impl Likelihood for MinoLikelihood {
    fn value(&self, values: &[f64]) -> f64 {
        let [logs, gone, ..] = self.sums::<false>(values[1], values[2]);
        self.assemble(values, logs, gone)
    }

    fn evaluate(&self, values: &[f64]) -> Derivatives {
        let (mu, alpha, beta, n) = (values[0], values[1], values[2], self.gaps.complete().len() as f64);
        let [logs, gone, se, sse, q, sq, ssq, qq, sqq, ssqq] = self.sums::<true>(alpha, beta);
        let g = gone / beta;
        let g1 = (se - g) / beta;
        let g2 = -(sse + 2.0 * g1) / beta;
        Derivatives::from_triangle(
            self.assemble(values, logs, gone),
            &[n / mu - self.gaps.exposure() - alpha * g, q - mu * g, -alpha * (sq + mu * g1)],
            &[-n / (mu * mu), -g, -qq, -alpha * g1, alpha * sqq - sq - mu * g1, alpha * (ssq - alpha * ssqq - mu * g2)],
        )
    }
}

impl Decaying for MinoLikelihood {
    fn excitation(&self, beta: f64, sample: bool, out: &mut Vec<f64>) -> (f64, f64) {
        let gaps = self.gaps.complete();
        let (size, stride) = if sample { (SAMPLE_BLOCK, sample_stride(gaps.len())) } else { (8 * TASK, 1) };
        let parts = || gaps.chunks(size).step_by(stride);
        out.resize(parts().map(<[f64]>::len).sum(), 0.0);
        let share = out.len() as f64 / gaps.len() as f64;
        let (tasks, work) =
            (parts().zip(out.chunks_mut(size)), |(part, out): (&[f64], &mut [f64])| vectorized!(fade(part, beta, out)));
        let [gone, length] = if sample { total(tasks.map(work)) } else { total(map_each(tasks.collect(), work)) };
        let unfinished: f64 = self.gaps.ends().map(|(s, sign)| s * sign).sum();
        ((gone + share * self.ends(beta)[0]) / beta, length + share * unfinished)
    }

    fn lowest_weight(&self, mean: f64) -> f64 {
        -mean / (1.0 - mean)
    }

    fn parameters(&self, constant: f64, multiple: f64, beta: f64) -> [f64; 3] {
        [constant, multiple / constant, beta]
    }

    fn slowest_decay(&self) -> f64 {
        0.01 / self.gaps.longest()
    }
}
