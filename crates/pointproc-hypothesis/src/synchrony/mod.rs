//! Do channels fire together more, or less, than independent ones would? (Chevallier 2013)

mod count;
mod gaussian;
mod jitter;
mod permutation;
mod plan;
mod resampling;

use std::sync::Arc;

pub use count::{Coincidence, count_coincidences};
pub use gaussian::{coincidence_integral, poisson_moments};
use pointproc_core::{Events, Progress};

use self::plan::Plan;
use crate::{TestError, benjamini_hochberg};

/// How the law of the count under independence is found.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Method {
    /// Pair each channel's trials with other trials of the others. It assumes only that trials are exchangeable.
    /// With a single trial this is [`Jitter`](Self::Jitter).
    #[default]
    Permutation,
    /// Shift the spikes of each short interval around inside it, which keeps slow changes of rate and bursts.
    Jitter,
    /// Chevallier's normal approximation. It assumes Poisson trains, and rejects far too often on bursty ones.
    Gaussian,
}

/// Which departures count.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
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
    fn combine(self, upper: f64, lower: f64) -> f64 {
        match self {
            Self::TwoSided => (2.0 * upper.min(lower)).min(1.0),
            Self::Greater => upper,
            Self::Less => lower,
        }
    }
}

pointproc_core::options! {
    /// The settings of [`synchrony`].
    pub struct SynchronyOptions {
        /// The method.
        method: Method = Method::default(),
        /// The alternative.
        alternative: Alternative = Alternative::default(),
        /// What counts as a coincidence.
        coincidence: Coincidence = Coincidence::default(),
        /// The length of a sliding window. By default the whole trial is one window.
        window: f64 => Option<f64> = None,
        /// The step between windows. The default is half their length.
        step: f64 => Option<f64> = None,
        /// The size of the largest subsets of channels to test.
        max_order: usize = 2,
        /// The false discovery rate over all tests.
        level: f64 = 0.05,
        /// A fixed number of resamples for each test. By default a test draws until it is clearly not significant, or
        /// until its p-value can pass the multiple-testing threshold.
        resamples: usize => Option<usize> = None,
        /// The length of the jitter intervals. The default is five times delta.
        jitter: f64 => Option<f64> = None,
        /// The seed.
        seed: u64 = 0,
        /// Where the work reports.
        progress: Progress = Progress::default(),
    }
}

/// One subset of channels in one window.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SynchronyTest {
    /// The channels, counted from 0.
    pub channels: Arc<[usize]>,
    /// The window's start, on the clock of the first trial.
    pub start: f64,
    /// Its end.
    pub end: f64,
    /// The coincidences, summed over the trials.
    pub observed: f64,
    /// Their mean under independence.
    pub expected: f64,
    /// The difference, in standard deviations under independence.
    pub statistic: f64,
    /// The p-value of this test alone.
    pub p_value: f64,
    /// The Benjamini-Hochberg adjusted p-value, over all tests made.
    pub adjusted: f64,
    /// Whether that is at most the level.
    pub rejected: bool,
}

/// The outcome of [`synchrony`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Synchrony {
    /// The tests made, by subset and then by window.
    pub results: Vec<SynchronyTest>,
    /// The reasons for which tests were not made, each with their number.
    pub skipped: Vec<(&'static str, usize)>,
    /// The method that was used.
    pub method: Method,
    /// The null hypothesis.
    pub null: &'static str,
    /// The alternative.
    pub alternative: &'static str,
    /// How the p-values were obtained.
    pub p_value_method: String,
    /// What a reader should know.
    pub notes: Vec<String>,
}

/// A test's observed and expected counts, statistic and p-value; or why it was skipped.
type Verdict = Result<[f64; 4], &'static str>;

/// Tests every subset of channels in every window for coincidences within `delta`.
///
/// Give it the times as recorded: ties need no dithering here. Trials are aligned at their windows' starts. It fails
/// with fewer than two channels, on a bad setting, and at once when over 20 million tests are asked for.
pub fn synchrony(events: &Events, delta: f64, options: &SynchronyOptions) -> Result<Synchrony, TestError> {
    let (plan, mut notes) = (Plan::new(events, delta, options)?, Vec::new());
    let method = if options.method == Method::Permutation && events.trials().len() == 1 {
        Method::Jitter
    } else {
        options.method
    };
    let (null, (verdicts, p_value_method)) = match method {
        Method::Gaussian => {
            ("the channels are independent Poisson processes", gaussian::run(&plan, events, &mut notes)?)
        }
        Method::Permutation => {
            ("the channels are independent, and trials are exchangeable", permutation::run(&plan, &mut notes))
        }
        Method::Jitter => {
            ("the channels are independent on time scales below the jitter interval", jitter::run(&plan, &mut notes)?)
        }
    };
    let p_values: Vec<f64> = verdicts.iter().flatten().map(|verdict| verdict[3]).collect();
    let (mut adjusted, origin) = (benjamini_hochberg(&p_values).into_iter(), events.trials()[0].window().start());
    let (mut results, mut skipped) = (Vec::with_capacity(p_values.len()), std::collections::BTreeMap::new());
    for (index, verdict) in verdicts.into_iter().enumerate() {
        let (channels, [from, to]) = plan.task(index);
        match verdict {
            Err(reason) => *skipped.entry(reason).or_insert(0) += 1,
            Ok([observed, _, _, _]) if observed.is_infinite() => return Err(TestError::Overflow),
            Ok([observed, expected, statistic, p_value]) => {
                let (adjusted, channels) = (adjusted.next().unwrap_or(1.0), channels.clone());
                results.push(SynchronyTest {
                    channels,
                    start: origin + from,
                    end: origin + to,
                    observed,
                    expected,
                    statistic,
                    p_value,
                    adjusted,
                    rejected: adjusted <= options.level,
                });
            }
        }
    }
    let alternative = match options.alternative {
        Alternative::TwoSided => "too many or too few coincidences",
        Alternative::Greater => "too many coincidences",
        Alternative::Less => "too few coincidences",
    };
    Ok(Synchrony { results, skipped: skipped.into_iter().collect(), method, null, alternative, p_value_method, notes })
}
