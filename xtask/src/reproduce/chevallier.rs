//! Chevallier (2013): the Gaussian test of coincidences, under independence and under Hawkes dependence.

use pointproc::hypothesis::synchrony::{Method, SynchronyOptions, SynchronyTest, poisson_moments, synchrony};
use pointproc::models::{Model, Spec};
use pointproc::plot::Figure;
use pointproc::special::internal::{normal_sf, sorted};

use super::{Content, Effort, Item, curve};
use crate::common::{Result, model, replicate, simulate};

const DELTA: f64 = 0.02;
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
            standardised by its true moments, over 5,000 runs. The report overlays ten such curves; we draw one.",
        compute: |effort| null_law(100, true, effort.runs(5000)),
    },
    Item {
        id: "figure-5",
        caption: "As Figure 4, with estimated rates.",
        compute: |effort| null_law(100, false, effort.runs(5000)),
    },
    Item {
        id: "figure-6",
        caption: "As Figure 4, with 5,000 trials, and a fifth of the report's runs.",
        compute: |effort| null_law(5000, true, effort.runs(1000)),
    },
    Item {
        id: "figure-7",
        caption: "As Figure 6, with estimated rates.",
        compute: |effort| null_law(5000, false, effort.runs(1000)),
    },
    Item {
        id: "figure-9",
        caption: "Four neurons at 12 Hz. A spike of 1 adds 30 Hz to 2 for 10 ms, and one of 2 does so to 3. Sorted \
            p-values of 500 runs; a curve under the diagonal means that dependence is found. Our permutation \
            test, with 199 permutations, is drawn beside the report's Gaussian one.",
        compute: |effort| p_values(&*hawkes(CHAIN)?, LINKED, effort),
    },
    Item {
        id: "figure-10",
        caption: "As Figure 9, for pairs with the independent neuron 4.",
        compute: |effort| p_values(&*hawkes(CHAIN)?, PAIRED_WITH_FOURTH, effort),
    },
    Item {
        id: "figure-11",
        caption: "As Figure 9, for larger groups with neuron 4.",
        compute: |effort| p_values(&*hawkes(CHAIN)?, GROUPS_WITH_FOURTH, effort),
    },
    Item {
        id: "figure-13",
        caption: "As Figure 9, but 1 and 2 both excite 3.",
        compute: |effort| p_values(&*hawkes(CONVERGENT)?, LINKED, effort),
    },
    Item {
        id: "figure-14",
        caption: "As Figure 13, for pairs with neuron 4.",
        compute: |effort| p_values(&*hawkes(CONVERGENT)?, PAIRED_WITH_FOURTH, effort),
    },
    Item {
        id: "figure-15",
        caption: "As Figure 13, for larger groups with neuron 4.",
        compute: |effort| p_values(&*hawkes(CONVERGENT)?, GROUPS_WITH_FOURTH, effort),
    },
    Item {
        id: "figure-16",
        caption: "Neuron 3 gains 600 Hz only while 1 and 2 have both fired in the last 10 ms.",
        compute: |effort| {
            p_values(&*model("bi-dependent", "mu=[12,12,12],edges=[0.01],triples=[[0,1,2]],g=600")?, LINKED, effort)
        },
    },
];

fn hawkes(links: [[usize; 2]; 2]) -> Result<Box<dyn Model>> {
    let row = |target| (0..4).map(|source| [30 * u8::from(links.contains(&[source, target]))]).collect::<Vec<_>>();
    let text = format!("mu=[12,12,12,12],edges=[0.01],alpha={:?}", (0..4).map(row).collect::<Vec<_>>());
    Ok(Spec::new("hawkes").with_option("kernel", "step").parse(&text)?.build()?)
}

fn tested(
    process: &dyn Model,
    (method, trials): (Method, usize),
    seed: u64,
    group: &[&[usize]],
) -> Result<Vec<Option<SynchronyTest>>> {
    let options = SynchronyOptions::new().method(method).resamples(199).seed(!seed).max_order(process.channels());
    let results = synchrony(&simulate(process, WINDOW, trials, seed)?, DELTA, &options)?.results;
    Ok(group.iter().map(|&channels| results.iter().find(|test| *test.channels == *channels).cloned()).collect())
}

fn null_law(trials: usize, known: bool, runs: usize) -> Result<Content> {
    let (process, m) = (model("poisson", &format!("rate={RATES:?}"))?, trials as f64);
    let (mean, variance) = poisson_moments(&RATES, WINDOW, DELTA);
    let values = sorted(replicate(runs, |seed| {
        let test = tested(&*process, (Method::Gaussian, trials), seed, &[&[0, 1, 2]])?
            .remove(0)
            .ok_or("the triple was not tested")?;
        Ok(if known { (test.observed - m * mean) / (m * variance).sqrt() } else { test.statistic })
    })?);
    let (n, normal) = (runs as f64, |x: f64| (-x * x / 2.0).exp() / std::f64::consts::TAU.sqrt());
    let width = 1.06 * n.powf(-0.2);
    let smoothed = |x: f64| values.iter().map(|value| normal((x - value) / width)).sum::<f64>() / (n * width);
    Ok(Content::Figures(vec![
        Figure::new(&format!("Distribution function, {trials} trials"), "statistic", "probability")
            .line("simulated", curve(-4.0, 4.0, |x| values.partition_point(|&value| value <= x) as f64 / n))
            .reference("standard normal", curve(-4.0, 4.0, |x| normal_sf(-x))),
        Figure::new(&format!("Density, {trials} trials"), "statistic", "density")
            .line("simulated", curve(-4.0, 4.0, smoothed))
            .reference("standard normal", curve(-4.0, 4.0, normal)),
    ]))
}

fn p_values(process: &dyn Model, groups: &[&[usize]], effort: Effort) -> Result<Content> {
    let run = |design| Ok((design, replicate(effort.runs(500), |seed| tested(process, design, seed, groups))?));
    let all = [(Method::Gaussian, 100), (Method::Gaussian, 500), (Method::Permutation, 100)]
        .map(run)
        .into_iter()
        .collect::<Result<Vec<_>>>()?;
    let panel = |(place, group): (usize, &&[usize])| {
        let names: Vec<usize> = group.iter().map(|channel| channel + 1).collect();
        let mut figure = Figure::new(&format!("Neurons {names:?}"), "share of runs", "p-value");
        for ((method, trials), runs) in &all {
            let p = sorted(runs.iter().map(|tests| tests[place].as_ref().map_or(1.0, |test| test.p_value)).collect());
            figure = figure.line(
                &format!("{method:?}, {trials} trials"),
                curve(0.0, 1.0, |x| p[(x * (p.len() - 1) as f64) as usize]),
            );
        }
        figure.reference("independence", [(0.0, 0.0), (1.0, 1.0)])
    };
    Ok(Content::Figures(groups.iter().enumerate().map(panel).collect()))
}
