//! Do channels fire together more, or less, than independent ones would? (Chevallier 2013)

mod count;
mod gaussian;
mod jitter;
mod options;
mod permutation;
mod plan;
mod resampling;
mod results;

pub use count::{Coincidence, count_coincidences};
pub use gaussian::{coincidence_integral, poisson_moments};
pub use options::{Alternative, Method, SynchronyOptions};
use pointproc_core::Events;
use results::Verdict;
pub use results::{Synchrony, SynchronyTest};

use self::plan::Plan;
use crate::{TestError, benjamini_hochberg};

/// Tests every subset of channels in every window for coincidences within `delta`.
///
/// Give it the times as recorded: ties need no dithering here. Trials are aligned at their windows' starts. It fails
/// with fewer than two channels, on a bad setting, and at once when over 20 million tests are asked for.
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
