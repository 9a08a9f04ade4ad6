//! Tests of a rising or falling rate. Each trial is compared with itself, so units of a fleet may differ in rate.

use crate::test::Pauses;
use pointproc_core::{Events, Trial};
use pointproc_models::internal::Gaps;
use pointproc_special::internal::{mean_variance, sum_ln};
use pointproc_special::{regularized_lower_gamma, regularized_upper_gamma};

use crate::error::enough;
use crate::null::{POISSON, normal};
use crate::outcome::Outcome;
use crate::{Test, TestError};

const TREND: &str = "the rate rises or falls";
const FINDINGS: [&str; 3] = ["the rate rises", "the rate falls", "no sign of a trend"];

/// Damaj 2015, IV.5.
pub(crate) const LAPLACE: Test = Test {
    name: "laplace",
    null: POISSON,
    alternative: TREND,
    findings: FINDINGS,
    needs_rate: false,
    pauses: Pauses::Understood,
    run: |events, _| Ok(normal(laplace(events)?, true)),
};

/// Lewis and Robinson 1974: Laplace's statistic over the gaps' coefficient of variation.
pub(crate) const LEWIS_ROBINSON: Test = Test {
    name: "lewis-robinson",
    null: "a renewal process: independent gaps of one law",
    findings: ["the rate rises, beyond what bursts explain", "the rate falls, beyond what bursts explain", FINDINGS[2]],
    run: |events, _| {
        enough(events.count(), 10)?;
        let unbroken = events.has_pauses().then(|| events.split_at_pauses().ok()).flatten();
        let stretches = unbroken.as_ref().unwrap_or(events);
        crate::error::needs(
            events.count() >= 5 * stretches.trials().len(),
            "five events for each trial or stretch on average, or the windows cut the gaps short",
        )?;
        let (mean, variance) = mean_variance(Gaps::new(stretches).complete());
        crate::error::needs(variance > 1e-18 * mean * mean, "gaps that are not all equal")?;
        Ok(normal(laplace(events)? * mean / variance.sqrt(), true))
    },
    ..LAPLACE
};

/// MIL-HDBK-189: 2 Σ ln(T/t) is χ² with two degrees of freedom for each event.
pub(crate) const MIL_HDBK_189: Test = Test {
    name: "mil-hdbk-189",
    alternative: "the rate rises or falls as a power of time",
    pauses: Pauses::ClosedUp,
    run: |events, _| {
        let count = scattered_count(events)? as f64;
        let half: f64 = events
            .trials()
            .iter()
            .map(|trial| scattered(trial).len() as f64 * trial.window().length().ln() - sum_ln(scattered(trial)))
            .sum();
        let (below, above) =
            (regularized_lower_gamma(count, half.max(0.0)), regularized_upper_gamma(count, half.max(0.0)));
        Ok(Outcome {
            statistic: 2.0 * half,
            p_value: 2.0 * below.min(above),
            method: format!("exact χ² with {} degrees of freedom, two-sided", 2.0 * count),
            upward: below < above,
        })
    },
    ..LAPLACE
};

/// The events that are uniform in the window under the null: all but one that ends it.
pub(crate) fn scattered(trial: &Trial) -> &[f64] {
    &trial.offsets()[..trial.count() - usize::from(trial.ends_at_event())]
}

fn scattered_count(events: &Events) -> Result<usize, TestError> {
    let count = events.trials().iter().map(|trial| scattered(trial).len()).sum();
    enough(count, 3).map(|()| count)
}

fn laplace(events: &Events) -> Result<f64, TestError> {
    scattered_count(events)?;
    let (mut sum, mut variance, unit) = (0.0, 0.0, events.longest());
    for trial in events.trials().iter().filter(|trial| trial.count() > 0) {
        // The mean and the variance of a time that is uniform on the observed stretches.
        let share = |[from, to]: [f64; 2]| (to - from) / trial.exposure();
        let middle = |[from, to]: [f64; 2]| (from + to) / 2.0;
        let centre: f64 = trial.observed().map(|ends| share(ends) * middle(ends)).sum();
        let spread =
            |ends: [f64; 2]| ((middle(ends) - centre) / unit).powi(2) + ((ends[1] - ends[0]) / unit).powi(2) / 12.0;
        sum += scattered(trial).iter().map(|offset| offset - centre).sum::<f64>() / unit;
        variance +=
            scattered(trial).len() as f64 * trial.observed().map(|ends| share(ends) * spread(ends)).sum::<f64>();
    }
    Ok(sum / variance.sqrt())
}
