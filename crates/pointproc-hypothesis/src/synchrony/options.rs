use pointproc_core::Progress;
use serde::{Deserialize, Serialize};

use super::Coincidence;

/// How the law of the count under independence is found.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[non_exhaustive]
#[serde(rename_all = "kebab-case")]
pub enum Method {
    /// Pair each channel's trials with other trials of the others. It assumes only that trials are exchangeable.
    /// With a single trial this is [`Jitter`](Self::Jitter).
    #[default]
    Permutation,
    /// Shift each spike or burst around inside a short interval, which keeps slow changes of rate and bursts.
    Jitter,
    /// Chevallier's normal approximation. It assumes Poisson trains, and rejects far too often on bursty ones.
    Gaussian,
}

/// Which departures count.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[non_exhaustive]
#[serde(rename_all = "kebab-case")]
pub enum Alternative {
    /// Too many or too few coincidences.
    #[default]
    TwoSided,
    /// Too many.
    Greater,
    /// Too few.
    Less,
}

impl Alternative {
    /// The p-value from those of the two tails.
    pub(super) fn combine(self, upper: f64, lower: f64) -> f64 {
        match self {
            Self::TwoSided => (2.0 * upper.min(lower)).min(1.0),
            Self::Greater => upper,
            Self::Less => lower,
        }
    }
}

pointproc_core::keywords! {
    /// The settings of [`synchrony`].
    pub struct SynchronyOptions {
        /// How chance is judged. For a single trial, permutation is jitter.
        method: Method = Method::default(),
        /// Which departures count.
        alternative: Alternative = Alternative::default(),
        /// Spikes coincide if their range, or each one's distance from their mean, is within delta.
        coincidence: Coincidence = Coincidence::default(),
        /// The size of the largest subsets of channels to test.
        max_order: usize = 2; value("J"),
        /// The false discovery rate over all tests.
        level: f64 = 0.05; named("fdr").value("Q"),
        /// A fixed number of resamples for each test. By default a test draws until it is clearly not significant, or
        /// until its p-value can pass the multiple-testing threshold.
        resamples: usize => Option<usize> = None; named("permutations").value("N"),
    }
    unlisted {
        /// The length of a sliding window. By default the whole trial is one window.
        window: f64 => Option<f64> = None,
        /// The step between windows. The default is half their length.
        step: f64 => Option<f64> = None,
        /// The length of the jitter intervals. The default is five times delta.
        jitter: f64 => Option<f64> = None,
        /// The seed.
        seed: u64 = 0,
        /// Where the work reports.
        progress: Progress = Progress::default(),
    }
}

pointproc_core::words!(Method { "permutation" => Permutation, "jitter" => Jitter, "gaussian" => Gaussian });
pointproc_core::words!(Alternative { "two-sided" => TwoSided, "greater" => Greater, "less" => Less });
pointproc_core::words!(Coincidence { "range" => Range, "mean" => Mean });
