//! Chevallier (2013): the Gaussian test of coincidences, under independence and under Hawkes dependence.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use pointproc::Events;
use pointproc::hypothesis::synchrony::{Method, SynchronyOptions, SynchronyTest, poisson_moments, synchrony};
use pointproc::models::{Model, Spec};
use pointproc::plot::Figure;
use pointproc::special::internal::{normal_sf, quantile, sorted};

use super::compare::Claim;
use super::{Content, Effort, Item, curve};
use crate::common::{Result, model, replicate, simulate};

const DELTAS: [f64; 3] = [0.005, 0.01, 0.02];
const WINDOW: f64 = 0.1;
const RATES: [f64; 3] = [30.0, 40.0, 25.0];
const CHAIN: [[usize; 2]; 2] = [[0, 1], [1, 2]];
const CONVERGENT: [[usize; 2]; 2] = [[0, 2], [1, 2]];
const LINKED: &[&[usize]] = &[&[0, 1], &[0, 2], &[1, 2], &[0, 1, 2]];
const PAIRED_WITH_FOURTH: &[&[usize]] = &[&[0, 3], &[1, 3], &[2, 3]];
const GROUPS_WITH_FOURTH: &[&[usize]] = &[&[0, 1, 3], &[0, 2, 3], &[1, 2, 3], &[0, 1, 2, 3]];

pub const ITEMS: &[Item] = &[
    Item {
        id: "figure-4",
        caption: "Three independent Poisson neurons at 30, 40 and 25 Hz, δ = 0.02 s, 100 trials of 0.1 s: the count \
            standardised by its true moments. Each of the ten curves is from 5,000 runs.",
        compute: |effort| null_law(100, true, effort),
    },
    Item {
        id: "figure-5",
        caption: "As Figure 4, with estimated rates, and the p-values.",
        compute: |effort| null_law(100, false, effort),
    },
    Item {
        id: "figure-6",
        caption: "As Figure 4, with 5,000 trials and one curve.",
        compute: |effort| null_law(5000, true, effort),
    },
    Item {
        id: "figure-7",
        caption: "As Figure 5, with 5,000 trials and one curve.",
        compute: |effort| null_law(5000, false, effort),
    },
    Item {
        id: "figure-9",
        caption: "Four neurons at 12 Hz, 100 trials. A spike of 1 adds 30 Hz to 2 for 10 ms, and one of 2 does so to 3. \
            Sorted p-values of 200 runs at each δ; a curve under the diagonal means that dependence is found. Our \
            permutation test, with 199 permutations, is drawn beside the report's Gaussian one. The claims concern \
            the Gaussian test at 5%, with δ = 0.01 s.",
        compute: |effort| p_values(&*hawkes(CHAIN)?, LINKED, &[], effort),
    },
    Item {
        id: "figure-10",
        caption: "As Figure 9, for pairs with the independent neuron 4.",
        compute: |effort| p_values(&*hawkes(CHAIN)?, PAIRED_WITH_FOURTH, PAIRED_WITH_FOURTH, effort),
    },
    Item {
        id: "figure-11",
        caption: "As Figure 9, for larger groups with neuron 4.",
        compute: |effort| p_values(&*hawkes(CHAIN)?, GROUPS_WITH_FOURTH, &[&[0, 2, 3]], effort),
    },
    Item {
        id: "figure-13",
        caption: "As Figure 9, but 1 and 2 both excite 3.",
        compute: |effort| p_values(&*hawkes(CONVERGENT)?, LINKED, &[&[0, 1]], effort),
    },
    Item {
        id: "figure-14",
        caption: "As Figure 13, for pairs with neuron 4.",
        compute: |effort| p_values(&*hawkes(CONVERGENT)?, PAIRED_WITH_FOURTH, PAIRED_WITH_FOURTH, effort),
    },
    Item {
        id: "figure-15",
        caption: "As Figure 13, for larger groups with neuron 4.",
        compute: |effort| p_values(&*hawkes(CONVERGENT)?, GROUPS_WITH_FOURTH, &[&[0, 1, 3]], effort),
    },
    Item {
        id: "figure-16",
        caption: "Neuron 3 gains 600 Hz only while 1 and 2 have both fired in the last 10 ms.",
        compute: |effort| p_values(&*bi_dependent()?, LINKED, &[&[0, 1]], effort),
    },
    Item {
        id: "figures-13-and-16",
        caption: "The report finds that bi-dependence gives the pairs less power than Figure 13, and the triple more. Nearly \
            every run is rejected under both, so we compare the statistic itself, at δ = 0.01 s; ours is the ratio of its \
            medians. The claim on the pairs does not hold, and the report's own constants say why. They match the mean \
            rate of neuron 3, but under bi-dependence each added spike follows both 1 and 2. A spike of 1 is then \
            followed by 600 × 0.01 × (12 × 0.01) = 0.72 added spikes, against 30 × 0.01 = 0.3 in Figure 13.",
        compute: comparison,
    },
];

fn bi_dependent() -> Result<Box<dyn Model>> {
    model("bi-dependent", "mu=[12,12,12],edges=[0.01],triples=[[0,1,2]],g=600")
}

fn comparison(effort: Effort) -> Result<Content> {
    let runs = |process: Box<dyn Model>| {
        let run = |seed| tested(&simulate(&*process, WINDOW, 100, seed)?, Method::Gaussian, DELTAS[1], seed);
        replicate(effort.runs(200), run)
    };
    let both = [runs(hawkes(CONVERGENT)?)?, runs(bi_dependent()?)?];
    let panel = |group: &&[usize]| {
        let names: Vec<usize> = group.iter().map(|channel| channel + 1).collect();
        let [plain, joint] = both.each_ref().map(|runs| {
            let tests = runs.iter().flatten().filter(|test| *test.channels == **group);
            sorted(tests.map(|test| test.statistic).collect())
        });
        let figure = Figure::new(&format!("Neurons {names:?}"), "share of runs", "statistic")
            .line("Figure 13", curve(0.0, 1.0, |share| quantile(&plain, share)))
            .line("Figure 16", curve(0.0, 1.0, |share| quantile(&joint, share)));
        let ratio = quantile(&joint, 0.5) / quantile(&plain, 0.5);
        let is_triple = group.len() == 3;
        let text = format!("{names:?} stands out {} under bi-dependence", if is_triple { "more" } else { "less" });
        (figure, Claim::simulated(text, ratio, (ratio > 1.0) == is_triple))
    };
    let (figures, claims) = LINKED[1..].iter().map(panel).unzip();
    Ok(Content::Figures(figures, claims))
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

fn null_law(trials: usize, known: bool, effort: Effort) -> Result<Content> {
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
    let claim =
        Claim::simulated(format!("{text}; ours is Kolmogorov's distance"), distance, distance < 1.95 / n.sqrt());
    Ok(Content::Figures(figures, vec![claim]))
}

/// Sorted p-values for each group. The report finds dependence in all but those in `free`.
fn p_values(process: &dyn Model, groups: &[&[usize]], free: &[&[usize]], effort: Effort) -> Result<Content> {
    let designs: Vec<_> =
        DELTAS.map(|delta| (Method::Gaussian, delta)).into_iter().chain([(Method::Permutation, DELTAS[1])]).collect();
    let runs = replicate(effort.runs(200), |seed| {
        let events = simulate(process, WINDOW, 100, seed)?;
        designs.iter().map(|&(method, delta)| tested(&events, method, delta, seed)).collect::<Result<Vec<_>>>()
    })?;
    let panel = |group: &&[usize]| {
        let names: Vec<usize> = group.iter().map(|channel| channel + 1).collect();
        let of = |design: usize| {
            let found = runs.iter().map(|run| run[design].iter().find(|test| *test.channels == **group));
            sorted(found.map(|test| test.map_or(1.0, |test| test.p_value)).collect())
        };
        let mut figure = Figure::new(&format!("Neurons {names:?}"), "share of runs", "p-value");
        for (design, (method, delta)) in designs.iter().enumerate() {
            let p = of(design);
            let quantiles = curve(0.0, 1.0, |x| p[(x * (p.len() - 1) as f64) as usize]);
            figure = figure.line(&format!("{method:?}, δ = {delta}"), quantiles);
        }
        let (rejected, independent) = (share_up_to(&of(1), 0.05), free.contains(group));
        let level = (rejected - 0.05).abs() <= 3.0 * (0.05 * 0.95 / runs.len() as f64).sqrt();
        let text = format!("{names:?} is rejected in {} 5% of runs", if independent { "about" } else { "more than" });
        let claim = Claim::simulated(text, rejected, if independent { level } else { !level && rejected > 0.05 });
        (figure.reference("independence", [(0.0, 0.0), (1.0, 1.0)]), claim)
    };
    let (figures, claims) = groups.iter().map(panel).unzip();
    Ok(Content::Figures(figures, claims))
}
