//! Forecasts, by simulating futures that continue from the observed events.

use pointproc_core::{Events, Progress, Trial, stream, subseed};
use pointproc_estimate::Fit;
use pointproc_models::{Model, ModelError};
use pointproc_simulate::{Batch, SimulateError};
use pointproc_special::internal::{quantile, sorted};

use super::Predictor;

/// The most counts that are kept for the forecasts of single trials.
const MOST_COUNTS: usize = 100_000_000;
/// The times within the horizon at which the count so far is given.
const STEPS: usize = 24;

pointproc_core::options! {
    /// The settings of [`forecast`].
    pub struct ForecastOptions {
        /// When the horizon starts. The default is the end of observation.
        from: f64 => Option<f64> = None,
        /// A mark, for the probability of an event above it.
        above: f64 => Option<f64> = None,
        /// The futures to simulate. The default is up to 20,000, and fewer when each is long.
        paths: usize => Option<usize> = None,
        /// The most events in one future. The default is 2,000,000; for an explosive model it is 20,000, or twenty
        /// times what the past rate would give.
        cap: usize => Option<usize> = None,
        /// Also forecasts each trial by itself.
        per_trial: bool = false,
        /// The chance that lies between the outer quantiles.
        level: f64 = 0.9,
        /// The seed.
        seed: u64 = 0,
        /// Where the work reports.
        progress: Progress = Progress::default(),
    }
}

/// Why there is no forecast.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its variant and fields mean")]
pub enum ForecastError {
    #[error("the horizon is {0}, but it must be positive and finite")]
    Horizon(f64),
    #[error("the horizon would start before the end of observation; give a later --from, or an earlier --end")]
    From,
    #[error("the model gives its events no marks, so --above does not apply; use etas, with --mark")]
    Unmarked,
    #[error("the share to hold out is {0}, but it must lie between 0 and 1 and leave events on both sides")]
    Share(f64),
    #[error("the level is {0}, but it must be between 0 and 1, such as 0.9 for 90%")]
    Level(f64),
    #[error("a cost is {0}, but it must be positive and finite")]
    Cost(f64),
    #[error(
        "a replacement age needs one channel, and a model of ageing: power-law, log-linear, a renewal model, kijima1 or kijima2"
    )]
    Ageless,
    #[error("the process has {process} channel(s), but the events have {events}")]
    #[non_exhaustive]
    Channels { process: usize, events: usize },
    #[error(transparent)]
    Model(#[from] ModelError),
    #[error(transparent)]
    Simulate(#[from] SimulateError),
}

/// What comes next for one trial or unit, from its own age and record.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct TrialForecast {
    /// The mean number of its events in the horizon.
    pub expected: f64,
    /// The quantiles of that number.
    pub quantiles: [f64; 3],
    /// The probability that it is not zero.
    pub probability_at_least_one: f64,
}

/// What comes next, for all channels and trials together. Quantiles are at 5%, 50% and 95%, unless the level is set.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Forecast {
    /// When the horizon starts. Trials that ended earlier are continued from their own ends.
    pub start: f64,
    /// Its length.
    pub horizon: f64,
    /// The mean number of events in it.
    pub expected: f64,
    /// The quantiles of that number.
    pub quantiles: [f64; 3],
    /// The probability that it is not zero.
    pub probability_at_least_one: f64,
    /// The quantiles of the wait from the horizon's start to the next event; infinite if it may never come.
    pub time_to_next: [f64; 3],
    /// The probability of a mark above the one asked about.
    pub probability_above: Option<f64>,
    /// The quantiles of the count so far, at equal steps up to the horizon's end.
    pub growth: Vec<[f64; 3]>,
    /// The chance that lies between the outer quantiles.
    pub level: f64,
    /// The forecast of each trial, if those were asked for.
    pub trials: Vec<TrialForecast>,
    /// The futures that were simulated.
    pub paths: usize,
    /// How many of them were stopped at the cap.
    pub capped: usize,
    /// What a reader should know.
    pub notes: Vec<String>,
}

/// The chances at which the quantiles of a forecast lie.
pub(crate) fn chances(level: f64) -> [f64; 3] {
    [(1.0 - level) / 2.0, 0.5, (1.0 + level) / 2.0].map(|chance| (chance * 1e12).round() / 1e12)
}

/// One simulated future.
struct Path {
    /// The count of each leg, if those are wanted.
    legs: Vec<u32>,
    counts: [f64; STEPS],
    wait: f64,
    highest: f64,
    /// All events simulated, those before the horizon too.
    work: usize,
    capped: bool,
}

/// One trial to continue, and the length of its horizon.
pub(crate) struct Leg {
    pub(crate) past: Events,
    pub(crate) horizon: f64,
    /// The whole trial, when its later events are to be compared: only its observed stretches then count.
    pub(crate) whole: Option<Trial>,
}

/// What all futures share.
#[derive(Clone, Copy)]
struct Journey<'a> {
    legs: &'a [Leg],
    /// The time from the end of observation to the horizon's start.
    lead: f64,
    cap: usize,
    per_trial: bool,
}

fn path(predictor: Predictor, journey: Journey, seed: u64) -> Result<Path, SimulateError> {
    let Journey { legs, lead, cap, per_trial } = journey;
    let mut path = Path {
        legs: vec![0; if per_trial { legs.len() } else { 0 }],
        counts: [0.0; STEPS],
        wait: f64::INFINITY,
        highest: f64::NEG_INFINITY,
        work: 0,
        capped: false,
    };
    for (index, Leg { past, horizon, whole }) in legs.iter().enumerate() {
        // With no end, the simulation runs on to the next event even if that lies beyond the horizon.
        let (simulation, mut passed) = (
            predictor
                .simulation(past.span())
                .after(past, *horizon)
                .count(cap)
                .cap(cap)
                .seed(subseed(seed, index as u64)),
            false,
        );
        let sink = |_, batch: &Batch| {
            path.work += batch.events().len();
            for (elapsed, mark) in
                batch.events().map(|event| (event.offset - lead, event.mark)).filter(|event| event.0 > 0.0)
            {
                (path.wait, passed) = (path.wait.min(elapsed), elapsed > *horizon);
                if passed {
                    break;
                }
                if whole.as_ref().is_some_and(|trial| !trial.is_observed(past.longest() + elapsed)) {
                    continue;
                }
                path.counts[((elapsed / horizon * STEPS as f64) as usize).min(STEPS - 1)] += 1.0;
                path.legs.get_mut(index).into_iter().for_each(|count| *count += 1);
                path.highest = path.highest.max(mark.unwrap_or(f64::NEG_INFINITY));
            }
            !passed
        };
        match simulation.stream(sink) {
            Err(SimulateError::DiedOut { .. }) => {}
            other => path.capped |= other.map(|()| !passed)?,
        }
    }
    (1..STEPS).for_each(|step| path.counts[step] += path.counts[step - 1]);
    Ok(path)
}

/// Models drawn from a fit's uncertainty. Where the normal approximation overshoots the likelihood, it draws again.
fn plausible(fit: &Fit, events: &Events, count: usize, seed: u64) -> Vec<Box<dyn Model>> {
    let (free, vet) = (
        fit.free_parameters() as f64,
        events.count() <= 20_000
            && fit.free_parameters() <= 12
            && !matches!(fit.interval_method(), "credible" | "sandwich" | "bootstrap"),
    );
    let likely = |model: &dyn Model| {
        !vet || 2.0 * (fit.log_likelihood() - model.log_likelihood(events)) < free + 5.0 * free.sqrt() + 8.0
    };
    let draw = |index: usize| {
        let mut random = stream(subseed(seed, u64::MAX), index as u64);
        (0..20).filter_map(|_| fit.draw_model(&mut random).ok()).find(|model| likely(&**model))
    };
    pointproc_core::internal::map_indexed(count, draw).into_iter().flatten().collect()
}

pub(crate) fn project(
    predictor: Predictor,
    events: &Events,
    legs: &[Leg],
    options: &ForecastOptions,
) -> Result<Forecast, ForecastError> {
    let model = predictor.model();
    let end = events.span().end();
    let is_explosive = model.is_some_and(Model::is_explosive);
    model.map_or(Ok(()), |model| model.accepts(events))?;
    if predictor.process().channels() != events.channels() {
        return Err(ForecastError::Channels { process: predictor.process().channels(), events: events.channels() });
    }
    let (lead, horizon) =
        (options.from.map_or(0.0, |from| from - end), legs.iter().map(|leg| leg.horizon).fold(0.0, f64::max));
    (lead >= -1e-9 * horizon && lead.is_finite()).then_some(()).ok_or(ForecastError::From)?;
    (options.above.is_none() || predictor.process().draw_mark(&mut stream(0, 0)).is_some())
        .then_some(())
        .ok_or(ForecastError::Unmarked)?;
    let usual = (20.0 * events.mean_rate() * (lead + horizon)) as usize;
    let cap = options.cap.unwrap_or(if is_explosive { usual.clamp(20_000, 2_000_000) } else { 2_000_000 }).max(1);

    if !(options.level > 0.0 && options.level < 1.0) {
        return Err(ForecastError::Level(options.level));
    }
    let journey = Journey { legs, lead, cap, per_trial: options.per_trial };

    // A few futures show what each costs. Models without a direct simulator pay more, and replay their past.
    let direct = model.is_some_and(|model| {
        let is_exponential = model.as_hawkes().is_some_and(|hawkes| hawkes.as_exponential().is_some());
        model.as_rate().is_some() || model.as_fleet().is_some() || model.as_renewal().is_some() || is_exponential
    });
    let pilot = (0..4)
        .map(|index| path(predictor, journey, subseed(options.seed, index)).map(|path| path.work))
        .sum::<Result<usize, _>>()?
        / 4;
    let cost = if direct { pilot + 30 * legs.len() } else { 40 * pilot + 5 * events.count() + 500 * legs.len() };
    let count = options.paths.unwrap_or((150_000_000 / cost).clamp(100, 20_000)).max(1);
    let count = if options.per_trial { count.min(MOST_COUNTS / legs.len()) } else { count };
    let drawn = if let Predictor::Fitted(fit) = predictor {
        plausible(fit, events, count.min(2000), options.seed)
    } else {
        Vec::new()
    };
    let one = |index: usize| {
        path(
            drawn.get(index % drawn.len().max(1)).map_or(predictor, |model| Predictor::Given(&**model)),
            journey,
            subseed(options.seed, index as u64),
        )
    };
    let paths: Vec<Path> =
        options.progress.map("simulating futures", count, one).into_iter().collect::<Result<_, _>>()?;

    let quantiles = |of: &dyn Fn(&Path) -> f64| {
        Some(sorted(paths.iter().map(of).collect()))
            .map(|all| chances(options.level).map(|chance| quantile(&all, chance)))
            .unwrap_or_default()
    };
    let mean = |of: &dyn Fn(&Path) -> f64| paths.iter().map(of).sum::<f64>() / count as f64;
    let (capped, mut notes) = (paths.iter().filter(|path| path.capped).count(), Vec::new());
    if is_explosive {
        notes.push("Warning: the model is supercritical, with a branching ratio of 1 or more. Its forecast is of use for a short horizon only.".into());
    }
    if capped > 0 {
        notes.push(format!("Warning: {capped} of {count} simulated futures were capped at {cap} events, so the expected count is a lower bound (see --max-events)."));
    }
    if drawn.is_empty() {
        notes.push("The parameters are taken as exact, so their uncertainty is not included.".into());
    }
    if legs.len() > 1 {
        notes.push(format!("The forecast is for all {} trials together, each continued from its own end.", legs.len()));
    }
    let of_trial = |leg: usize| TrialForecast {
        expected: mean(&|path| f64::from(path.legs[leg])),
        quantiles: quantiles(&|path| f64::from(path.legs[leg])),
        probability_at_least_one: mean(&|path| f64::from(path.legs[leg] > 0)),
    };
    Ok(Forecast {
        start: end + lead.max(0.0),
        horizon,
        expected: mean(&|path| path.counts[STEPS - 1]),
        quantiles: quantiles(&|path| path.counts[STEPS - 1]),
        probability_at_least_one: mean(&|path| f64::from(path.counts[STEPS - 1] > 0.0 || path.capped)),
        time_to_next: quantiles(&|path| path.wait),
        probability_above: options.above.map(|mark| mean(&|path| f64::from(path.highest > mark))),
        growth: (0..STEPS).map(|step| quantiles(&|path| path.counts[step])).collect(),
        level: options.level,
        trials: (0..paths[0].legs.len()).map(of_trial).collect(),
        paths: count,
        capped,
        notes,
    })
}

/// Each trial of `events` alone, with the horizon that `horizon` gives for its length.
pub(crate) fn legs(events: &Events, horizon: impl Fn(f64) -> f64) -> Result<Vec<Leg>, SimulateError> {
    let leg = |trial: &Trial| {
        Ok(Leg {
            past: Events::new(vec![trial.clone()], events.channels())?,
            horizon: horizon(trial.window().length()),
            whole: None,
        })
    };
    events.trials().iter().map(leg).collect()
}

/// How many events come in the `horizon` after `events`, and how soon.
///
/// An explosive model does not hang: each future stops at a cap, and the notes say so.
pub fn forecast(
    predictor: Predictor,
    events: &Events,
    horizon: f64,
    options: &ForecastOptions,
) -> Result<Forecast, ForecastError> {
    (horizon > 0.0 && horizon.is_finite()).then_some(()).ok_or(ForecastError::Horizon(horizon))?;
    project(predictor, events, &legs(events, |_| horizon)?, options)
}
