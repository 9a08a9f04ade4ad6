//! The χ² test of equal rates in equal parts of the window (Damaj 2015, IV.7).

use crate::test::{Departure, Pauses};
use pointproc_core::Events;
use pointproc_special::internal::chi_squared_sf;

use crate::error::{enough, needs};
use crate::null::POISSON;
use crate::outcome::Outcome;
use crate::trend::scattered;
use crate::{Test, TestError, TestOptions};

pub(crate) const TEST: Test = Test {
    name: "homogeneity",
    null: POISSON,
    alternative: "the rate differs between parts of the window",
    findings: ["some periods have more events than chance allows", "", "counts are as even as chance"],
    departures: [Departure::Overdispersion; 2],
    needs_rate: false,
    options: &["bins"],
    needs_units: false,
    pauses: Pauses::Understood,
    run,
};

fn run(events: &Events, options: &TestOptions) -> Result<Outcome, TestError> {
    let count: usize = events.trials().iter().map(|trial| scattered(trial).len()).sum();
    let bins = options.bins.unwrap_or((count / 10).clamp(2, 20));
    needs(bins >= 2, "at least two bins")?;
    enough(count, bins.saturating_mul(5))?;
    // The bins have equal exposure, so they widen as trials end.
    let exposure = |offset: f64| events.trials().iter().map(|trial| trial.exposure_until(offset)).sum::<f64>();
    let edge = |bin: usize| {
        pointproc_special::internal::find_root(0.0, events.longest(), 0.0, |offset| {
            exposure(offset) - events.exposure() * bin as f64 / bins as f64
        })
    };
    let before = |edge: f64| {
        events.trials().iter().map(|trial| scattered(trial).partition_point(|&offset| offset <= edge)).sum::<usize>()
    };
    let reached: Vec<usize> = [0].into_iter().chain((1..bins).map(|bin| before(edge(bin)))).chain([count]).collect();
    let expected = count as f64 / bins as f64;
    let statistic = reached.windows(2).map(|pair| ((pair[1] - pair[0]) as f64 - expected).powi(2) / expected).sum();
    Ok(Outcome {
        statistic,
        p_value: chi_squared_sf((bins - 1) as f64, statistic),
        method: format!("χ² with {} degrees of freedom", bins - 1),
        upward: true,
    })
}
