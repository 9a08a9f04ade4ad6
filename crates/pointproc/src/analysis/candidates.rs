//! The models that `analyze` tries, fitted and ranked.

use std::sync::Arc;

use pointproc_core::{Events, Progress};
use pointproc_estimate::{Fit, FitError, FitOptions, Intervals, Learner, Skip, learners};
use pointproc_hypothesis::TestOptions;
use pointproc_hypothesis::internal::refutation;
use pointproc_io::Axis;
use pointproc_models::internal::listed;
use pointproc_models::{Kind, ModelError};

use super::calendar::{calendar_periods, with_calendar};

/// Why a family is not among the ranked ones.
#[derive(Debug, Clone)]
pub(crate) enum LeftOut {
    /// It does not apply.
    Skipped(Skip),
    /// It was far behind on the start of a long record, which has so many events.
    Behind {
        events: usize,
    },
    /// Its search ended at the constant rate, and it says so in these words.
    NothingFound(&'static str),
    Failed(FitError),
}

/// What became of one family.
pub(crate) struct Attempt {
    pub(crate) name: &'static str,
    pub(crate) kind: Kind,
    pub(crate) outcome: Result<Fit, LeftOut>,
}

/// The families to compare.
pub(crate) struct Catalogue<'a> {
    /// The user's own, which follow the built-in ones.
    pub(crate) outside: &'a [Arc<dyn Learner>],
    /// The names of those that are fitted even where they would be left out.
    pub(crate) insisted: &'a [String],
}

/// A family that is to be fitted.
struct Entrant {
    learner: Arc<dyn Learner>,
    variants: Vec<FitOptions>,
    is_insisted: bool,
}

impl Catalogue<'_> {
    /// The families that apply to `events`, and the others with their reasons. Fails on a name that is in doubt.
    fn entrants(&self, events: &Events, options: &FitOptions) -> Result<(Vec<Entrant>, Vec<Attempt>), FitError> {
        let all = [&learners(), self.outside].concat();
        let names: Vec<&str> = all.iter().map(|learner| learner.name()).collect();
        if let Some(unknown) = self.insisted.iter().find(|name| !names.contains(&name.as_str())) {
            return Err(
                ModelError::Unknown { what: "model".into(), name: unknown.clone(), known: listed(names) }.into()
            );
        }
        if let Some(place) = (0..names.len()).find(|&place| names[..place].contains(&names[place])) {
            return Err(FitError::Unsuited {
                what: format!("the second family {}", names[place]),
                needs: "a name of its own",
            });
        }
        let (mut entrants, mut skipped) = (Vec::new(), Vec::new());
        for learner in all {
            let is_insisted = self.insisted.iter().any(|name| name == learner.name());
            match learner.applies(events) {
                Err(reason) if !(is_insisted && reason.is_a_judgement()) => {
                    let outcome = Err(LeftOut::Skipped(reason));
                    skipped.push(Attempt { name: learner.name(), kind: learner.kind(), outcome });
                }
                _ => entrants.push(Entrant { variants: learner.variants(events, options), learner, is_insisted }),
            }
        }
        Ok((entrants, skipped))
    }
}

/// Beyond this many events, the models are first compared on the start of the record.
pub(crate) const LONG: usize = 100_000;

/// The events of that start: at the least, and for each channel.
const PILOT: usize = 20_000;
const PILOT_PER_CHANNEL: usize = 500;

/// A model of one channel whose deviance there is this far behind is out of the running.
const BEHIND: f64 = 20.0;

fn score(result: &Result<Fit, LeftOut>) -> f64 {
    result.as_ref().map_or(f64::INFINITY, Fit::score)
}

fn attempt(entrant: &Entrant, events: &Events, intervals: Option<Intervals>) -> Result<Fit, LeftOut> {
    let one = |options: &FitOptions| {
        let mut options = options.clone();
        if let Some(kind) = intervals {
            options = options.intervals(kind);
        }
        entrant.learner.fit(events, &options).map_err(LeftOut::Failed)
    };
    let best = entrant.variants.iter().map(one).min_by(|a, b| score(a).total_cmp(&score(b)));
    best.unwrap_or(Err(LeftOut::Failed(FitError::Impossible)))
}

/// The fits to a long record, with those left out that its start rules out.
///
/// If the best of the leaders fails its check on the whole record, its start has missed something. Then the best model of
/// every kind is fitted too.
fn shortlisted(
    list: &[Entrant],
    events: &Events,
    axis: &Axis,
    progress: &Progress,
) -> Option<Vec<Result<Fit, LeftOut>>> {
    let share = PILOT.max(PILOT_PER_CHANNEL * events.channels()) as f64 / events.count() as f64;
    let is_long = events.count() > LONG && events.trials().len() <= 10 && share < 0.3;
    let start = is_long.then(|| events.truncated(share).ok()).flatten().filter(|start| 2 * start.count() > PILOT)?;
    let quick = |index: usize, events: &Events| attempt(&list[index], events, Some(Intervals::Wald));
    let pilots = progress.map("screening models", list.len(), |index| quick(index, &start));
    // A parameter that does nothing gains 1 on average. Charging more would rule out effects too weak to show so soon.
    let misfit = |fit: &Fit| fit.effective_parameters() - 2.0 * fit.log_likelihood();
    let misfits: Vec<f64> = pilots.iter().map(|pilot| pilot.as_ref().map_or(f64::INFINITY, misfit)).collect();
    let kind = |index: usize| list[index].learner.kind();
    let lag = |index: usize, is_rival: &dyn Fn(usize) -> bool| {
        let rivals = (0..list.len()).filter(|&other| is_rival(other));
        misfits[index] - rivals.map(|other| misfits[other]).fold(misfits[index], f64::min)
    };
    let best_score = pilots.iter().map(score).fold(f64::INFINITY, f64::min);
    let margin = BEHIND * (events.channels() as f64).sqrt();
    let leads = |index: usize| match kind(index) {
        _ if list[index].is_insisted => true,
        Kind::Steady => true,
        // The additive model can mimic any other, and costs the most.
        Kind::Mixed => score(&pilots[index]) <= best_score,
        _ => lag(index, &|other| kind(other) != Kind::Mixed) <= margin,
    };
    let leads_its_kind =
        |index: usize| kind(index) == Kind::Trend || !(lag(index, &|other| kind(other) == kind(index)) > margin);
    let reason = LeftOut::Behind { events: start.count() };
    let mut fits: Vec<Result<Fit, LeftOut>> = list.iter().map(|_| Err(reason.clone())).collect();
    let fit_all = |chosen: Vec<usize>, fits: &mut [Result<Fit, LeftOut>]| {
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
fn exhaustive(list: &[Entrant], events: &Events, progress: &Progress) -> Vec<Result<Fit, LeftOut>> {
    let is_large = events.count() > 5000 || events.channels() > 1;
    // A model of repair is slow to profile on any events that do not age, since its likelihood is then flat in q.
    let intervals = |index: usize| (is_large || list[index].learner.kind() == Kind::Repair).then_some(Intervals::Wald);
    let mut fits = progress.map("fitting models", list.len(), |index| attempt(&list[index], events, intervals(index)));
    let best = (0..fits.len()).min_by(|&a, &b| score(&fits[a]).total_cmp(&score(&fits[b]))).unwrap_or(0);
    let may_profile = |fit: &Fit| {
        fit.interval_method() == "wald" && (fit.model().as_independent().is_some() || fit.free_parameters() <= 8)
    };
    if intervals(best).is_some() && events.count() <= 30_000 && fits[best].as_ref().is_ok_and(may_profile) {
        fits[best] = attempt(&list[best], events, None);
    }
    fits
}

/// Fits the catalogue to `events`, which are `all` or their earlier part. The best comes first, and those with no fit last.
pub(crate) fn rank(
    catalogue: &Catalogue,
    events: &Events,
    all: &Events,
    axis: &Axis,
    options: FitOptions,
    progress: &Progress,
) -> Result<Vec<Attempt>, FitError> {
    let (list, skipped) = catalogue.entrants(all, &with_calendar(options, all, axis))?;
    let fits = shortlisted(&list, events, axis, progress).unwrap_or_else(|| exhaustive(&list, events, progress));
    let steady = score(&fits[0]);
    let mut attempts = Vec::new();
    for (Entrant { learner, .. }, mut outcome) in list.iter().zip(fits) {
        // A search that found nothing is the constant rate again, and would only pose as its rival.
        if let Some(words) = learner.nothing_found().filter(|_| outcome.is_ok() && score(&outcome) > steady - 1e-6) {
            outcome = Err(LeftOut::NothingFound(words));
        }
        attempts.push(Attempt { name: learner.name(), kind: learner.kind(), outcome });
    }
    attempts.sort_by(|a, b| score(&a.outcome).total_cmp(&score(&b.outcome)));
    attempts.extend(skipped);
    Ok(attempts)
}
