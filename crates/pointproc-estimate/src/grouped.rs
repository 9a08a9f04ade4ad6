//! The scale of an exponential law, or of a truncated one, from counts in bins (Damaj 2015, II.4).

use pointproc_distributions::internal::{non_negative, positive, require};
use pointproc_distributions::{GapLaw, TruncatedExponential};
use pointproc_special::internal::Z_95;

use crate::FitError;
use crate::error::needs;

/// Durations known only by the bin they fell in.
///
/// The log-likelihood of the scale θ is Σⱼ nⱼ·ln pⱼ, with nⱼ the count of the bin from aⱼ to aⱼ₊₁ and pⱼ = e^(−aⱼ/θ) −
/// e^(−aⱼ₊₁/θ). For a [truncated](Self::truncated) law each pⱼ is divided by their sum.
///
/// ```
/// use pointproc_estimate::grouped::Grouped;
///
/// // 40 of 100 durations exceed 1, so e^(−1/θ) = 0.4.
/// let grouped = Grouped::new(vec![0.0, 1.0, f64::INFINITY], vec![60.0, 40.0])?;
/// let scale = -1.0 / 0.4f64.ln();
/// assert!((grouped.newton(None)?.scale - scale).abs() < 1e-9);
/// assert!((grouped.em(None)?.scale - scale).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Grouped {
    edges: Vec<f64>,
    counts: Vec<f64>,
    /// The range to which the law is confined.
    support: [f64; 2],
}

/// The result of fitting [`Grouped`] durations.
///
/// ```
/// use pointproc_estimate::grouped::Grouped;
///
/// let fit = Grouped::new(vec![0.0, 1.0, f64::INFINITY], vec![60.0, 40.0])?.newton(None)?;
/// // The binomial error of the share q = e^(−1/θ), times dθ/dq = θ²/q.
/// let by_hand = (0.4 * 0.6 / 100f64).sqrt() * fit.scale.powi(2) / 0.4;
/// assert!(fit.converged && (fit.standard_error - by_hand).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct GroupedFit {
    /// The estimated scale θ, which is the mean of the untruncated law.
    pub scale: f64,
    /// Its standard error.
    pub standard_error: f64,
    /// Its 95% Wald interval, on the log scale.
    pub interval: [f64; 2],
    /// The multinomial log-likelihood, without its combinatorial constant.
    pub log_likelihood: f64,
    /// The scale at each iteration, the start first.
    pub iterates: Vec<f64>,
    /// Whether the iterates settled.
    pub converged: bool,
}

impl Grouped {
    /// `counts[j]` exponential durations between `edges[j]` and `edges[j + 1]`, and none elsewhere. The last edge may
    /// be infinite. Fails unless there is a bin, the edges rise from 0 or above and are one more than the counts, and
    /// each count is finite and at least 0.
    pub fn new(edges: Vec<f64>, counts: Vec<f64>) -> Result<Self, FitError> {
        needs(
            !counts.is_empty() && edges.len() == counts.len() + 1,
            "grouped data",
            "at least one bin, and one more edge than counts",
        )?;
        non_negative("the first edge", edges[0])?;
        for (pair, &count) in edges.windows(2).zip(&counts) {
            require("a bin's lower edge", pair[0], pair[0] < pair[1], "below its upper edge")?;
            non_negative("a count", count)?;
        }
        Ok(Self { edges, counts, support: [0.0, f64::INFINITY] })
    }

    /// Takes the law to be truncated: durations outside the outer edges could not have been seen.
    #[must_use]
    pub fn truncated(self) -> Self {
        Self { support: [self.edges[0], self.edges[self.counts.len()]], ..self }
    }

    /// The mean and the variance of a duration given its bin, averaged over the data, and the same given the support.
    fn moments(&self, scale: f64) -> [[f64; 2]; 2] {
        let of = |edges: &[f64]| {
            TruncatedExponential::from_scale(scale, edges[0], edges[1])
                .map_or([f64::NAN; 2], |law| [law.mean(), law.variance()])
        };
        let total: f64 = self.counts.iter().sum();
        [
            [0, 1].map(|k| {
                self.edges.windows(2).zip(&self.counts).map(|(edges, count)| count / total * of(edges)[k]).sum()
            }),
            of(&self.support),
        ]
    }

    fn iterate(&self, start: Option<f64>, step: impl Fn(f64) -> f64) -> Result<GroupedFit, FitError> {
        let (total, last) = (self.counts.iter().sum::<f64>(), self.counts.len() - 1);
        let finite_end = if self.edges[last + 1].is_finite() { self.edges[last + 1] } else { self.edges[last] };
        let [[widest, _], [flat, _]] = self.moments(1e9 * finite_end);
        let (all_first, all_last) = (
            self.counts[0] == total && self.edges[0] == self.support[0],
            self.counts[last] == total && self.edges[last + 1] == self.support[1],
        );
        needs(
            !all_first && !all_last && widest < flat,
            "a finite scale",
            "counts that are neither all in one outer bin nor rising with the duration",
        )?;
        let mut iterates =
            vec![positive("the start", start.unwrap_or(self.moments(finite_end)[0][0] - self.support[0]))?];
        let settled = |iterates: &[f64]| matches!(iterates, [.., before, now] if (now - before).abs() <= 1e-13 * now);
        while iterates.len() <= 100_000 && !settled(&iterates) {
            iterates.push(step(iterates[iterates.len() - 1]));
        }
        let scale = iterates[iterates.len() - 1];
        let ([[_, within], [_, whole]], law) =
            (self.moments(scale), TruncatedExponential::from_scale(scale, self.support[0], self.support[1])?);
        let standard_error = scale * scale / (total * (whole - within)).sqrt();
        let ln_share = |edges: &[f64]| {
            (-(law.cumulative_hazard(edges[0]) - law.cumulative_hazard(edges[1])).exp_m1()).ln()
                - law.cumulative_hazard(edges[0])
        };
        let log_likelihood = self
            .edges
            .windows(2)
            .zip(&self.counts)
            .filter(|bin| *bin.1 > 0.0)
            .map(|(edges, count)| count * ln_share(edges))
            .sum();
        let interval = [-Z_95, Z_95].map(|z| scale * (z * standard_error / scale).exp());
        Ok(GroupedFit { scale, standard_error, interval, log_likelihood, converged: settled(&iterates), iterates })
    }

    /// Maximum likelihood by Newton-Raphson on θ² times the score. Fails when the likelihood has no finite maximum, or
    /// `start` is not positive and finite.
    pub fn newton(&self, start: Option<f64>) -> Result<GroupedFit, FitError> {
        self.iterate(start, |scale| {
            let [[seen, within], [expected, whole]] = self.moments(scale);
            (scale + (seen - expected) * scale * scale / (whole - within)).max(scale / 3.0).min(3.0 * scale)
        })
    }

    /// Maximum likelihood by EM. Under truncation the durations that could not be seen are missing data too. Fails as
    /// [`newton`](Self::newton) does.
    pub fn em(&self, start: Option<f64>) -> Result<GroupedFit, FitError> {
        self.iterate(start, |scale| {
            let [[seen, _], [expected, _]] = self.moments(scale);
            scale - (seen - expected) * ((self.support[0] - self.support[1]) / scale).exp_m1()
        })
    }
}
