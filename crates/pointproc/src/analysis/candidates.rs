//! The models that `analyze` tries, fitted and ranked.

use pointproc_core::{Events, Progress};
use pointproc_estimate::internal::{Candidate, candidates};
use pointproc_estimate::{Fit, FitOptions, Intervals, fit};
use pointproc_hypothesis::TestOptions;
use pointproc_hypothesis::internal::refutation;
use pointproc_io::Axis;
use pointproc_models::{Kind, family};

use super::calendar::{calendar_periods, with_calendar};

/// A family's name, with its fit or the reason why there is none.
pub(crate) type Attempt = (&'static str, Result<Fit, String>);

/// Beyond this many events, the models are first compared on the start of the record.
pub(crate) const LONG: usize = 100_000;

/// The events of that start: at the least, and for each channel.
const PILOT: usize = 20_000;
const PILOT_PER_CHANNEL: usize = 500;

/// A model of one channel whose deviance there is this far behind is out of the running.
const BEHIND: f64 = 20.0;

fn score(result: &Result<Fit, String>) -> f64 {
    result.as_ref().map_or(f64::INFINITY, Fit::score)
}

fn attempt(candidate: &Candidate, events: &Events, intervals: Option<Intervals>) -> Result<Fit, String> {
    let one = |options: &FitOptions| {
        let options = intervals.into_iter().fold(options.clone(), FitOptions::intervals);
        fit(candidate.name, events, &options).map_err(|error| error.to_string())
    };
    candidate.trials.iter().map(one).min_by(|a, b| score(a).total_cmp(&score(b))).unwrap_or(Err(String::new()))
}

/// The fits to a long record, with those left out that its start rules out.
///
/// If the best of the leaders fails its check on the whole record, its start has missed something. Then the best model of
/// every kind is fitted too.
fn shortlisted(
    list: &[Candidate],
    events: &Events,
    axis: &Axis,
    progress: &Progress,
) -> Option<Vec<Result<Fit, String>>> {
    let share = PILOT.max(PILOT_PER_CHANNEL * events.channels()) as f64 / events.count() as f64;
    let is_long = events.count() > LONG && events.trials().len() <= 10 && share < 0.3;
    let start = is_long.then(|| events.truncated(share).ok()).flatten().filter(|start| 2 * start.count() > PILOT)?;
    let quick = |index: usize, events: &Events| attempt(&list[index], events, Some(Intervals::Wald));
    let pilots = progress.map("screening models", list.len(), |index| quick(index, &start));
    // A parameter that does nothing gains 1 on average. Charging more would rule out effects too weak to show so soon.
    let misfit = |fit: &Fit| fit.effective_parameters() - 2.0 * fit.log_likelihood();
    let misfits: Vec<f64> = pilots.iter().map(|pilot| pilot.as_ref().map_or(f64::INFINITY, misfit)).collect();
    let kind = |index: usize| family(list[index].name).ok().map(|family| family.kind());
    let lag = |index: usize, is_rival: &dyn Fn(usize) -> bool| {
        let rivals = (0..list.len()).filter(|&other| is_rival(other));
        misfits[index] - rivals.map(|other| misfits[other]).fold(misfits[index], f64::min)
    };
    let best_score = pilots.iter().map(score).fold(f64::INFINITY, f64::min);
    let margin = BEHIND * (events.channels() as f64).sqrt();
    let leads = |index: usize| match kind(index) {
        Some(Kind::Steady) => true,
        // The additive model can mimic any other, and costs the most.
        Some(Kind::Mixed) => score(&pilots[index]) <= best_score,
        _ => lag(index, &|other| kind(other) != Some(Kind::Mixed)) <= margin,
    };
    let leads_its_kind = |index: usize| {
        matches!(kind(index), Some(Kind::Trend)) || !(lag(index, &|other| kind(other) == kind(index)) > margin)
    };
    let reason = format!("far behind on the first {} events", start.count());
    let mut fits: Vec<Result<Fit, String>> = list.iter().map(|_| Err(reason.clone())).collect();
    let fit_all = |chosen: Vec<usize>, fits: &mut [Result<Fit, String>]| {
        let results = progress.map("fitting models", chosen.len(), |place| quick(chosen[place], events));
        chosen.into_iter().zip(results).for_each(|(index, result)| fits[index] = result);
    };
    fit_all((0..list.len()).filter(|&index| leads(index)).collect(), &mut fits);
    let best = fits.iter().flatten().min_by(|a, b| a.score().total_cmp(&b.score()))?;
    let options = TestOptions::new().periods(calendar_periods(events, axis));
    if best.allows_for_rounding() || refutation(best, events, &options).is_some() {
        fit_all((0..list.len()).filter(|&index| !leads(index) && leads_its_kind(index)).collect(), &mut fits);
    }
    Some(fits)
}

/// The fit of every candidate. On many events or channels, only the best gets the intervals that take long.
fn exhaustive(list: &[Candidate], events: &Events, progress: &Progress) -> Vec<Result<Fit, String>> {
    let intervals = (events.count() > 5000 || events.channels() > 1).then_some(Intervals::Wald);
    let mut fits = progress.map("fitting models", list.len(), |index| attempt(&list[index], events, intervals));
    let best = (0..fits.len()).min_by(|&a, &b| score(&fits[a]).total_cmp(&score(&fits[b]))).unwrap_or(0);
    let may_profile = |fit: &Fit| {
        fit.interval_method() == "wald" && (fit.model().as_independent().is_some() || fit.free_parameters() <= 8)
    };
    if intervals.is_some() && events.count() <= 30_000 && fits[best].as_ref().is_ok_and(may_profile) {
        fits[best] = attempt(&list[best], events, None);
    }
    fits
}

/// Fits the candidates to `events`, which are `all` or their earlier part. The best comes first, and failures last.
pub(crate) fn rank(
    events: &Events,
    all: &Events,
    axis: &Axis,
    options: FitOptions,
    progress: &Progress,
) -> Vec<Attempt> {
    let list = candidates(all, &with_calendar(options, all, axis));
    let fits = shortlisted(&list, events, axis, progress).unwrap_or_else(|| exhaustive(&list, events, progress));
    let mut attempts: Vec<Attempt> = list.iter().map(|candidate| candidate.name).zip(fits).collect();
    let steady = score(&attempts[0].1);
    // A search that found nothing is the constant rate again, and would only pose as its rival.
    for ((_, result), candidate) in attempts.iter_mut().zip(&list) {
        if let Some(reason) = candidate.nothing_found.filter(|_| result.is_ok() && score(result) > steady - 1e-6) {
            *result = Err(reason.into());
        }
    }
    attempts.sort_by(|a, b| score(&a.1).total_cmp(&score(&b.1)));
    attempts
}
