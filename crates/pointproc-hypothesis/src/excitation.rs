//! Score tests of a Poisson process against self-excitation (Dachian and Kutoyants 2006; Damaj 2015, IV.3).
//!
//! Each score is Σ g(tᵢ) − rate·∫ g dt, where g sums e^(−β·lag) over all earlier events (Hawkes) or takes the latest
//! alone (Mino).

use crate::scatter::given_counts;
use crate::test::{Departure, Pauses};
use pointproc_core::Events;
use pointproc_models::Poisson;
use pointproc_models::internal::{Decaying, ExponentialLikelihood, Gaps, MinoLikelihood};
use pointproc_simulate::Simulation;
use pointproc_special::internal::block_sum;
use rand::Rng;

use crate::error::{enough, needs, positive};
use crate::null::{POISSON, normal, replicate, shortened, simulated};
use crate::outcome::Outcome;
use crate::{Test, TestError, TestOptions};

pub(crate) const DACHIAN_KUTOYANTS: Test = Test {
    name: "dachian-kutoyants",
    null: POISSON,
    alternative: "events excite later ones, with a given exponential decay",
    findings: ["events cluster", "", "no sign of clustering"],
    departures: [Departure::Clustering; 2],
    needs_rate: false,
    needs_units: false,
    options: &["rate", "beta", "replicates"],
    pauses: Pauses::ClosedUp,
    run: |events, options| one_decay(events, options, Against::Hawkes),
};

pub(crate) const ANY_DECAY: Test = Test {
    name: "excitation",
    alternative: "events excite later ones, on a time scale from a thirtieth of the mean gap to ten times it",
    findings: ["events cluster on some time scale", "", "no sign of clustering on any time scale"],
    options: &["rate", "replicates"],
    run: |events, options| any_decay(events, options, Against::Hawkes),
    ..DACHIAN_KUTOYANTS
};

pub(crate) const MINO: Test = Test {
    name: "mino",
    alternative: "the latest event raises or lowers the rate, with a given exponential decay",
    findings: [
        "an event makes the next come sooner",
        "an event holds the next back",
        "the last event has no visible effect",
    ],
    departures: [Departure::Clustering, Departure::Regularity],
    run: |events, options| one_decay(events, options, Against::Mino),
    ..DACHIAN_KUTOYANTS
};

pub(crate) const MINO_ANY_DECAY: Test = Test {
    name: "mino-any-decay",
    alternative: "the latest event raises or lowers the rate, on a time scale from a thirtieth of the mean gap to ten times it",
    options: &["rate", "replicates"],
    run: |events, options| any_decay(events, options, Against::Mino),
    ..MINO
};

/// Theorem IV.2. With an estimated rate its statistic would always be 0.
pub(crate) const NONPARAMETRIC: Test = Test {
    name: "dachian-kutoyants-nonparametric",
    null: "a Poisson process with the given rate",
    alternative: "events excite later ones, with any kernel",
    findings: ["more events than the given rate allows", "", "no more events than the given rate allows"],
    departures: [Departure::Clustering; 2],
    needs_rate: true,
    needs_units: false,
    options: &["rate"],
    pauses: Pauses::ClosedUp,
    run: |events, options| {
        let expected = positive("the rate", options.rate.unwrap_or(f64::NAN))? * events.exposure();
        Ok(normal((events.count() as f64 - expected) / expected.sqrt(), false))
    },
};

/// IV.3.3 as printed. Its sum runs over all past events, which makes it the Hawkes score.
pub(crate) const MINO_PRINTED: Test = Test {
    name: "mino-printed",
    null: NONPARAMETRIC.null,
    needs_rate: true,
    options: &["rate", "beta"],
    run: |events, options| {
        let (rate, beta) = settings(events, options)?;
        Ok(normal(scores(events, Against::Hawkes, Some(rate), &[beta])[0], false))
    },
    ..DACHIAN_KUTOYANTS
};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Against {
    Hawkes,
    Mino,
}

/// The variance of the score for each unit of time.
pub(crate) fn information(against: Against, rate: f64, beta: f64, known: bool) -> f64 {
    let (mean, spread) = match against {
        Against::Hawkes => (rate / beta, rate / (2.0 * beta)),
        Against::Mino => (rate / (rate + beta), rate / (rate + 2.0 * beta) - (rate / (rate + beta)).powi(2)),
    };
    // Estimating the rate uses up the part of the score that the count explains.
    rate * if known { spread + mean * mean } else { spread }
}

/// The standardised score at each decay.
fn scores(events: &Events, against: Against, known: Option<f64>, decays: &[f64]) -> Vec<f64> {
    let likelihood: Box<dyn Decaying> = match against {
        Against::Hawkes => Box::new(ExponentialLikelihood::new(events)),
        Against::Mino => Box::new(MinoLikelihood::new(Gaps::new(events))),
    };
    let (rate, mut values) = (known.unwrap_or(events.mean_rate()), Vec::new());
    let score = |&beta: &f64| {
        let (integral, exposure) = likelihood.excitation(beta, false, &mut values);
        (block_sum(&values) - rate * integral) / (exposure * information(against, rate, beta, known.is_some())).sqrt()
    };
    decays.iter().map(score).collect()
}

fn settings(events: &Events, options: &TestOptions) -> Result<(f64, f64), TestError> {
    enough(events.count(), 8)?;
    needs(!events.has_ties(), "times without ties; use --ties dither")?;
    let rate = positive("the rate", options.rate.unwrap_or(events.mean_rate()))?;
    needs(rate < 1e3 * events.mean_rate(), "a given rate within a factor of 1,000 of the observed one")?;
    Ok((rate, positive("beta", options.beta.unwrap_or(rate))?))
}

/// `statistic` of Poisson events in the windows of `like`.
fn under_null(
    like: &Events,
    rate: f64,
    options: &TestOptions,
    default: usize,
    statistic: impl Fn(&Events) -> f64 + Sync,
) -> Result<Vec<f64>, TestError> {
    let poisson = Poisson::new(rate)?;
    Ok(replicate(options, default, "simulating the null", |random| {
        let events = Simulation::new(&poisson, like.span()).like(like).seed(random.next_u64()).run().ok()?;
        (events.count() > 1).then(|| statistic(&events))
    }))
}

/// Whether each trial may have a rate of its own. A busy one would otherwise pass for a burst.
fn may_differ(events: &Events, options: &TestOptions) -> bool {
    events.trials().len() > 1 && options.rate.is_none()
}

/// Whether a score at the decay `beta` is read against the normal law, and not against simulations. That needs many
/// pairs of events within reach, and windows far longer than that reach.
pub fn has_normal_score(events: f64, rate: f64, beta: f64, exposure: f64, trials: f64) -> bool {
    events * (rate / beta).min(beta / rate) >= 500.0 && exposure * beta > 50.0 * trials
}

fn one_decay(events: &Events, options: &TestOptions, against: Against) -> Result<Outcome, TestError> {
    let (rate, beta) = settings(events, options)?;
    if may_differ(events, options) {
        return given_counts(events, options, against == Against::Mino, |events| {
            scores(events, against, None, &[beta])
        });
    }
    let statistic = |events: &Events| {
        scores(events, against, options.rate, &[options.beta.or(options.rate).unwrap_or(events.mean_rate())])[0]
    };
    if has_normal_score(events.count() as f64, rate, beta, events.exposure(), events.trials().len() as f64) {
        return Ok(normal(statistic(events), against == Against::Mino));
    }
    Ok(simulated(
        statistic(events),
        &under_null(events, rate, options, 999, statistic)?,
        against == Against::Mino,
        "simulations of the null",
    ))
}

/// β is absent under the null, so the largest score has no standard law, and is read against simulations.
fn any_decay(events: &Events, options: &TestOptions, against: Against) -> Result<Outcome, TestError> {
    let (rate, _) = settings(events, options)?;
    let ratios: Vec<f64> = [0.1, 0.3, 1.0, 3.0, 10.0, 30.0]
        .into_iter()
        .filter(|&ratio| ratio < 0.2 || ratio * rate * events.resolution().unwrap_or(0.0) <= 1.0)
        .collect();
    if may_differ(events, options) {
        let decays: Vec<f64> = ratios.iter().map(|ratio| ratio * rate).collect();
        return given_counts(events, options, against == Against::Mino, |events| {
            scores(events, against, None, &decays)
        });
    }
    let extreme = |events: &Events| {
        let decays: Vec<f64> = ratios.iter().map(|ratio| ratio * options.rate.unwrap_or(events.mean_rate())).collect();
        let size = |score: &f64| if against == Against::Mino { score.abs() } else { *score };
        scores(events, against, options.rate, &decays)
            .into_iter()
            .max_by(|a, b| size(a).total_cmp(&size(b)))
            .map_or((0.0, true), |score| (size(&score), score > 0.0))
    };
    // The law of the largest score has all but settled by a few thousand events.
    let short = (events.count() > 4000).then(|| shortened(events, 3000)).flatten();
    let (replicates, (statistic, upward)) = (
        under_null(short.as_ref().unwrap_or(events), rate, options, 199, |events| extreme(events).0)?,
        extreme(events),
    );
    Ok(Outcome {
        upward,
        ..simulated(statistic, &replicates, false, "simulations of the largest score over the time scales")
    })
}
