//! Abi-Zeid (1998): a yearly intensity under a circular prior.

use std::f64::consts::TAU;

use pointproc::estimate::intensity::{CircularOptions, Curve, Folded, circular};
use pointproc::models::Model;
use pointproc::plot::Figure;
use pointproc::special::internal::integrate;

use super::compare::{Claim, Ours, against};
use super::{Content, Effort, Item, curve, zip};
use crate::common::{Result, model, replicate, simulate};

pub const ITEMS: &[Item] = &[
    Item {
        id: "table-1",
        caption: "The mean over the bins of the estimated daily rate divided by the number of years, which is what the \
            report calls the mean variance. It ran once; ours is the mean of 100 runs. `known` is 1 where the prior mean \
            is the truth.",
        compute: variances,
    },
    Item {
        id: "figure-7",
        caption: "The true intensity.",
        compute: |_| {
            let figure = Figure::new("The true intensity", "day of the year", "events a day");
            let process = process()?;
            let rate = process.as_rate().ok_or("the process is not Poisson")?;
            let drawn = || curve(0.0, 365.0, |day| rate.rate(0.0, day));
            let claim = Claim::follows("0.01·exp(2 sin(2πt/365 + 1))", drawn().map(|(day, rate)| (rate, truth(day))));
            Ok(Content::Figures(vec![figure.line("truth", drawn())], vec![claim]))
        },
    },
    Item { id: "figure-8", caption: "15 years, prior mean known.", compute: |_| figures(15.0, true) },
    Item { id: "figure-9", caption: "55 years, prior mean known.", compute: |_| figures(55.0, true) },
    Item { id: "figure-10", caption: "15 years, prior mean unknown.", compute: |_| figures(15.0, false) },
    Item { id: "figure-11", caption: "55 years, prior mean unknown.", compute: |_| figures(55.0, false) },
];

fn truth(day: f64) -> f64 {
    0.01 * (2.0 * (TAU * day / 365.0 + 1.0).sin()).exp()
}

fn process() -> Result<Box<dyn Model>> {
    model("periodic", &format!("period=365,a0={},cos1={},sin1={}", 0.01f64.ln(), 2.0 * 1f64.sin(), 2.0 * 1f64.cos()))
}

/// The true mean rate in each bin.
fn means(bins: usize) -> Vec<f64> {
    let width = 365.0 / bins as f64;
    (0..bins).map(|bin| integrate(bin as f64 * width, (bin + 1) as f64 * width, 1, truth) / width).collect()
}

fn estimate(years: f64, bins: usize, known: bool, seed: u64) -> Result<Curve> {
    let events = simulate(&*process()?, 365.0 * years, 1, seed)?;
    let options = if known { CircularOptions::new().prior_rates(means(bins)) } else { CircularOptions::new() };
    Ok(circular(&Folded::new(&events, 365.0, 0.0, bins)?, &options)?.curve)
}

fn variances(effort: Effort) -> Result<Content> {
    against("abi-zeid-table-1", 3, |key| {
        let run = |seed| {
            Ok(estimate(key[0], key[1] as usize, key[2] > 0.0, seed)?.value.iter().sum::<f64>() / key[1] / key[0])
        };
        Ok(vec![Ours::mean_and_sd(&replicate(effort.runs(100), run)?, 1, f64::NAN)[0]])
    })
}

fn figures(years: f64, known: bool) -> Result<Content> {
    let mut claims = Vec::new();
    let panel = |bins: usize| {
        let found = estimate(years, bins, known, 0)?;
        let inside = means(bins)
            .into_iter()
            .enumerate()
            .filter(|&(bin, rate)| (found.lower[bin]..found.upper[bin]).contains(&rate));
        let share = inside.count() as f64 / bins as f64;
        let holds = share > 0.95 - 4.0 * (0.95 * 0.05 / bins as f64).sqrt();
        claims.push(Claim::simulated(format!("The band holds the truth in 95% of {bins} bins"), share, holds));
        Ok(Figure::new(&format!("{years} years, {bins} bins"), "day of the year", "events a day")
            .band("95% band", (0..found.time.len()).map(|bin| (found.time[bin], found.lower[bin], found.upper[bin])))
            .points("estimate", zip(&found.time, &found.value))
            .reference("truth", curve(0.0, 365.0, truth)))
    };
    let panels = [12, 26].map(panel).into_iter().collect::<Result<_>>()?;
    Ok(Content::Figures(panels, claims))
}
