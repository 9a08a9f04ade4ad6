//! Chevallier (2013): the Gaussian test of coincidences, under independence and under Hawkes dependence.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use pointproc::Events;
use pointproc::hypothesis::synchrony::{Method, SynchronyOptions, SynchronyTest, poisson_moments, synchrony};
use pointproc::models::{Model, Spec};
use pointproc::plot::Figure;
use pointproc::special::internal::{normal_sf, quantile, sorted};

use super::Paper;
use super::claims::{Claim, Measured};
use super::item::{Content, Effort, Item, curve};
use crate::common::{Result, model, replicate, simulate};

const DELTAS: [f64; 3] = [0.005, 0.01, 0.02];
const LEVEL: f64 = 0.05;
const WINDOW: f64 = 0.1;
const RATES: [f64; 3] = [30.0, 40.0, 25.0];
const CHAIN: [[usize; 2]; 2] = [[0, 1], [1, 2]];
const CONVERGENT: [[usize; 2]; 2] = [[0, 2], [1, 2]];
const LINKED: &[&[usize]] = &[&[0, 1], &[0, 2], &[1, 2], &[0, 1, 2]];
const PAIRED_WITH_FOURTH: &[&[usize]] = &[&[0, 3], &[1, 3], &[2, 3]];
const GROUPS_WITH_FOURTH: &[&[usize]] = &[&[0, 1, 3], &[0, 2, 3], &[1, 2, 3], &[0, 1, 2, 3]];

pub(super) const PAPER: Paper = Paper {
    name: "chevallier",
    title: "Chevallier 2013",
    why: "It prints no table. Under bi-dependence the two pairs stand out more, where the report says less; its own \
          constants show why. A weak indirect link, which it reads as none, is the undecided claim.",
    items: &[
        Item::costly("figure-4", |effort| null_law(100, Rates::True, effort)),
        Item::costly("figure-5", |effort| null_law(100, Rates::Estimated, effort)),
        Item::costly("figure-6", |effort| null_law(5000, Rates::True, effort)),
        Item::costly("figure-7", |effort| null_law(5000, Rates::Estimated, effort)),
        Item::costly("figure-9", |effort| p_values(&*hawkes(CHAIN)?, LINKED, &[], effort)),
        Item::costly("figure-10", |effort| p_values(&*hawkes(CHAIN)?, PAIRED_WITH_FOURTH, PAIRED_WITH_FOURTH, effort)),
        Item::costly("figure-11", |effort| p_values(&*hawkes(CHAIN)?, GROUPS_WITH_FOURTH, &[&[0, 2, 3]], effort)),
        Item::costly("figure-13", |effort| p_values(&*hawkes(CONVERGENT)?, LINKED, &[&[0, 1]], effort)),
        Item::costly("figure-14", |effort| {
            p_values(&*hawkes(CONVERGENT)?, PAIRED_WITH_FOURTH, PAIRED_WITH_FOURTH, effort)
        }),
        Item::costly("figure-15", |effort| p_values(&*hawkes(CONVERGENT)?, GROUPS_WITH_FOURTH, &[&[0, 1, 3]], effort)),
        Item::costly("figure-16", |effort| p_values(&*bi_dependent()?, LINKED, &[&[0, 1]], effort)),
        Item::cheap("figures-13-and-16", comparison),
    ],
};

/// The rates by which the count is standardised.
#[derive(Clone, Copy, PartialEq)]
enum Rates {
    True,
    Estimated,
}

fn bi_dependent() -> Result<Box<dyn Model>> {
    model("bi-dependent", "mu=[12,12,12],edges=[0.01],triples=[[0,1,2]],g=600")
}

/// The statistic under bi-dependence against that of Figure 13. Their powers are both too near 1 to compare.
fn comparison(effort: Effort) -> Result<Content> {
    let processes = [hawkes(CONVERGENT)?, bi_dependent()?];
    let runs = replicate(effort.runs(200), |seed| {
        let run =
            |process: &dyn Model| tested(&simulate(process, WINDOW, 100, seed)?, Method::Gaussian, DELTAS[1], seed);
        Ok([run(&*processes[0])?, run(&*processes[1])?])
    })?;
    let (mut figures, mut claims) = (Vec::new(), Vec::new());
    for group in &LINKED[1..] {
        let statistics = |runs: &[&[Vec<SynchronyTest>; 2]]| {
            [0, 1].map(|process| {
                let tests = runs.iter().flat_map(|run| &run[process]).filter(|test| *test.channels == **group);
                sorted(tests.map(|test| test.statistic).collect())
            })
        };
        let names: Vec<usize> = group.iter().map(|channel| channel + 1).collect();
        let [plain, joint] = statistics(&runs.iter().collect::<Vec<_>>());
        let figure = Figure::new(&format!("Neurons {names:?}"), "share of runs", "statistic")
            .line("Figure 13", curve(0.0, 1.0, |share| quantile(&plain, share)))
            .line("Figure 16", curve(0.0, 1.0, |share| quantile(&joint, share)));
        figures.push(figure);
        let ratio = Measured::of(&runs, |runs| {
            let [plain, joint] = statistics(runs);
            quantile(&joint, 0.5) / quantile(&plain, 0.5)
        });
        let text = |more: &str| format!("{names:?} stands out {more} under bi-dependence (ratio of median statistics)");
        let is_triple = group.len() == 3;
        claims.push(if is_triple {
            Claim::above(text("more"), ratio, 1.0)
        } else {
            Claim::below(text("less"), ratio, 1.0)
        });
    }
    Ok(Content::figures(figures, &claims))
}

fn hawkes(links: [[usize; 2]; 2]) -> Result<Box<dyn Model>> {
    let row = |target| (0..4).map(|source| [30 * u8::from(links.contains(&[source, target]))]).collect::<Vec<_>>();
    let text = format!("mu=[12,12,12,12],edges=[0.01],alpha={:?}", (0..4).map(row).collect::<Vec<_>>());
    Ok(Spec::new("hawkes").with_option("kernel", "step").parse(&text)?.build()?)
}

fn tested(events: &Events, method: Method, delta: f64, seed: u64) -> Result<Vec<SynchronyTest>> {
    let options = SynchronyOptions::new().method(method).resamples(199).seed(!seed).max_order(events.channels());
    Ok(synchrony(events, delta, &options)?.results)
}

/// For each run under independence: the statistic with true moments, that with estimated ones, and the p-value.
/// Two figures share each set of runs.
fn null_runs(trials: usize, runs: usize) -> Result<Vec<[f64; 3]>> {
    static DONE: Mutex<BTreeMap<[usize; 2], Vec<[f64; 3]>>> = Mutex::new(BTreeMap::new());
    let mut done = DONE.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(values) = done.get(&[trials, runs]) {
        return Ok(values.clone());
    }
    let (process, m) = (model("poisson", &format!("rate={RATES:?}"))?, trials as f64);
    let (mean, variance) = poisson_moments(&RATES, WINDOW, DELTAS[2]);
    let values = replicate(runs, |seed| {
        let tests = tested(&simulate(&*process, WINDOW, trials, seed)?, Method::Gaussian, DELTAS[2], seed)?;
        let test = tests.iter().find(|test| test.channels.len() == 3).ok_or("the triple was not tested")?;
        Ok([(test.observed - m * mean) / (m * variance).sqrt(), test.statistic, test.p_value])
    })?;
    done.insert([trials, runs], values.clone());
    Ok(values)
}

/// The share of the sorted values that are at most `x`.
fn share_up_to(values: &[f64], x: f64) -> f64 {
    values.partition_point(|&value| value <= x) as f64 / values.len() as f64
}

fn null_law(trials: usize, rates: Rates, effort: Effort) -> Result<Content> {
    let known = rates == Rates::True;
    let (curves, runs) = (if trials > 100 { 1 } else { 10 }, effort.runs(5000));
    let all = null_runs(trials, curves * runs)?;
    let column = |runs: &[[f64; 3]], at: usize| sorted(runs.iter().map(|run| run[at]).collect());
    let (n, normal) = (runs as f64, |x: f64| (-x * x / 2.0).exp() / std::f64::consts::TAU.sqrt());
    let (width, pooled) = (1.06 * n.powf(-0.2), column(&all, usize::from(!known)));
    let mut density = Figure::new(&format!("Density, {trials} trials"), "statistic", "density");
    let axis = if known { "statistic" } else { "p-value" };
    let mut law = Figure::new(&format!("Distribution function, {trials} trials"), axis, "probability");
    let mut distance = 0.0;
    for (index, part) in all.chunks(runs).enumerate() {
        let (values, p) = (column(part, usize::from(!known)), column(part, 2));
        let label = if index == 0 { "simulated (each colour)" } else { "" };
        let smoothed = |x: f64| values.iter().map(|value| normal((x - value) / width)).sum::<f64>() / (n * width);
        density = density.line(label, curve(-4.0, 4.0, smoothed));
        let (low, high, shown) = if known { (-4.0, 4.0, &values) } else { (0.0, 1.0, &p) };
        law = law.line(label, curve(low, high, |x| share_up_to(shown, x)));
        let target = |x: f64| if curves > 1 { share_up_to(&pooled, x) } else { normal_sf(-x) };
        distance = values.iter().map(|&x| (share_up_to(&values, x) - target(x)).abs()).fold(distance, f64::max);
    }
    let density = density.reference("standard normal", curve(-4.0, 4.0, normal));
    let figures = if known {
        vec![law.reference("standard normal", curve(-4.0, 4.0, |x| normal_sf(-x))), density]
    } else {
        vec![density, law.reference("uniform", [(0.0, 0.0), (1.0, 1.0)])]
    };
    let text = if curves > 1 { "The curves agree with each other" } else { "The law is the standard normal" };
    // The 0.1% point of Kolmogorov's distance.
    let critical = 1.95 / n.sqrt();
    let text = format!("{text}: Kolmogorov's distance is under {critical:.4}");
    Ok(Content::figures(figures, &[Claim::below(text, Measured::statistic(distance, runs), critical)]))
}

/// Sorted p-values for each group. The report finds dependence in all but those in `free`.
fn p_values(process: &dyn Model, groups: &[&[usize]], free: &[&[usize]], effort: Effort) -> Result<Content> {
    let designs: Vec<_> =
        DELTAS.map(|delta| (Method::Gaussian, delta)).into_iter().chain([(Method::Permutation, DELTAS[1])]).collect();
    let runs = replicate(effort.runs(200), |seed| {
        let events = simulate(process, WINDOW, 100, seed)?;
        designs.iter().map(|&(method, delta)| tested(&events, method, delta, seed)).collect::<Result<Vec<_>>>()
    })?;
    // The runs of a figure are too few to tell a level of 5% from one of 9%.
    let gaussian = replicate(effort.runs(4000), |seed| {
        tested(&simulate(process, WINDOW, 100, seed)?, Method::Gaussian, DELTAS[1], seed)
    })?;
    let panel = |group: &&[usize]| {
        let names: Vec<usize> = group.iter().map(|channel| channel + 1).collect();
        let p_value = |tests: &Vec<SynchronyTest>| {
            tests.iter().find(|test| *test.channels == **group).map_or(1.0, |test| test.p_value)
        };
        let of = |design: usize| sorted(runs.iter().map(|run| p_value(&run[design])).collect());
        let mut figure = Figure::new(&format!("Neurons {names:?}"), "share of runs", "p-value");
        for (design, (method, delta)) in designs.iter().enumerate() {
            let p = of(design);
            let quantiles = curve(0.0, 1.0, |x| p[(x * (p.len() - 1) as f64) as usize]);
            figure = figure.line(&format!("{method:?}, δ = {delta}"), quantiles);
        }
        let rejected = Measured::share(gaussian.iter().map(|tests| p_value(tests) <= LEVEL), LEVEL);
        let claim = if free.contains(group) {
            Claim::within(format!("{names:?} is rejected in about 5% of runs: 2.5% to 7.5%"), rejected, 0.025..0.075)
        } else {
            Claim::above(format!("{names:?} is rejected in more than 5% of runs"), rejected, LEVEL)
        };
        (figure.reference("independence", [(0.0, 0.0), (1.0, 1.0)]), claim)
    };
    let (figures, claims): (_, Vec<_>) = groups.iter().map(panel).unzip();
    Ok(Content::figures(figures, &claims))
}
