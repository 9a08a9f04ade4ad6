//! Whether the findings of `analyze` are the true ones, on mixtures of effects that the additive model did not make.

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use pointproc::core::subseed;
use pointproc::models::Spec;
use pointproc::simulate::Simulation;
use pointproc::{AnalyzeOptions, Event, Events, Trial, Window, analyze};

use super::outcome::{FEWEST_RUNS, Outcome, Promise, Share};
use crate::common::{Result, replicate};

/// A process of about one event in a unit of time, whose clock is then made to run at a changing speed.
struct Mixture {
    truth: &'static [&'static str],
    model: &'static str,
    parameters: &'static str,
    /// The logarithm of that speed, at each share of the trial.
    speed: fn(f64) -> f64,
    trials: usize,
    /// The most by which the logarithm of a trial's speed is off.
    spread: f64,
}

const STEADY: Mixture =
    Mixture { truth: &[], model: "poisson", parameters: "rate=1", speed: |_| 0.0, trials: 1, spread: 0.0 };
const BURSTS: Mixture = Mixture { model: "hawkes", parameters: "mu=0.6,alpha=2,beta=5", ..STEADY };
const REGULAR: Mixture = Mixture { model: "gamma-renewal", parameters: "shape=2.5,scale=0.4", ..STEADY };

fn trend(share: f64) -> f64 {
    1.2 * share
}

fn cycle(share: f64) -> f64 {
    0.6 * (TAU * 23.4 * share).sin()
}

fn response(share: f64) -> f64 {
    1.3 * (-((share - 0.4) / 0.06).powi(2)).exp()
}

const MIXTURES: [Mixture; 14] = [
    STEADY,
    Mixture { truth: &["clustering"], ..BURSTS },
    Mixture { truth: &["trend", "cycle"], speed: |share| trend(share) + cycle(share), ..STEADY },
    Mixture { truth: &["trend", "clustering"], speed: trend, ..BURSTS },
    Mixture { truth: &["trend", "refractory"], speed: trend, ..REGULAR },
    Mixture { truth: &["cycle", "clustering"], speed: cycle, ..BURSTS },
    Mixture { truth: &["cycle", "refractory"], speed: cycle, ..REGULAR },
    Mixture { truth: &["trend", "cycle", "clustering"], speed: |share| trend(share) + cycle(share), ..BURSTS },
    Mixture {
        truth: &["refractory", "memory"],
        model: "autoregressive",
        parameters: "mu=0,scale=0.15,phi1=0.5",
        ..STEADY
    },
    Mixture { truth: &["response"], speed: response, trials: 20, ..STEADY },
    Mixture { truth: &["response", "refractory"], speed: response, trials: 20, ..REGULAR },
    Mixture { truth: &["response", "units-differ"], speed: response, trials: 20, spread: 0.6, ..STEADY },
    Mixture { truth: &["response", "clustering"], speed: response, trials: 20, ..BURSTS },
    Mixture {
        truth: &["response", "link"],
        parameters: "mu=[0.45,0.35],alpha=[[0,0],[2,0]],beta=5",
        speed: response,
        trials: 20,
        ..BURSTS
    },
];

/// The steps in which the clock's speed is integrated.
const STEPS: usize = 4000;

impl Mixture {
    fn trial(&self, index: usize, length: f64, seed: u64) -> Result<Trial> {
        let model = Spec::new(self.model).parse(self.parameters)?.build()?;
        let mut passed = vec![0.0];
        for step in 0..STEPS {
            passed.push(passed[step] + (self.speed)((step as f64 + 0.5) / STEPS as f64).exp());
        }
        let own_length = length * (self.spread * (2.0 * (index as f64 + 0.5) / self.trials as f64 - 1.0)).exp();
        let events = Simulation::new(&*model, Window::new(0.0, own_length)?).seed(subseed(seed, index as u64)).run()?;
        let warp = |event: Event| {
            let amount = event.offset / own_length * passed[STEPS];
            let step = passed.partition_point(|&sum| sum < amount).clamp(1, STEPS) - 1;
            let share = (step as f64 + (amount - passed[step]) / (passed[step + 1] - passed[step])) / STEPS as f64;
            Event::new(length * share.min(1.0), event.channel, None)
        };
        Ok(Trial::from_events(Window::new(0.0, length)?, events.trials()[0].iter().map(warp))?)
    }

    /// The kinds of finding in each run.
    fn findings(&self, size: usize, runs: usize) -> Result<Vec<BTreeSet<&'static str>>> {
        let channels = Spec::new(self.model).parse(self.parameters)?.build()?.channels();
        replicate(runs, |seed| {
            let trials = (0..self.trials).map(|index| self.trial(index, (size / self.trials) as f64, seed));
            let events = Events::new(trials.collect::<Result<_>>()?, channels)?;
            let analysis = analyze(&events.into(), &AnalyzeOptions::new().replicates(0))?;
            Ok(analysis.findings.iter().map(|finding| finding.kind.name()).collect())
        })
    }

    /// The shares of runs with exactly the true findings, and with a false one.
    fn shares(&self, found: &[BTreeSet<&str>]) -> [Share; 2] {
        let truth: BTreeSet<&str> = self.truth.iter().copied().collect();
        [
            Share::of(found.iter().map(|kinds| *kinds == truth)),
            Share::of(found.iter().map(|kinds| !kinds.is_subset(&truth))),
        ]
    }
}

pub(super) fn run(most: usize) -> Result<Vec<Outcome>> {
    let mut outcomes = Vec::new();
    for mixture in &MIXTURES {
        let found = mixture.findings(1000, FEWEST_RUNS.min(most))?;
        let [exact, false_one] = mixture.shares(&found);
        let kinds: BTreeSet<&str> = found.iter().flatten().chain(mixture.truth).copied().collect();
        let fault = |kind: &str| {
            let is_true = mixture.truth.contains(&kind);
            let count = found.iter().filter(|kinds| kinds.contains(kind) != is_true).count();
            (count > 0).then(|| format!("{} {kind} {count}", if is_true { "missed" } else { "false" }))
        };
        let faults: Vec<String> = kinds.into_iter().filter_map(fault).collect();
        let truth = if mixture.truth.is_empty() { "none".into() } else { mixture.truth.join(" + ") };
        let truth = format!("{truth}, 1000 events");
        outcomes.push(
            Outcome::new(&truth, "exactly these findings", Promise::at_least(0.85), exact).with(faults.join("; ")),
        );
        outcomes.push(Outcome::new(&truth, "a false finding", Promise::at_most(0.1), false_one));
    }
    Ok(outcomes)
}
