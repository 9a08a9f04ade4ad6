//! Local cross-validation, on a simulated stand-in for the droplet data.

use pointproc::core::stream;
use pointproc::estimate::intensity::{Bandwidth, KernelOptions, Smoother, cross_validation, kernel_intensity};
use pointproc::plot::Figure;
use pointproc::{Events, Window};
use rand::RngExt;

use super::compare::Claim;
use super::{Content, Effort, Item, curve, zip};
use crate::common::Result;

const SPAN: [f64; 2] = [46940.0, 47100.0];
const POINTS: usize = 10_229;

pub const ITEMS: &[Item] = &[
    Item { id: "figure-1", caption: "The global criterion on the simulated stand-in.", compute: criterion },
    Item {
        id: "figure-2",
        caption: "The paper's bandwidth, 1.335.",
        compute: |_| estimate(Bandwidth::Fixed(1.335), "h = 1.335", 0.0..1.0, 5.0),
    },
    Item {
        id: "figure-3",
        caption: "Too wide: the dip is blurred, and both ends sag.",
        compute: |_| estimate(Bandwidth::Fixed(20.0), "h = 20", 2.0..f64::INFINITY, 1.335),
    },
    Item {
        id: "figure-4",
        caption: "Too narrow: mostly noise.",
        compute: |_| estimate(Bandwidth::Fixed(0.1), "h = 0.1", 2.0..f64::INFINITY, 1.335),
    },
    Item {
        id: "figure-5",
        caption: "Local bandwidths, with ε = 1.5. The paper finds little difference from Figure 2.",
        compute: |_| estimate(Bandwidth::Local, "local h", 0.5..2.0, 1.335),
    },
];

/// A Cox process, given its count: six waves of random phase, and a dip. Returns the events and their rate.
fn stand_in() -> Result<(Events, Vec<(f64, f64)>)> {
    let mut random = stream(0, 0);
    let waves = [7.0, 11.0, 17.0, 29.0, 43.0, 71.0].map(|period| (period, random.random::<f64>()));
    let shape = |t: f64| {
        let swell: f64 = waves.iter().map(|(period, phase)| (std::f64::consts::TAU * (t / period + phase)).sin()).sum();
        (0.08 * (swell - 6.0)).exp() * if (46995.0..47015.0).contains(&t) { 0.25 } else { 1.0 }
    };
    let candidates = std::iter::repeat_with(|| (random.random_range(SPAN[0]..SPAN[1]), random.random::<f64>()));
    let times = candidates.filter(|&(t, u)| u < shape(t)).map(|(t, _)| t).take(POINTS).collect();
    let times = pointproc::special::internal::sorted(times);
    let fine = || (0..800).map(|step| SPAN[0] + 0.2 * f64::from(step));
    let scale = POINTS as f64 / (0.2 * fine().map(shape).sum::<f64>());
    Ok((Events::from_times(Window::new(SPAN[0], SPAN[1])?, times)?, fine().map(|t| (t, scale * shape(t))).collect()))
}

fn options() -> KernelOptions {
    KernelOptions::new().smoother(Smoother::Uniform).edge_correction(false).neighbourhood(1.5).raw_bandwidths(true)
}

fn criterion(_: Effort) -> Result<Content> {
    let widths: Vec<f64> = curve(0.1, 5.0, |h| h).map(|(h, _)| h).collect();
    let scores = cross_validation(&stand_in()?.0, &options(), &widths);
    let figure = Figure::new("Cross-validation, simulated stand-in", "bandwidth h", "CV(h)");
    let best = (0..widths.len()).min_by(|&a, &b| scores[a].total_cmp(&scores[b])).unwrap_or(0);
    let claim =
        Claim::simulated("The minimum lies inside the range, at this h", widths[best], (1..120).contains(&best));
    Ok(Content::Figures(vec![figure.line("criterion", zip(&widths, &scores))], vec![claim]))
}

/// The integrated squared error, away from the ends.
fn error(events: &Events, truth: &[(f64, f64)], bandwidth: Bandwidth) -> Result<f64> {
    let found = kernel_intensity(events, &options().bandwidth(bandwidth))?;
    let at = |t: f64| found.value[found.time.partition_point(|&time| time < t)];
    Ok(truth[50..750].iter().map(|&(t, rate)| 0.2 * (at(t) - rate).powi(2)).sum())
}

/// The paper finds `bandwidth` better than `rival`, worse, or much the same. `wanted` puts that as a ratio of errors.
fn estimate(bandwidth: Bandwidth, label: &str, wanted: std::ops::Range<f64>, rival: f64) -> Result<Content> {
    let (events, truth) = stand_in()?;
    let found = kernel_intensity(&events, &options().bandwidth(bandwidth))?;
    let figure = Figure::new(&format!("Intensity, {label}, simulated stand-in"), "position", "intensity");
    let ratio = error(&events, &truth, bandwidth)? / error(&events, &truth, Bandwidth::Fixed(rival))?;
    let range = match wanted.end {
        f64::INFINITY => format!("above {}", wanted.start),
        end => format!("from {} to {end}", wanted.start),
    };
    let text = format!("The squared error over that of h = {rival} is {range}");
    Ok(Content::Figures(
        vec![figure.line("estimate", zip(&found.time, &found.value)).reference("truth", truth)],
        vec![Claim::simulated(text, ratio, wanted.contains(&ratio))],
    ))
}
