//! Do channels fire together more, or less, than independent ones would? (Chevallier 2013)

mod count;
mod cumulants;
mod gaussian;
mod jitter;
mod options;
mod permutation;
mod plan;
mod resampling;
mod results;

use std::sync::Arc;

pub use count::{Coincidence, count_coincidences};
pub use gaussian::{coincidence_integral, poisson_moments};
pub use options::{Alternative, Method, SynchronyOptions};
use pointproc_core::Events;
use results::Verdict;
pub use results::{Explanation, Synchrony, SynchronyTest};

use self::plan::Plan;
use crate::{TestError, benjamini_hochberg};

/// Some channels, shared by all the tests of them.
type Group = Arc<[usize]>;

/// Jitters the tests that permutation rejected. `found` holds each one's index in the plan and its place in `results`.
fn explain(plan: &Plan, found: &[(usize, usize)], results: &mut [SynchronyTest]) -> Result<(), TestError> {
    let jitter = jitter::Jitter::new(plan)?;
    let resample = |place: usize, tally: &mut _, random: &mut _| jitter.resample(found[place].0, tally, random);
    let verdicts = resampling::run(plan, "jitters", found.len(), resample).0;
    let p_values: Vec<f64> = verdicts.iter().map(|verdict| verdict.map_or(1.0, |verdict| verdict[3])).collect();
    // These tests were picked for their counts, so each must also bear a share of the cost of all that were made.
    let level = plan.options.level * (found.len() as f64 / results.len() as f64).sqrt();
    for ((&(_, place), verdict), adjusted) in found.iter().zip(verdicts).zip(benjamini_hochberg(&p_values)) {
        let test = &mut results[place];
        let left = verdict.map_or(f64::NAN, |verdict| (test.observed - verdict[1]) / (test.observed - test.expected));
        test.explanation = Some(match left {
            0.0.. if adjusted <= level => Explanation::Synchrony,
            ..0.5 => Explanation::SharedGain,
            _ => Explanation::Unclear,
        });
    }
    Ok(())
}

/// Tests every subset of channels in every window for coincidences within `delta`.
///
/// Each test compares the [count](count_coincidences), summed over the trials, with its law under independence, which
/// the [`Method`] gives. The p-values are adjusted together by [`benjamini_hochberg`].
///
/// Give it the times as recorded: ties need no dithering here. Trials are aligned at their windows' starts.
///
/// ```
/// use pointproc_core::{Events, Trial, Window};
/// use pointproc_hypothesis::synchrony::{SynchronyOptions, synchrony};
///
/// // Channel 1 fires 0.001 after each of the 50 spikes of channel 0.
/// let times = (1..=50).map(|k| f64::from(k).sqrt()).flat_map(|time| [time, time + 0.001]).collect();
/// let trial = Trial::new(Window::new(0.0, 8.0)?, times)?.with_channels([0, 1].repeat(50))?;
/// let result = synchrony(&Events::new(vec![trial], 2)?, 0.005, &SynchronyOptions::new())?;
/// assert_eq!(result.results[0].observed, 50.0);
/// assert!(result.results[0].rejected);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// With fewer than two channels, on a bad setting, and at once when [over 20 million tests](TestError::TooMany) are
/// asked for. Also on pauses in observation, unless there is one trial and no sliding window, and on a count that
/// [overflows](TestError::Overflow).
pub fn synchrony(events: &Events, delta: f64, options: &SynchronyOptions) -> Result<Synchrony, TestError> {
    if events.has_pauses() {
        let can_close = events.trials().len() == 1 && options.window.is_none();
        let closed = events.closed_up().ok().filter(|_| can_close).ok_or(TestError::Needs(
            "unbroken trials, or one recording and no sliding window; cut the recording into trials with --onsets",
        ))?;
        let mut result = synchrony(&closed, delta, options)?;
        result.results.iter_mut().for_each(|test| test.end = events.span().end());
        result.notes.push("The pauses in observation were closed up.".into());
        return Ok(result);
    }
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
    let mut found = Vec::new();
    // The latest subset by ranks and by channels, which its windows share.
    let mut last: Option<(Group, Group)> = None;
    for (index, verdict) in verdicts.into_iter().enumerate() {
        let (channels, [from, to]) = plan.task(index);
        match verdict {
            Err(reason) => *skipped.entry(reason).or_insert(0) += 1,
            Ok([observed, _, _, _]) if observed.is_infinite() => return Err(TestError::Overflow),
            Ok([observed, expected, statistic, p_value]) => {
                let adjusted = adjusted.next().unwrap_or(1.0);
                if adjusted <= options.level {
                    found.push((index, results.len()));
                }
                if last.as_ref().is_none_or(|last| last.0 != *channels) {
                    let mut own: Vec<usize> = channels.iter().map(|&rank| plan.ranked[rank]).collect();
                    own.sort_unstable();
                    last = Some((channels.clone(), own.into()));
                }
                let channels = last.as_ref().map_or_else(Arc::default, |last| last.1.clone());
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
                    explanation: (adjusted <= options.level && method == Method::Jitter)
                        .then_some(Explanation::Synchrony),
                });
            }
        }
    }
    if method == Method::Permutation {
        explain(&plan, &found, &mut results)?;
    }
    results.sort_by(|a, b| (a.channels.len(), &a.channels).cmp(&(b.channels.len(), &b.channels)));
    let alternative = match options.alternative {
        Alternative::TwoSided => "too many or too few coincidences",
        Alternative::Greater => "too many coincidences",
        Alternative::Less => "too few coincidences",
    };
    Ok(Synchrony { results, skipped: skipped.into_iter().collect(), method, null, alternative, p_value_method, notes })
}
