//! The ways of turning a statistic into a p-value.

use pointproc_core::{Events, Stream, stream, subseed};
use pointproc_special::internal::normal_sf;

use crate::TestOptions;
use crate::outcome::Outcome;

pub(crate) const POISSON: &str = "a Poisson process with a constant rate";

/// A statistic that is standard normal under the null.
pub(crate) fn normal(statistic: f64, two_sided: bool) -> Outcome {
    let (p_value, sides) =
        if two_sided { (2.0 * normal_sf(statistic.abs()), "two") } else { (normal_sf(statistic), "one") };
    Outcome {
        statistic,
        p_value,
        method: format!("normal approximation, {sides}-sided"),
        upward: statistic > 0.0 || !two_sided,
    }
}

/// The statistics of replicates, each from a stream of its own. Those that fail are left out.
pub(crate) fn replicate<T: Send>(
    options: &TestOptions,
    default: usize,
    stage: &str,
    draw: impl Fn(&mut Stream) -> Option<T> + Sync,
) -> Vec<T> {
    replicate_until(options, default, stage, draw, |_| false)
}

/// The same, but unless their number was asked for, it ends early if `is_clear` holds for the first 24, 49 or 99.
pub(crate) fn replicate_until<T: Send>(
    options: &TestOptions,
    default: usize,
    stage: &str,
    draw: impl Fn(&mut Stream) -> Option<T> + Sync,
    is_clear: impl Fn(&[T]) -> bool,
) -> Vec<T> {
    // A seed apart from the caller's, so that data simulated from that seed are not their own replicate.
    let seed = subseed(options.seed, u64::MAX - 1);
    let count = options.replicates.unwrap_or(default).clamp(1, 10_000_000);
    let looks = [24, 49, 99].into_iter().filter(|&look| look < count && options.replicates.is_none());
    let mut all = Vec::new();
    let mut done = 0;
    for end in looks.chain([count]) {
        all.extend(
            options
                .progress
                .map(stage, end - done, |index| draw(&mut stream(seed, (done + index) as u64)))
                .into_iter()
                .flatten(),
        );
        done = end;
        if is_clear(&all) {
            break;
        }
    }
    all
}

/// The share of replicates at least as high as `statistic`, counting the data as one of them.
pub(crate) fn upper_tail(statistic: f64, replicates: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = replicates.len();
    (1 + replicates.filter(|&other| other >= statistic - 1e-9 * statistic.abs()).count()) as f64 / (1 + count) as f64
}

/// A statistic read against replicates of it, which are described as `what`.
pub(crate) fn simulated(statistic: f64, replicates: &[f64], two_sided: bool, what: &str) -> Outcome {
    let [upper, lower] =
        [1.0, -1.0].map(|sign| upper_tail(sign * statistic, replicates.iter().map(|other| sign * other)));
    Outcome {
        statistic,
        p_value: if two_sided { (2.0 * upper.min(lower)).min(1.0) } else { upper },
        method: simulation_method(replicates.len(), what, two_sided),
        upward: upper < lower || !two_sided,
    }
}

/// How a p-value was had from `count` simulations of `what`.
pub(crate) fn simulation_method(count: usize, what: &str, two_sided: bool) -> String {
    format!("{count} {what}, {}-sided", if two_sided { "two" } else { "one" })
}

/// Events whose windows hold about `wanted` of them: every so-manyth trial, or else the start of each.
pub(crate) fn shortened(events: &Events, wanted: usize) -> Option<Events> {
    let stride = events.count() / wanted;
    if events.trials().len() < 10 * stride {
        return events.truncated(wanted as f64 / events.count() as f64).ok();
    }
    Events::new(events.trials().iter().step_by(stride.max(1)).cloned().collect(), events.channels()).ok()
}
