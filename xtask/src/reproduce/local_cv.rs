//! Local cross-validation, on simulated stand-ins for the droplet data.

use std::f64::consts::TAU;
use std::ops::Range;

use pointproc::core::stream;
use pointproc::estimate::intensity::{Bandwidth, Curve, KernelOptions, Smoother, cross_validation, kernel_intensity};
use pointproc::plot::Figure;
use pointproc::special::internal::sorted;
use pointproc::{Events, Window};
use rand::RngExt;

use super::Paper;
use super::claims::{Claim, Measured};
use super::item::{Content, Effort, Item, curve, zip};
use crate::common::{Result, replicate};

pub(super) const PAPER: Paper = Paper {
    name: "local-cv",
    title: "Local cross-validation",
    why: "It prints no table, and its data are not public. The claims are judged on simulated stand-ins alone.",
    items: &[
        Item::cheap("figure-1", criterion),
        Item::cheap("figure-2", dip),
        Item::cheap("figure-3", |effort| against_the_chosen(Bandwidth::Fixed(20.0), "h = 20", WORSE, effort)),
        Item::cheap("figure-4", |effort| against_the_chosen(Bandwidth::Fixed(0.1), "h = 0.1", WORSE, effort)),
        Item::cheap("figure-5", |effort| against_the_chosen(Bandwidth::Local, "local h", SIMILAR, effort)),
    ],
};

const SPAN: Range<f64> = 46940.0..47100.0;
const DIP: Range<f64> = 46995.0..47015.0;
const POINTS: usize = 10_229;
/// The bandwidth that the paper chooses.
const CHOSEN: Bandwidth = Bandwidth::Fixed(1.335);
const STAND_INS: usize = 40;
/// The step of the grid on which errors are summed, and the margin that it leaves for the sag at the ends.
const STEP: f64 = 0.2;
const MARGIN: f64 = 10.0;

/// How the paper reads a figure, put as a ratio of squared errors.
struct Reading {
    words: &'static str,
    ratios: Range<f64>,
}

const WORSE: Reading = Reading { words: "larger than", ratios: 1.0..f64::INFINITY };
const SIMILAR: Reading = Reading { words: "within a factor of 2 of", ratios: 0.5..2.0 };

/// A Cox process, given its count: six waves of random phase, and a dip.
struct StandIn {
    events: Events,
    truth: Vec<(f64, f64)>,
}

impl StandIn {
    fn new(seed: u64) -> Result<Self> {
        let mut random = stream(seed, 0);
        let waves = [7.0, 11.0, 17.0, 29.0, 43.0, 71.0].map(|period| (period, random.random::<f64>()));
        // At most 1, so that it is the chance of keeping a uniform point.
        let shape = |place: f64| {
            let swell: f64 = waves.iter().map(|(period, phase)| (TAU * (place / period + phase)).sin()).sum();
            (0.08 * (swell - 6.0)).exp() * if DIP.contains(&place) { 0.25 } else { 1.0 }
        };
        let mut places = Vec::new();
        while places.len() < POINTS {
            let place = random.random_range(SPAN);
            if random.random::<f64>() < shape(place) {
                places.push(place);
            }
        }
        let grid =
            || (0..((SPAN.end - SPAN.start) / STEP).round() as u32).map(|step| SPAN.start + STEP * f64::from(step));
        let scale = POINTS as f64 / (STEP * grid().map(shape).sum::<f64>());
        let events = Events::from_times(Window::new(SPAN.start, SPAN.end)?, sorted(places))?;
        Ok(Self { events, truth: grid().map(|place| (place, scale * shape(place))).collect() })
    }

    fn all(effort: Effort) -> Result<Vec<Self>> {
        replicate(effort.runs(STAND_INS), Self::new)
    }

    fn estimate(&self, bandwidth: Bandwidth) -> Result<Curve> {
        Ok(kernel_intensity(&self.events, &options().bandwidth(bandwidth))?)
    }

    /// The integrated squared error, away from the ends.
    fn error(&self, bandwidth: Bandwidth) -> Result<f64> {
        let found = self.estimate(bandwidth)?;
        let at = |place: f64| found.value[found.time.partition_point(|&time| time < place)];
        let inside = self.truth.iter().filter(|(place, _)| (SPAN.start + MARGIN..SPAN.end - MARGIN).contains(place));
        Ok(inside.map(|&(place, rate)| STEP * (at(place) - rate).powi(2)).sum())
    }

    fn figure(&self, bandwidth: Bandwidth, label: &str) -> Result<Figure> {
        let found = self.estimate(bandwidth)?;
        Ok(Figure::new(&format!("Intensity, {label}, simulated stand-in"), "position", "intensity")
            .line("estimate", zip(&found.time, &found.value))
            .reference("truth", self.truth.clone()))
    }
}

/// The paper's estimator.
fn options() -> KernelOptions {
    KernelOptions::new().smoother(Smoother::Uniform).edge_correction(false).neighbourhood(1.5).raw_bandwidths(true)
}

fn place_of_lowest(values: &[f64]) -> usize {
    (0..values.len()).min_by(|&a, &b| values[a].total_cmp(&values[b])).unwrap_or(0)
}

fn criterion(effort: Effort) -> Result<Content> {
    let widths: Vec<f64> = curve(0.1, 5.0, |width| width).map(|(width, _)| width).collect();
    let scores = replicate(effort.runs(STAND_INS), |seed| {
        Ok(cross_validation(&StandIn::new(seed)?.events, &options(), &widths))
    })?;
    let is_inside = scores.iter().map(|scores| (1..widths.len() - 1).contains(&place_of_lowest(scores)));
    let text = "The share of stand-ins whose criterion has its minimum between 0.1 and 5 is over a half";
    let figure = Figure::new("Cross-validation, simulated stand-in", "bandwidth h", "CV(h)");
    let figure = figure.line("criterion", zip(&widths, &scores[0]));
    Ok(Content::figures(vec![figure], &[Claim::above(text, Measured::share(is_inside, 0.5), 0.5)]))
}

fn dip(effort: Effort) -> Result<Content> {
    let stand_ins = StandIn::all(effort)?;
    let estimates = stand_ins.iter().map(|stand_in| stand_in.estimate(CHOSEN)).collect::<Result<Vec<_>>>()?;
    let finds_it = estimates.iter().map(|found| DIP.contains(&found.time[place_of_lowest(&found.value)]));
    let text = "The share of stand-ins whose estimate is lowest in the dip is over a half";
    let claim = Claim::above(text, Measured::share(finds_it, 0.5), 0.5);
    Ok(Content::figures(vec![stand_ins[0].figure(CHOSEN, "h = 1.335")?], &[claim]))
}

fn against_the_chosen(bandwidth: Bandwidth, label: &str, reading: Reading, effort: Effort) -> Result<Content> {
    let stand_ins = StandIn::all(effort)?;
    let errors = stand_ins.iter().map(|stand_in| Ok((stand_in.error(bandwidth)?, stand_in.error(CHOSEN)?)));
    let ratio = Measured::of(&errors.collect::<Result<Vec<_>>>()?, |errors| {
        errors.iter().map(|(own, _)| own).sum::<f64>() / errors.iter().map(|(_, chosen)| chosen).sum::<f64>()
    });
    let text = format!("With {label} the squared error is {} that of h = 1.335 (ratio)", reading.words);
    let claim = Claim::within(text, ratio, reading.ratios);
    Ok(Content::figures(vec![stand_ins[0].figure(bandwidth, label)?], &[claim]))
}
