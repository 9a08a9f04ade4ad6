//! Rounded magnitudes, and sequences whose early small events are missed.

use std::f64::consts::LN_10;

use pointproc::commands::{Context, Input, Render, magnitudes};
use pointproc::core::{Stream, stream};
use pointproc::estimate::{FitOptions, fit};
use pointproc::simulate::Simulation;
use pointproc::{Event, Events, ForecastOptions, Trial, Window, forecast_earthquakes};
use rand::RngExt;

use super::interval::Interval;
use super::outcome::COVERS;
use super::study::{RANGE_COVERS, Study};
use crate::common::{Result, exponential, model, simulate};

const LEAST: f64 = 2.5;

/// A magnitude as it is listed, given how far the true one lies above the lowest bin's edge.
fn listed(excess: f64) -> f64 {
    (10.0 * (LEAST + excess) + 1e-9).floor() / 10.0
}

fn series(length: f64, events: impl IntoIterator<Item = (f64, f64)>) -> Result<Events> {
    let events = events.into_iter().map(|(time, magnitude)| Event::new(time, 0, Some(magnitude)));
    Ok(Events::new(vec![Trial::from_events(Window::new(0.0, length)?, events)?], 1)?)
}

/// Eight days after a mainshock at 0. With `cascades`, aftershocks have aftershocks of their own.
fn sequence(cascades: bool, random: &mut Stream) -> (f64, Vec<(f64, f64)>) {
    let mainshock: f64 = random.random_range(6.0..7.0);
    let beta = LN_10 * random.random_range(0.85..1.15);
    let alpha = beta * random.random_range(0.7..1.0);
    let c = 10f64.powf(random.random_range(-3.0..-1.3));
    let p: f64 = random.random_range(1.02..1.3);
    let own = if cascades { random.random_range(0.3..0.7) * (1.0 - alpha / beta).max(0.12) } else { 0.0 };
    let within = 1.0 - (1.0 + 8.0 / c).powf(1.0 - p);
    let mut parents = vec![(0.0, random.random_range(300.0..1200.0))];
    let mut events = Vec::new();
    while let Some((time, expected)) = parents.pop() {
        let mut spent = exponential(random);
        while spent < expected && events.len() < 100_000 {
            let child = time + c * ((1.0 - within * spent / expected).powf(1.0 / (1.0 - p)) - 1.0);
            let excess = (exponential(random) / beta) % (mainshock - LEAST);
            if child <= 8.0 {
                events.push((child, listed(excess)));
                parents.push((child, own * within * (alpha * excess).exp()));
            }
            spent += exponential(random);
        }
    }
    (listed(mainshock - LEAST), events)
}

/// The events are missed by the rule of Helmstetter, Kagan and Jackson (2006), which the forecast does not assume.
fn day_after(truth: &str, cascades: bool) -> Study {
    Study::of_forecasts(format!("{truth}, forecast for a week"), RANGE_COVERS, 200, move |seed| {
        let (mainshock, events) = sequence(cascades, &mut stream(seed, 0));
        let seen = events
            .iter()
            .copied()
            .filter(|&(time, magnitude)| time <= 1.0 && magnitude >= mainshock - 4.5 - 0.75 * time.log10());
        let first_day = series(1.0, seen.chain([(0.0, mainshock)]))?;
        let options = ForecastOptions::new().paths(400).cap(50_000).seed(!seed);
        let quantiles = forecast_earthquakes(&first_day.into(), None, 7.0, &options)?.quantiles;
        Ok((quantiles, events.iter().filter(|event| event.0 > 1.0).count() as f64))
    })
}

fn slope(count: usize) -> Study {
    Study::new(
        format!("{count} magnitudes rounded to 0.1"),
        &[("b", COVERS), ("b-positive", COVERS)],
        2000,
        move |seed| {
            let mut random = stream(seed, 0);
            let events =
                series(count as f64, (1..=count).map(|time| (time as f64, listed(exponential(&mut random) / LN_10))))?;
            let input = Input::of("", events).reading(pointproc::io::ReadOptions::new().min_mark("2.5"));
            let found = magnitudes::run(&magnitudes::Request::new().input(input), &Context::new())?.json();
            let interval = |key: &str| {
                let ends = serde_json::from_value(found[format!("{key}_interval")].clone()).ok()?;
                Some(Interval::of_value(found[key].as_f64()?, ends, 0.95, 1.0))
            };
            Ok(vec![interval("b"), interval("b_positive")])
        },
    )
}

pub(super) fn studies() -> Vec<Study> {
    let etas = Study::new("ETAS, 500 events rounded to 0.1", &[("b", COVERS)], 200, |seed| {
        let truth = model("etas", "mu=0.5,k=0.02,c=0.01,alpha=1,p=1.4,m0=0,b=1")?;
        let drawn = Simulation::new(&*truth, Window::new(0.0, 450.0)?).seed(seed).run()?;
        let events =
            series(450.0, drawn.trials()[0].iter().map(|event| (event.offset, listed(event.mark.unwrap_or(0.0)))))?;
        Ok(vec![Interval::of_fit(&fit("etas", &events, &FitOptions::new())?, "b", 1.0)])
    });
    let omori = Study::new("`omori`, 600 events", &[("c", COVERS), ("p", COVERS)], 500, |seed| {
        let fitted =
            fit("omori", &simulate(&*model("omori", "mu=1,k=60,c=0.05,p=1.1")?, 100.0, 1, seed)?, &FitOptions::new())?;
        Ok(vec![Interval::of_fit(&fitted, "c", 0.05), Interval::of_fit(&fitted, "p", 1.1)])
    });
    vec![
        slope(100),
        slope(2000),
        etas,
        omori,
        day_after("a day of Omori aftershocks, the early small ones missed", false),
        day_after("a day of ETAS aftershocks, the early small ones missed", true),
    ]
}
