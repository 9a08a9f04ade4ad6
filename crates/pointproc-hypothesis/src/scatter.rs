//! A null under which every trial is Poisson at a rate of its own: given its count, its events are uniform.

use pointproc_core::{Events, Stream, Trial};
use pointproc_special::internal::{mean_variance, student_sf};
use rand::RngExt;

use crate::error::needs;
use crate::null::{replicate, simulated, simulation_method};
use crate::outcome::Outcome;
use crate::trend::scattered;
use crate::{TestError, TestOptions};

/// Beyond this many events the scores are normal, and a few replicates give their means and spreads.
const MANY: usize = 20_000;

fn scatter(events: &Events, random: &mut Stream) -> Option<Events> {
    let anew = |trial: &Trial| {
        let mut offsets = trial.all_offsets().to_vec();
        let loose = &mut offsets[trial.history()..][..scattered(trial).len()];
        loose.fill_with(|| (1.0 - random.random::<f64>()) * trial.window().length());
        loose.sort_unstable_by(f64::total_cmp);
        Trial::from_offsets(trial.window(), offsets).ok()
    };
    Events::new(events.trials().iter().map(anew).collect::<Option<_>>()?, 1).ok()
}

/// Tests the most extreme of some `scores`, each standardised under that null. The trials must have no pauses.
pub(crate) fn given_counts(
    events: &Events,
    options: &TestOptions,
    two_sided: bool,
    scores: impl Fn(&Events) -> Vec<f64> + Sync,
) -> Result<Outcome, TestError> {
    needs(events.trials().iter().any(|trial| trial.iter().len() > 1), "a trial with two events or more")?;
    let observed = scores(events);
    let is_normal = events.count() > MANY && options.replicates.is_none();
    let wanted = if is_normal { 24 } else { 399 };
    let samples = replicate(options, wanted, "scattering the events", |random| Some(scores(&scatter(events, random)?)));
    // The data are standardised together with the samples, so that all are alike under the null.
    let pool = || samples.iter().chain((!is_normal).then_some(&observed));
    let norms: Vec<(f64, f64)> = (0..observed.len())
        .map(|index| mean_variance(&pool().map(|sample| sample[index]).collect::<Vec<_>>()))
        .collect();
    let size = |score: f64| if two_sided { score.abs() } else { score };
    let extreme = |sample: &[f64]| {
        let standardised = sample.iter().zip(&norms).map(|(score, (mean, variance))| (score - mean) / variance.sqrt());
        standardised.max_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap_or(f64::NAN)
    };
    let top = extreme(&observed);
    let what = "scatterings of each trial's own events";
    let outcome = if is_normal {
        let count = samples.len() as f64;
        let looks = observed.len() as f64 * if two_sided { 2.0 } else { 1.0 };
        let tail = student_sf(count - 1.0, size(top) / (1.0 + 1.0 / count).sqrt());
        let method = format!("Student's law on {count} {what}, with Bonferroni's bound over the time scales");
        Outcome { statistic: top, p_value: (looks * tail).min(1.0), method, upward: true }
    } else {
        let others: Vec<f64> = samples.iter().map(|sample| size(extreme(sample))).collect();
        // The sizes have no sign, so their upper tail holds both sides.
        let method = simulation_method(others.len(), what, two_sided);
        Outcome { method, ..simulated(size(top), &others, false, what) }
    };
    Ok(Outcome { statistic: top, upward: top > 0.0 || !two_sided, ..outcome })
}
