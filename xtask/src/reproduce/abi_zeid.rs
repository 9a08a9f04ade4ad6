//! Abi-Zeid (1998): a yearly intensity under a circular prior.

use std::f64::consts::TAU;

use pointproc::estimate::intensity::{CircularOptions, Curve, Folded, circular};
use pointproc::models::Model;
use pointproc::plot::Figure;
use pointproc::special::internal::integrate;

use super::compare::{Claim, Ours, against};
use super::{Content, Effort, Item, curve, zip};
use crate::common::{Result, model, moments, replicate, simulate};

pub const ITEMS: &[Item] = &[
    Item {
        id: "table-1",
        caption: "The mean over the bins of the estimated daily rate divided by the number of years, which is what the \
            report calls the mean variance. It ran once; ours is the mean of 100 runs of its algorithm. `known` is 1 where the prior mean \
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
    Item { id: "figure-8", caption: "15 years, prior mean known.", compute: |effort| figures(15.0, true, effort) },
    Item { id: "figure-9", caption: "55 years, prior mean known.", compute: |effort| figures(55.0, true, effort) },
    Item { id: "figure-10", caption: "15 years, prior mean unknown.", compute: |effort| figures(15.0, false, effort) },
    Item { id: "figure-11", caption: "55 years, prior mean unknown.", compute: |effort| figures(55.0, false, effort) },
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

/// The rounds after which the report stops its algorithm.
const ROUNDS: usize = 5;

/// The report's estimate, our default, and the raw bins.
fn estimates(years: f64, bins: usize, known: bool, seed: u64) -> Result<[Curve; 3]> {
    let folded = Folded::new(&simulate(&*process()?, 365.0 * years, 1, seed)?, 365.0, 0.0, bins)?;
    let options = if known { CircularOptions::new().prior_rates(means(bins)) } else { CircularOptions::new() };
    let published = circular(&folded, &options.clone().joint_mode(ROUNDS))?;
    Ok([published.curve, circular(&folded, &options)?.curve, folded.raw_at(0.95)?])
}

fn variances(effort: Effort) -> Result<Content> {
    against("abi-zeid-table-1", 3, |key| {
        let run = |seed| {
            Ok(estimates(key[0], key[1] as usize, key[2] > 0.0, seed)?[0].value.iter().sum::<f64>() / key[1] / key[0])
        };
        Ok(vec![Ours::mean_and_sd(&replicate(effort.runs(100), run)?, 1, f64::NAN)[0]])
    })
}

fn figures(years: f64, known: bool, effort: Effort) -> Result<Content> {
    let (mut panels, mut claims) = (Vec::new(), Vec::new());
    for bins in [12, 26] {
        let rates = means(bins);
        let runs = replicate(effort.runs(200), |seed| estimates(years, bins, known, seed))?;
        let inside = |[_, found, _]: &[Curve; 3]| {
            (0..bins).filter(|&bin| (found.lower[bin]..found.upper[bin]).contains(&rates[bin])).count() as f64
                / bins as f64
        };
        let (share, spread) = moments(runs.iter().map(inside));
        let holds = share >= 0.95 - 3.0 * spread / (runs.len() as f64).sqrt();
        claims.push(Claim::simulated(format!("Our band holds the truth in at least 95% of {bins} bins"), share, holds));
        let error = |which: usize| -> f64 {
            runs.iter()
                .flat_map(|run| run[which].value.iter().zip(&rates))
                .map(|(found, rate)| (found - rate).powi(2))
                .sum()
        };
        for (which, name) in ["The report's estimate", "Our default"].into_iter().enumerate() {
            let ratio = error(which) / error(2);
            let text = format!("{name} beats the {bins} raw bins; ours is the ratio of squared errors");
            claims.push(Claim::simulated(text, ratio, ratio < 1.0));
        }
        let [published, found, _] = &runs[0];
        let figure = Figure::new(&format!("{years} years, {bins} bins"), "day of the year", "events a day")
            .band("95% band", (0..bins).map(|bin| (found.time[bin], found.lower[bin], found.upper[bin])))
            .points("the report's algorithm", zip(&published.time, &published.value))
            .line("our default", zip(&found.time, &found.value));
        panels.push(figure.reference("truth", curve(0.0, 365.0, truth)));
    }
    Ok(Content::Figures(panels, claims))
}
