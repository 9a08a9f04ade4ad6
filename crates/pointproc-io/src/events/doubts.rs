//! Signs that the file does not mean what it seems to say.

use pointproc_core::Events;
use pointproc_models::Units;
use pointproc_special::internal::{quantile, sorted};
use pointproc_special::regularized_upper_gamma;

use super::gather::Raw;
use crate::error::quoted;
use crate::{Axis, Column};

/// The most events that are looked at.
const SAMPLE: usize = 50_000;

/// Whether some spans follow one another with no overlap.
pub(super) fn are_disjoint(mut spans: Vec<[f64; 2]>) -> bool {
    spans.sort_by(|a, b| a[0].total_cmp(&b[0]));
    spans.len() > 1 && spans.windows(2).all(|pair| pair[0][1] <= pair[1][0])
}

/// Whether the trials follow one another on one clock, far more neatly than chance could arrange.
pub(super) fn share_a_running_clock(trials: &[Raw]) -> bool {
    let filled: Vec<&Raw> = trials.iter().filter(|trial| !trial.times.is_empty()).collect();
    let events: usize = filled.iter().map(|trial| trial.times.len()).sum();
    events >= (3 * filled.len()).max(20) && are_disjoint(filled.iter().filter_map(|trial| trial.extent).collect())
}

/// Whether the trials' last events lie too far apart for all to have been observed until `end`.
///
/// If all follow one rate, whatever its trend, F(last)ⁿ is uniform for a trial of n events, where F is the share of
/// all events up to a time. Bursts break that a little, so a good share of the time must be at stake too.
pub(super) fn ended_apart(trials: &[Raw], start: f64, end: f64) -> bool {
    let lasts: Vec<(f64, f64)> =
        trials.iter().filter_map(|trial| Some((trial.extent?[1], trial.times.len() as f64))).collect();
    let units = lasts.len() as f64;
    let idle = lasts.iter().map(|last| end - last.0).sum::<f64>() / units;
    if lasts.len() < 2 || idle < 0.1 * (end - start) {
        return false;
    }
    let total: usize = trials.iter().map(|trial| trial.times.len()).sum();
    let pooled =
        sorted(trials.iter().flat_map(|trial| &trial.times).copied().step_by(total.div_ceil(SAMPLE)).collect());
    let share = |time: f64| pooled.partition_point(|&other| other <= time).max(1) as f64 / pooled.len() as f64;
    let missed: f64 = lasts.iter().map(|&(last, count)| -count * share(last).ln()).sum();
    regularized_upper_gamma(units, missed) < 0.01
}

/// A warning if long silences come at regular times, as nights do.
pub(super) fn regular_silences(events: &Events, axis: &Axis) -> Option<String> {
    let [trial] = events.trials() else { return None };
    let offsets = &trial.offsets()[..trial.count().min(SAMPLE)];
    let gaps = || offsets.windows(2).map(|pair| pair[1] - pair[0]);
    let usual = (offsets.len() >= 30)
        .then(|| quantile(&sorted(gaps().step_by(offsets.len().div_ceil(2000)).collect()), 0.75))?;
    let long: Vec<f64> = gaps().filter(|&gap| gap > 15.0 * usual.max(events.finest_scale())).collect();
    let typical = (long.len() >= 3).then(|| quantile(&sorted(long.clone()), 0.5))?;
    let reopenings: Vec<f64> =
        offsets.windows(2).filter(|pair| pair[1] - pair[0] > 0.5 * typical).map(|pair| pair[1]).collect();
    let spacings = sorted(reopenings.windows(2).map(|pair| pair[1] - pair[0]).collect());
    let period = (spacings.len() >= 2).then(|| quantile(&spacings, 0.5))?;
    let regular = spacings.iter().filter(|&spacing| (spacing - period).abs() < 0.05 * period).count();
    let silent = long.iter().sum::<f64>() / (offsets[offsets.len() - 1] - offsets[0]);
    (regular >= 2 && 5 * regular >= 3 * spacings.len() && silent > 0.15).then(|| {
        format!(
            "Warning: about every {} there is a silence of about {}. If nothing could be seen then, give the times of \
             observation with --windows. Otherwise the silences count as evidence, and look like clustering or a cycle.",
            axis.duration(period),
            axis.duration(typical)
        )
    })
}

/// A warning if each unit keeps to one channel, as it does when the channels are the arms of a study.
pub(super) fn channels_as_groups(events: &Events, columns: &[Column]) -> Option<String> {
    let column = columns.iter().find(|column| column.role == Some("channel"))?;
    let mut repeats = 0;
    for trial in events.trials() {
        let mut channels = trial.iter().map(|event| event.channel);
        let first = channels.next();
        if channels.any(|channel| Some(channel) != first) {
            return None;
        }
        repeats += trial.iter().len().saturating_sub(1);
    }
    let counts = events.channel_counts();
    let commonest = *counts.iter().max()? as f64 / events.count() as f64;
    let name = quoted(&column.name);
    (events.trials().len() > 1 && commonest.powf(repeats as f64) < 0.05).then(|| {
        format!(
            "Warning: each unit has events of one '{name}' only. As a channel, each counts the time of all units, so its \
             rate is too low. If they are groups of units, give --by {name} in place of --channel."
        )
    })
}
