//! Forecasts of where earthquakes come.
//!
//! Counts of simulated events would leave most cells at zero. So each cell gets the integral of the intensity, averaged
//! over the futures: that of the background and of past events whole, and that of new events from a sample of them.

use pointproc_core::{Stream, stream, subseed};
use pointproc_estimate::Fit;
use pointproc_io::{Cycle, Dataset};
use pointproc_models::Model;
use pointproc_models::internal::{Cells, EtasSpace, Magnitudes, Quake, Region, significant};
use pointproc_simulate::internal::SpaceCascade;
use pointproc_special::internal::extent;
use rand::RngExt;

use super::error::ForecastError;
use super::options::ForecastOptions;
use super::outcome::{Forecast, ForecastGrid, Futures};
use super::tally::Tally;

/// The sets of parameters that the futures share.
const BATCHES: usize = 64;

/// The new events that stand for all as parents.
const PARENTS: usize = 10_000;

/// The events of all futures together.
const BUDGET: usize = 1_000_000;

const MOST_CELLS: f64 = 250_000.0;

/// The cells of the size that was asked for, or else of 0.1° unless the region is very small or very large.
fn cells(region: &Region, size: Option<f64>) -> Result<Cells, ForecastError> {
    let [width, height] = region.bounds().map(|[low, high]| high - low);
    let count = |size: f64| (width / size + 1.0) * (height / size + 1.0);
    let mut usual = [0.1, 0.05, 0.02, 0.01, 0.005, 0.2, 0.5, 1.0, 2.0].into_iter();
    let size = size.or_else(|| usual.find(|&size| (100.0..=50_000.0).contains(&count(size)))).unwrap_or(0.001);
    let cells = (size > 0.0 && count(size) <= MOST_CELLS).then(|| Cells::new(region, size));
    cells.filter(|cells| !cells.corners.is_empty()).ok_or(ForecastError::Cell(size))
}

/// `count` of the parents, drawn by their weights, which share the whole weight equally.
fn sample(parents: Vec<(Quake, f64)>, count: usize, random: &mut Stream) -> Vec<(Quake, f64)> {
    if parents.len() <= count {
        return parents;
    }
    let step = parents.iter().map(|parent| parent.1).sum::<f64>() / count as f64;
    let mut level = step * random.random::<f64>();
    let take = |(quake, weight): (Quake, f64)| {
        level += weight;
        let times = (level / step).floor();
        level -= times * step;
        (times > 0.0).then_some((quake, times * step))
    };
    parents.into_iter().filter_map(take).collect()
}

/// Bins of 0.1, or of the magnitudes' own step if that is wider, each with its share.
fn magnitude_bins(model: &EtasSpace) -> Vec<[f64; 3]> {
    let [threshold, bin, largest] = model.magnitudes();
    let width = bin.max(0.1);
    // A rounded magnitude stands for the middle of its step.
    let edge = |index: usize| threshold - bin / 2.0 + width * index as f64;
    let below = |index: usize| model.share_below(width * index as f64);
    (0..((largest - threshold) / width - 1e-9).ceil() as usize)
        .map(|index| [edge(index), edge(index + 1), below(index + 1) - below(index)])
        .collect()
}

/// The earthquakes in the `horizon` after a catalogue, on a grid too. With the `fit` of the model, its uncertainty counts.
pub(crate) fn forecast_places(
    data: &Dataset,
    model: &EtasSpace,
    fit: Option<&Fit>,
    horizon: f64,
    options: &ForecastOptions,
) -> Result<Forecast, ForecastError> {
    model.accepts(&data.events)?;
    let [trial] = data.events.trials() else { return Err(ForecastError::NoCatalogue) };
    let end = trial.window().length();
    let from = end + options.lead(trial.window().end(), horizon)?;
    let cells = cells(model.region(), options.cell)?;
    let largest = options.max_mark.unwrap_or(model.magnitudes()[2]);
    let bounded = |spec: pointproc_models::Spec| model.with_numbers(&spec.with_number("m_max", largest));
    let model = &bounded(model.spec()).map_err(|_| ForecastError::MaxMark(largest))?;
    let past = model.quakes(trial);
    let highest = extent(Magnitudes::of(&data.events).values).1;
    let day = data.axis.period(Cycle::Day).unwrap_or(1.0);
    // A future that runs away after the horizon would be cut short before all of its earlier events were drawn.
    let tally = Tally::new(model.magnitudes()[0], largest.min(highest + 1.5), day, horizon)
        .limited(|length| model.branching_within(length) < 0.8);
    let to = from + tally.reach();
    let cap =
        options.cap.unwrap_or((30.0 * SpaceCascade::new(model, &past, end, to).due()).clamp(2e4, 2e7) as usize).max(1);

    let future = |own: &EtasSpace, cascade: &SpaceCascade, index: usize, kept: usize| {
        let mut random = stream(options.seed, index as u64);
        let mut path = tally.path();
        let mut parents = Vec::new();
        path.capped = cascade.run(cap, &mut random, |quake, _| {
            tally.record(&mut path, quake.time - from, own.magnitude(quake.excess));
            parents
                .extend((quake.time < from + horizon).then(|| (quake, own.aftershocks(&quake, from, from + horizon))));
        });
        (path, sample(parents, kept, &mut random))
    };
    let batch = |first: usize, count: usize| {
        let drawn =
            fit.and_then(|fit| bounded(fit.draw(&mut stream(subseed(options.seed, u64::MAX), first as u64))).ok());
        let own = drawn.as_ref().unwrap_or(model);
        let cascade = SpaceCascade::new(own, &past, end, to);
        let indices = (first..count).step_by(BATCHES);
        indices.map(|index| future(own, &cascade, index, PARENTS.div_ceil(count))).collect::<Vec<_>>()
    };
    let pilot = options.progress.map("sizing the forecast", BATCHES / 2, |first| batch(first, BATCHES)[0].0.work);
    let work = pilot.iter().sum::<usize>() / pilot.len();
    let count = options.paths.unwrap_or((BUDGET / (work + 1)).clamp(200, 20_000)).max(1);
    let (paths, samples): (Vec<_>, Vec<_>) = options
        .progress
        .map("simulating futures", count.min(BATCHES), |first| batch(first, count))
        .into_iter()
        .flatten()
        .unzip();
    let futures = Futures { paths, options };
    let mut forecast = futures.forecast(trial.window().start() + from, horizon, cap);
    forecast.magnitudes = tally.table(&futures);
    forecast.branching_ratio = Some(model.branching_within(horizon));

    let old = past.iter().map(|quake| (*quake, model.aftershocks(quake, from, from + horizon)));
    let new = samples.into_iter().flatten().map(|(quake, weight)| (quake, weight / count as f64));
    let mut expected = model.aftershocks_in(&cells, &old.chain(new).collect::<Vec<_>>());
    expected.iter_mut().zip(model.background_in(&cells)).for_each(|(count, rate)| *count += rate * horizon);
    let total: f64 = expected.iter().sum();
    let scale = if forecast.expected > 0.0 && total > 0.0 { forecast.expected / total } else { 1.0 };
    forecast.grid = Some(ForecastGrid {
        cell: cells.size,
        middles: (0..expected.len()).map(|cell| Region::wrapped(cells.place(cell, [0.5; 2]))).collect(),
        expected: expected.iter().map(|count| scale * count).collect(),
        magnitudes: magnitude_bins(model),
        outline: model.region().corners().to_vec(),
        cells,
    });
    let note = format!(
        "The counts are for the region. No magnitude above {} is drawn (see --max-mark), and events that the catalogue \
         missed are not allowed for.",
        significant(largest, 3)
    );
    forecast.notes.insert(0, note);
    if model.branching_within(horizon) >= 1.0 {
        let warning = "Warning: do not trust these figures. Within this horizon the model is explosive, which real sequences are \
                       not. Give a shorter horizon or a lower --max-mark, or use --model etas, whose prior rules that out.";
        forecast.notes.insert(0, warning.into());
    }
    if data.axis.period(Cycle::Day).is_none() {
        forecast.notes.push("The file's times are taken to be days.".into());
    }
    Ok(forecast)
}
