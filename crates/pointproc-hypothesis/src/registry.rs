//! The table of tests on one channel.

use pointproc_core::{Events, Progress};
use pointproc_models::internal::listed;

use crate::error::needs;
use crate::{TestError, excitation, homogeneity, serial, trend};

pointproc_core::options! {
    /// The settings of a test or of a goodness-of-fit check.
    pub struct TestOptions {
        /// The rate under the null, if it is known. By default it is estimated.
        rate: f64 => Option<f64> = None,
        /// The decay rate that the excitation tests look for. The default is the mean rate.
        beta: f64 => Option<f64> = None,
        /// The bins of the homogeneity test. The default is one for each ten events, and at most 20.
        bins: usize => Option<usize> = None,
        /// The lag of the serial test.
        lag: usize = 1,
        /// The simulations behind a p-value. The default is 999, or 199 where each takes a fit or a scan.
        replicates: usize => Option<usize> = None,
        /// The seed of those simulations.
        seed: u64 = 0,
        /// Where long simulations report.
        progress: Progress = Progress::default(),
    }
}

/// The outcome of a test.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct TestResult {
    /// The test's name.
    pub test: &'static str,
    /// Its statistic.
    pub statistic: f64,
    /// The probability, under the null, of a statistic at least as extreme. A simulated one is never 0.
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

/// A test on the events of one channel, in any number of trials.
#[derive(Debug)]
pub struct Test {
    pub(crate) name: &'static str,
    pub(crate) null: &'static str,
    pub(crate) alternative: &'static str,
    /// What a rejection upwards means, a rejection downwards, and no rejection.
    pub(crate) findings: [&'static str; 3],
    pub(crate) needs_rate: bool,
    pub(crate) run: fn(&Events, &TestOptions) -> Result<Outcome, TestError>,
}

static TESTS: &[Test] = &[
    trend::LAPLACE,
    trend::LEWIS_ROBINSON,
    trend::MIL_HDBK_189,
    homogeneity::TEST,
    serial::TEST,
    excitation::DACHIAN_KUTOYANTS,
    excitation::ANY_DECAY,
    excitation::MINO,
    excitation::MINO_ANY_DECAY,
    excitation::NONPARAMETRIC,
    excitation::MINO_PRINTED,
];

/// Every test.
pub fn tests() -> &'static [Test] {
    TESTS
}

/// The test of that name.
pub fn test(name: &str) -> Result<&'static Test, TestError> {
    TESTS
        .iter()
        .find(|test| test.name == name)
        .ok_or_else(|| TestError::Unknown { name: name.into(), known: listed(TESTS.iter().map(Test::name)) })
}

impl Test {
    /// The name.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Whether it applies only when the [rate](TestOptions::rate) is given.
    pub fn needs_rate(&self) -> bool {
        self.needs_rate
    }

    /// Runs the test. The error says why it does not apply.
    pub fn run(&self, events: &Events, options: &TestOptions) -> Result<TestResult, TestError> {
        needs(events.channels() == 1, "one channel; split or pool them")?;
        needs(options.rate.is_some() || !self.needs_rate, "a known rate (--rate)")?;
        let Outcome { statistic, p_value, method, upward } = (self.run)(events, options)?;
        needs(statistic.is_finite() && p_value.is_finite(), "gaps that are not all equal")?;
        let reading = self.findings[if p_value > 0.05 { 2 } else { usize::from(!upward) }].into();
        Ok(TestResult {
            test: self.name,
            statistic,
            p_value,
            null: self.null.into(),
            alternative: self.alternative.into(),
            method,
            reading,
        })
    }
}
