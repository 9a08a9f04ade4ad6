use std::sync::Arc;

use pointproc_core::internal::serial::{self, Label};
use serde::{Deserialize, Serialize};

use super::Method;

/// Why channels coincide more, or less, than they do in different trials.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
#[serde(rename_all = "kebab-case")]
pub enum Explanation {
    /// The timing of their spikes: jitter does not give such a count either.
    Synchrony,
    /// Rates that change together from trial to trial, or slowly within them: jitter gives such a count too.
    SharedGain,
    /// The events are too few to tell.
    Unclear,
}

/// One subset of channels in one window.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SynchronyTest {
    /// The channels, counted from 0.
    pub channels: Arc<[usize]>,
    /// The window's start, on the clock of the first trial.
    #[serde(with = "serial")]
    pub start: f64,
    /// Its end.
    #[serde(with = "serial")]
    pub end: f64,
    /// The coincidences, summed over the trials.
    #[serde(with = "serial")]
    pub observed: f64,
    /// Their mean under independence.
    #[serde(with = "serial")]
    pub expected: f64,
    /// The difference, in standard deviations under independence.
    #[serde(with = "serial")]
    pub statistic: f64,
    /// The p-value of this test alone.
    #[serde(with = "serial")]
    pub p_value: f64,
    /// The Benjamini-Hochberg adjusted p-value, over all tests made.
    #[serde(with = "serial")]
    pub adjusted: f64,
    /// Whether that is at most the level.
    pub rejected: bool,
    /// For a test that was rejected by permuting the trials or by jitter, why.
    #[serde(default)]
    pub explanation: Option<Explanation>,
}

/// The outcome of [`synchrony`](super::synchrony).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Synchrony {
    /// The tests made, by subset and then by window.
    pub results: Vec<SynchronyTest>,
    /// The reasons for which tests were not made, each with their number.
    #[serde(deserialize_with = "reasons")]
    pub skipped: Vec<(Label, usize)>,
    /// The method that was used.
    pub method: Method,
    /// The null hypothesis.
    #[serde(deserialize_with = "serial::label")]
    pub null: Label,
    /// The alternative.
    #[serde(deserialize_with = "serial::label")]
    pub alternative: Label,
    /// How the p-values were obtained.
    pub p_value_method: String,
    /// What a reader should know.
    pub notes: Vec<String>,
}

/// A test's observed and expected counts, statistic and p-value; or why it was skipped.
pub(super) type Verdict = Result<[f64; 4], &'static str>;

fn reasons<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Vec<(Label, usize)>, D::Error> {
    #[derive(Deserialize)]
    struct Reason(#[serde(deserialize_with = "serial::label")] Label, usize);
    Ok(Vec::<Reason>::deserialize(deserializer)?.into_iter().map(|reason| (reason.0, reason.1)).collect())
}
