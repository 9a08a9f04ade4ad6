//! The ranges of forecasts, and the bands of curves.

use pointproc::Events;
use pointproc::commands::{Context, Input, forecast};
use pointproc::estimate::intensity::{CircularOptions, Curve, Folded, KernelOptions, circular, kernel_intensity};

use super::interval::Interval;
use super::outcome::{FEWEST_RUNS, Promise};
use super::study::{RANGE_COVERS, Study};
use crate::common::{Result, model, simulate};

fn quantiles(request: &forecast::Request) -> Result<[f64; 3]> {
    Ok(forecast::run(request, &Context::new())?.forecast().ok_or("there is no forecast")?.quantiles)
}

/// Forecasts the `horizon` after `seen`, as the command does with that model or with none.
fn ahead(
    name: &'static str,
    parameters: &'static str,
    [seen, horizon]: [f64; 2],
    chosen: Option<&'static str>,
) -> Study {
    let by = chosen.map_or("no model".into(), |name| format!("`{name}`"));
    let truth = format!("`{name}` ({parameters}) up to {seen}, forecast for {horizon} with {by} named");
    Study::of_forecasts(truth, RANGE_COVERS, FEWEST_RUNS, move |seed| {
        let whole = simulate(&*model(name, parameters)?, seen + horizon, 1, seed)?;
        let past = whole.truncated(seen / (seen + horizon))?;
        let came = (whole.count() - past.count()) as f64;
        let request = forecast::Request::new().input(Input::of("", past)).horizon(&horizon.to_string()).paths(400);
        let request = chosen.into_iter().fold(request, forecast::Request::model);
        Ok((quantiles(&request)?, came))
    })
}

const PERIOD: f64 = 100.0;
const BINS: usize = 26;

/// Each run judges one point of its band, a different one from run to run.
fn band(name: &str, is_binned: bool, estimate: fn(&Events) -> Result<Curve>) -> Study {
    let claim = format!("the {name} band holds the rate");
    Study::new(
        "a cycle, 15 periods and 340 events",
        &[(&claim, Promise::between(0.93, 0.98))],
        16 * BINS,
        move |seed| {
            let truth = model("periodic", "period=100,a0=-2.3,cos1=1.7,sin1=1.1")?;
            let rate = truth.as_rate().ok_or("the truth is not Poisson")?;
            let curve = estimate(&simulate(&*truth, 15.0 * PERIOD, 1, seed)?)?;
            let at = 7919 * seed as usize % curve.time.len();
            let half = if is_binned { 0.5 * PERIOD / BINS as f64 } else { 1e-6 };
            let [before, after] = [-half, half].map(|side| rate.cumulative(0.0, curve.time[at] + PERIOD + side));
            let mean_rate = (after - before) / (2.0 * half);
            Ok(vec![Some(Interval::of_value(curve.value[at], [curve.lower[at], curve.upper[at]], 0.95, mean_rate))])
        },
    )
}

fn cycle(events: &Events, options: CircularOptions) -> Result<Curve> {
    Ok(circular(&Folded::new(events, PERIOD, 0.0, BINS)?, &options)?.curve)
}

pub(super) fn studies() -> Vec<Study> {
    let bursts = "mu=0.3,alpha=0.14,beta=0.2";
    let season = "period=7.3,a0=-0.4,cos1=1.2,sin1=0.3";
    vec![
        ahead("hawkes", bursts, [145.0, 50.0], None),
        ahead("hawkes", bursts, [145.0, 50.0], Some("hawkes")),
        ahead("poisson", "rate=1", [130.0, 50.0], None),
        ahead("power-law", "shape=1.6,scale=5", [100.0, 30.0], None),
        ahead("periodic", season, [150.0, 150.0], Some("periodic")),
        Study::of_forecasts(
            "a searched cycle, 180 events, forecast nine windows ahead",
            RANGE_COVERS,
            FEWEST_RUNS,
            far_ahead,
        ),
        band("kernel", false, |events| Ok(kernel_intensity(events, &KernelOptions::new())?)),
        band("circular", true, |events| cycle(events, CircularOptions::new())),
        band("joint-mode", true, |events| cycle(events, CircularOptions::new().joint_mode(5))),
        band("binned", true, |events| Ok(Folded::new(events, PERIOD, 0.0, BINS)?.raw_at(0.95)?)),
    ]
}

/// A fifth of a period, so far ahead that the doubt about the period decides which part of the cycle it is.
fn far_ahead(seed: u64) -> Result<([f64; 3], f64)> {
    let whole = simulate(&*model("periodic", "period=10,a0=1.5,cos1=1.2,sin1=0")?, 400.0, 1, seed)?;
    let from = 390.0 + (seed % 8) as f64;
    let came = whole.trials()[0].offsets().iter().filter(|&&time| from < time && time <= from + 2.0).count();
    let request = forecast::Request::new().input(Input::of("", whole.truncated(0.1)?)).model("periodic");
    Ok((quantiles(&request.from(&from.to_string()).horizon("2").paths(400))?, came as f64))
}
