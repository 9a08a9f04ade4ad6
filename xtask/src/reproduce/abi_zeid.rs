//! Abi-Zeid (1998): a yearly intensity under a circular prior.

use std::f64::consts::TAU;

use pointproc::core::stream;
use pointproc::estimate::intensity::{CircularOptions, Curve, Folded, circular};
use pointproc::models::Model;
use pointproc::plot::Figure;
use pointproc::special::internal::{integrate, sorted};
use pointproc::{Events, Window};
use rand::RngExt;

use super::Paper;
use super::claims::{Claim, Measured};
use super::item::{Content, Effort, Item, curve, zip};
use super::values::{Ours, against};
use crate::common::{Result, model, moments, replicate, simulate};

pub(super) const PAPER: Paper = Paper {
    name: "abi-zeid",
    title: "Abi-Zeid 1998",
    why: "With an unknown mean, the printed variances are too small for the report's own counts of events. With a known \
          one, its algorithm mostly collapses onto the prior mean, which is the truth: that gives the printed values, and tests \
          nothing.",
    items: &[
        Item::costly("table-1", variances),
        Item::cheap("figure-7", |_| true_intensity()),
        Item::costly("figure-8", |effort| figures(15.0, PriorMean::True, effort)),
        Item::costly("figure-9", |effort| figures(55.0, PriorMean::True, effort)),
        Item::costly("figure-10", |effort| figures(15.0, PriorMean::Unknown, effort)),
        Item::costly("figure-11", |effort| figures(55.0, PriorMean::Unknown, effort)),
    ],
};

const YEAR: f64 = 365.0;
/// The rounds after which the report stops its algorithm.
const ROUNDS: usize = 5;

/// Equation 42.
fn truth(day: f64) -> f64 {
    0.01 * (2.0 * (TAU * day / YEAR + 1.0).sin()).exp()
}

fn process() -> Result<Box<dyn Model>> {
    let (cosine, sine) = (2.0 * 1f64.sin(), 2.0 * 1f64.cos());
    model("periodic", &format!("period={YEAR},a0={},cos1={cosine},sin1={sine}", 0.01f64.ln()))
}

fn true_intensity() -> Result<Content> {
    let process = process()?;
    let rate = process.as_rate().ok_or("the process is not Poisson")?;
    let points: Vec<_> = curve(0.0, YEAR, |day| rate.rate(0.0, day)).collect();
    let claim = Claim::follows("0.01·exp(2 sin(2πt/365 + 1))", points.iter().map(|&(day, rate)| (rate, truth(day))));
    let figure = Figure::new("The true intensity", "day of the year", "events a day").line("truth", points);
    Ok(Content::figures(vec![figure], &[claim]))
}

/// The mean of the true rate in each bin, had its season come so many days `late`.
fn bin_rates(bins: usize, late: f64) -> Vec<f64> {
    let width = YEAR / bins as f64;
    let mean = |start: f64| integrate(start - late, start - late + width, 1, truth) / width;
    (0..bins).map(|bin| mean(bin as f64 * width)).collect()
}

#[derive(Clone, Copy, PartialEq)]
enum PriorMean {
    Unknown,
    True,
    /// A control, in which a collapse onto the prior mean would show.
    MonthLate,
}

impl PriorMean {
    fn options(self, bins: usize) -> CircularOptions {
        match self {
            Self::Unknown => CircularOptions::new(),
            Self::True => CircularOptions::new().prior_rates(bin_rates(bins, 0.0)),
            Self::MonthLate => CircularOptions::new().prior_rates(bin_rates(bins, YEAR / 12.0)),
        }
    }
}

/// The process over so many `years`, given that it has `count` events.
fn sample_of_size(years: f64, count: usize, seed: u64) -> Result<Events> {
    let mut random = stream(seed, 0);
    let peak = 0.01 * 2f64.exp();
    let mut days = Vec::new();
    while days.len() < count {
        let day = random.random_range(0.0..YEAR * years);
        if peak * random.random::<f64>() < truth(day) {
            days.push(day);
        }
    }
    Ok(Events::from_times(Window::new(0.0, YEAR * years)?, sorted(days))?)
}

/// Table I: the variance (41) of the report's estimate, averaged over the bins.
fn variances(effort: Effort) -> Result<Content> {
    against("abi-zeid-table-1", 3, |line| {
        let [years, bins, known] = line.keys();
        // The report gives the size of each of its two samples (section 4.1), and the variance depends on little else.
        let count = if years == 15.0 { 130 } else { 460 };
        let prior = if known == 1.0 { PriorMean::True } else { PriorMean::Unknown };
        let options = prior.options(bins as usize).joint_mode(ROUNDS);
        let runs = replicate(effort.runs(100), |seed| {
            let folded = Folded::new(&sample_of_size(years, count, seed)?, YEAR, 0.0, bins as usize)?;
            let (variance, _) = moments(circular(&folded, &options)?.likelihood_variance);
            // The printed (41) leaves out the width of a bin.
            Ok(variance * YEAR / bins)
        })?;
        let ours = Ours::of_draws(&runs);
        // Figures 8 and 9 show that the estimate then mostly collapses onto the truth.
        Ok(vec![if prior == PriorMean::True { ours.foregone() } else { ours }])
    })
}

/// The estimates from one sample.
struct Run {
    /// By the report's algorithm.
    report: Curve,
    default: Curve,
    raw: Curve,
}

fn runs(years: f64, bins: usize, prior: PriorMean, effort: Effort) -> Result<Vec<Run>> {
    let (process, options) = (process()?, prior.options(bins));
    replicate(effort.runs(200), |seed| {
        let folded = Folded::new(&simulate(&*process, YEAR * years, 1, seed)?, YEAR, 0.0, bins)?;
        let report = circular(&folded, &options.clone().joint_mode(ROUNDS))?.curve;
        Ok(Run { report, default: circular(&folded, &options)?.curve, raw: folded.raw() })
    })
}

fn squared_distance(curve: &Curve, rates: &[f64]) -> f64 {
    curve.value.iter().zip(rates).map(|(found, rate)| (found - rate).powi(2)).sum()
}

/// The squared error of an estimate over that of the raw bins.
fn error_ratio(runs: &[Run], estimate: fn(&Run) -> &Curve) -> Measured {
    let rates = bin_rates(runs[0].raw.value.len(), 0.0);
    Measured::of(runs, |runs| {
        let total = |of: fn(&Run) -> &Curve| runs.iter().map(|run| squared_distance(of(run), &rates)).sum::<f64>();
        total(estimate) / total(|run| &run.raw)
    })
}

/// The share of runs in which the report's estimate stays ten times as near to the `prior` rates as the data lie.
fn collapses(runs: &[Run], prior: &[f64]) -> Measured {
    let has_collapsed = |run: &Run| squared_distance(&run.report, prior) < squared_distance(&run.raw, prior) / 100.0;
    Measured::share(runs.iter().map(has_collapsed), 0.5)
}

fn figures(years: f64, prior: PriorMean, effort: Effort) -> Result<Content> {
    let (mut panels, mut claims) = (Vec::new(), Vec::new());
    for bins in [12, 26] {
        let found = runs(years, bins, prior, effort)?;
        let beats = |whose: &str, ratio| {
            Claim::below(
                format!("{bins} bins: {whose} has a smaller squared error than the raw bins (ratio)"),
                ratio,
                1.0,
            )
        };
        let report = beats("the report's estimate", error_ratio(&found, |run| &run.report));
        if prior == PriorMean::True {
            let collapsed = collapses(&found, &bin_rates(bins, 0.0));
            claims.push(if collapsed.value > 0.5 { report.untested() } else { report });
            let text = format!("{bins} bins: it collapses onto the prior mean in over half of the runs");
            claims.push(Claim::above(text, collapsed, 0.5).ours());
            let control = runs(years, bins, PriorMean::MonthLate, effort)?;
            claims.push(beats("with a prior a month late, it", error_ratio(&control, |run| &run.report)).ours());
            claims.push(beats("with that prior, our default", error_ratio(&control, |run| &run.default)).ours());
        } else {
            claims.push(report);
            claims.push(beats("our default", error_ratio(&found, |run| &run.default)).ours());
        }
        let Run { report, default, .. } = &found[0];
        let figure = Figure::new(&format!("{years} years, {bins} bins"), "day of the year", "events a day")
            .band("95% band", (0..bins).map(|bin| (default.time[bin], default.lower[bin], default.upper[bin])))
            .points("the report's algorithm", zip(&report.time, &report.value))
            .line("our default", zip(&default.time, &default.value));
        panels.push(figure.reference("truth", curve(0.0, YEAR, truth)));
    }
    Ok(Content::figures(panels, &claims))
}
