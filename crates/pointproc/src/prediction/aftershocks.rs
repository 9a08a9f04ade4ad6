//! Forecasts of earthquakes.

use std::f64::consts::LN_10;

use pointproc_core::{Events, stream, subseed};
use pointproc_estimate::internal::{Catalogue, Draw, posterior};
use pointproc_io::{Cycle, Dataset};
use pointproc_models::Model;
use pointproc_models::internal::{Magnitudes, significant};
use pointproc_special::internal::{extent, quantile, sorted};

use super::cascade::Cascade;
use super::error::ForecastError;
use super::options::ForecastOptions;
use super::outcome::{Forecast, Futures};
use super::tally::Tally;

/// The latest events that are fitted, and the largest earlier ones that are kept as their history.
const FITTED: usize = 25_000;
const REMEMBERED: usize = 500;

/// Whether the events are one unbroken series with marks.
pub(crate) fn is_catalogue(events: &Events) -> bool {
    events.has_marks() && events.channels() == 1 && events.trials().len() == 1 && !events.has_pauses()
}

/// The events in days, with their magnitudes counted from `edge`.
fn catalogue(events: &Events, day: f64, edge: f64, ceiling: f64) -> Catalogue {
    let trial = &events.trials()[0];
    let start = trial.count().checked_sub(FITTED + 1).map_or(0.0, |last| trial.offsets()[last]);
    let all = trial.iter().map(|event| [(event.offset - start) / day, event.mark.unwrap_or(edge) - edge]);
    let mut events: Vec<[f64; 2]> = all.collect();
    let history = events.partition_point(|event| event[0] <= 0.0);
    if history > FITTED {
        let least = sorted(events[..history].iter().map(|event| event[1]).collect())[history - REMEMBERED];
        events.retain(|event| event[0] > 0.0 || event[1] >= least);
    }
    Catalogue { events, length: (trial.window().length() - start) / day, ceiling }
}

/// The parameters of an ETAS model with a constant background, in days and for excesses over `edge`.
fn given(model: &dyn Model, day: f64, edge: f64) -> Option<Draw> {
    let spec = model.spec();
    let number = |name: &str| spec.get(name).and_then(|values| values.first().copied().filter(|_| values.len() == 1));
    spec.option("baseline").filter(|name| *name == "constant")?;
    let [alpha, p] = [number("alpha")?, number("p")?];
    Some(Draw {
        mu: number("mu")? * day,
        k: number("k")? * day.powf(1.0 - p) * (alpha * (edge - number("m0")?)).exp(),
        alpha,
        c: number("c")? / day,
        p,
        beta: LN_10 * number("b")?,
        mainshock: 1.0,
        blind: 0.0,
        recovery: 0.0,
        steepness: 1.0,
        sharpness: 1.0,
    })
}

/// A sentence on what the draws hold.
fn summary(draws: &[Draw], largest: f64) -> String {
    let median = |of: fn(&Draw) -> f64| significant(quantile(&sorted(draws.iter().map(of).collect()), 0.5), 3);
    let blind = ", and it allows for small events that were missed after larger ones";
    format!(
        "Its b is about {}, its p about {}{}. No magnitude above {} is drawn (see --max-mark).",
        median(|draw| draw.beta / LN_10),
        median(|draw| draw.p),
        if draws[0].blind > 0.0 { blind } else { "" },
        significant(largest, 3)
    )
}

/// The earthquakes in the `horizon` after a catalogue, by ETAS with missed events, a largest magnitude and a generic
/// prior. With an `etas` `model`, its parameters are taken as exact instead. Times that are no dates count as days.
///
/// Futures are drawn from λ(t) = μ + Σᵢ k·e^(α·(mᵢ − m₀))·(t − tᵢ + c)^(−p), with magnitudes that follow the
/// Gutenberg-Richter law from the threshold m₀ up to the [largest](ForecastOptions::max_mark). Without a `model`, the
/// mainshock's k has a factor of its own.
///
/// ```
/// use pointproc::models::Spec;
/// use pointproc::{ForecastOptions, forecast_earthquakes, io};
///
/// let text = "time,mag\n0.5,3.4\n1.2,4.1\n2.9,3.0\n";
/// let data = io::read_from(text.as_bytes(), "quakes", &io::ReadOptions::new())?;
/// let model = Spec::new("etas").parse("mu=2,k=1e-9,c=0.01,alpha=1,p=1.2,m0=3")?.build()?;
/// let week = forecast_earthquakes(&data, Some(&*model), 7.0, &ForecastOptions::new().paths(1000))?;
/// // With next to no triggering, the count is Poisson with the mean 2·7.
/// assert!((week.expected - 14.0).abs() < 4.0 * f64::sqrt(14.0 / 1000.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// Fails unless the events are one unbroken series with marks, and unless a `model` is ETAS with a constant baseline.
/// It also fails on a bad setting: the horizon, its start, the level, or a largest magnitude not above the threshold.
pub fn forecast_earthquakes(
    data: &Dataset,
    model: Option<&dyn Model>,
    horizon: f64,
    options: &ForecastOptions,
) -> Result<Forecast, ForecastError> {
    let events = &data.events;
    let magnitudes = Magnitudes::of(events);
    if !is_catalogue(events) || magnitudes.values.is_empty() {
        return Err(ForecastError::NoCatalogue);
    }
    let end = events.span().end();
    let day = data.axis.period(Cycle::Day).unwrap_or(1.0);
    let lead = options.lead(end, horizon)? / day;
    let days = horizon / day;
    let stated = model.and_then(|model| Some(model.spec().get("m0")?[0])).or(data.min_mark);
    let threshold = stated.map_or(magnitudes.lowest(), |least| magnitudes.threshold(least));
    let highest = extent(magnitudes.values.iter().copied()).1;
    let largest = options.max_mark.unwrap_or((highest + 0.5).max(8.5));
    if !(largest > threshold && largest.is_finite()) {
        return Err(ForecastError::MaxMark(largest));
    }
    // A rounded magnitude stands for the middle of its bin. A drawn excess is rounded down to one.
    let catalogue = catalogue(events, day, threshold - magnitudes.bin / 2.0, largest - threshold);
    let draws = match model {
        Some(model) => vec![given(model, day, threshold - magnitudes.bin / 2.0).ok_or(ForecastError::NoCatalogue)?],
        None => posterior(&catalogue, subseed(options.seed, u64::MAX)),
    };

    let tally = Tally::new(threshold, largest.min(highest + 1.5), day, horizon);
    let cap = options.cap.unwrap_or(2_000_000).max(1);
    let reach = lead + tally.reach() / day;
    let future = |cascade: &Cascade, index: usize| {
        let mut path = tally.path();
        let record = |time, excess| tally.record(&mut path, (time - lead) * day, threshold + excess);
        path.capped = cascade.run(cap, &mut stream(options.seed, index as u64), record);
        path
    };
    let pilot = Cascade::new(&catalogue, draws[0], reach);
    let work = sorted((0..5).map(|index| future(&pilot, index).work as f64).collect())[2];
    let count = options.paths.unwrap_or(((1e7 / (work + 1.0)) as usize).clamp(400, 20_000)).max(1);
    let batches = count.min(draws.len().max(64));
    let batch = |first: usize| {
        let cascade = Cascade::new(&catalogue, draws[first * draws.len() / batches], reach);
        (first..count).step_by(batches).map(|index| future(&cascade, index)).collect::<Vec<_>>()
    };
    let paths = options.progress.map("simulating futures", batches, batch).into_iter().flatten().collect();

    let futures = Futures { paths, options };
    let mut forecast = futures.forecast(end + lead * day, horizon, cap);
    forecast.magnitudes = tally.table(&futures);
    let ratios = sorted(draws.iter().map(|draw| draw.branching(days, catalogue.ceiling)).collect());
    forecast.branching_ratio = Some(quantile(&ratios, 0.5));
    forecast.notes.insert(0, summary(&draws, largest));
    if data.axis.period(Cycle::Day).is_none() {
        forecast.notes.push("The file's times are taken to be days.".into());
    }
    Ok(forecast)
}
