use pointproc_core::internal::serial::{self, Label};
use serde::{Deserialize, Serialize};

/// The level at which a test's outcome is put in words.
pub(crate) const READING_LEVEL: f64 = 0.05;

/// The outcome of a test.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TestResult {
    /// The test's name.
    #[serde(deserialize_with = "serial::label")]
    pub test: Label,
    /// Its statistic.
    #[serde(with = "serial")]
    pub statistic: f64,
    /// The probability, under the null, of a statistic at least as extreme. A simulated one is never 0.
    #[serde(with = "serial")]
    pub p_value: f64,
    /// The null hypothesis.
    pub null: String,
    /// The alternative.
    pub alternative: String,
    /// How the p-value was obtained.
    pub method: String,
    /// What the outcome means at the 5% level, in a few plain words.
    pub reading: String,
}

/// What a test computes.
pub(crate) struct Outcome {
    pub(crate) statistic: f64,
    pub(crate) p_value: f64,
    pub(crate) method: String,
    /// Whether it points to the first of the test's two findings.
    pub(crate) upward: bool,
}
