//! Tests of a rising or falling rate. Each trial is compared with itself, so units of a fleet may differ in rate.

use crate::test::{Departure, Pauses};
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
    departures: [Departure::Rise, Departure::Fall],
    needs_rate: false,
    options: &[],
    needs_units: false,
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

/// Lawless, Çiğşar and Cook 2012: Laplace's sum over its spread among the units.
pub(crate) const ROBUST_LAPLACE: Test = Test {
    name: "robust-laplace",
    null: "no trend on average, though each unit may have its own",
    findings: ["the rate rises across the units", "the rate falls across the units", "no sign of a common trend"],
    needs_units: true,
    run: |events, _| {
        scattered_count(events)?;
        let sums: Vec<f64> = leanings(events).filter(|own| own.variance > 0.0).map(|own| own.sum).collect();
        // The statistic cannot exceed the root of their number.
        crate::error::needs(sums.len() >= 4, "four or more units with events")?;
        let squares: f64 = sums.iter().map(|sum| sum * sum).sum();
        Ok(normal(sums.iter().sum::<f64>() / squares.sqrt(), true))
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

/// How late a trial's events lie: the sum of their distances from the middle of its observation.
struct Leaning {
    sum: f64,
    /// The variance of that sum if they are uniform.
    variance: f64,
}

fn leanings(events: &Events) -> impl Iterator<Item = Leaning> {
    let unit = events.longest();
    events.trials().iter().filter(|trial| trial.count() > 0).map(move |trial| {
        let share = |[from, to]: [f64; 2]| (to - from) / trial.exposure();
        let middle = |[from, to]: [f64; 2]| (from + to) / 2.0;
        let centre: f64 = trial.observed().map(|ends| share(ends) * middle(ends)).sum();
        let spread =
            |ends: [f64; 2]| ((middle(ends) - centre) / unit).powi(2) + ((ends[1] - ends[0]) / unit).powi(2) / 12.0;
        let of_one: f64 = trial.observed().map(|ends| share(ends) * spread(ends)).sum();
        Leaning {
            sum: scattered(trial).iter().map(|offset| offset - centre).sum::<f64>() / unit,
            variance: scattered(trial).len() as f64 * of_one,
        }
    })
}

fn laplace(events: &Events) -> Result<f64, TestError> {
    scattered_count(events)?;
    let sum: f64 = leanings(events).map(|own| own.sum).sum();
    let variance: f64 = leanings(events).map(|own| own.variance).sum();
    Ok(sum / variance.sqrt())
}
