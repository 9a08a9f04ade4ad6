//! The confusion matrix of `analyze`.

use std::collections::BTreeSet;

use pointproc::estimate::learners;
use pointproc::models::{Kind, family};
use pointproc::simulate::Simulation;
use pointproc::{AnalyzeOptions, Events, Window, analyze};

use super::outcome::{FEWEST_RUNS, Outcome, Promise, Share};
use crate::common::{Result, model, replicate};

const TRUTHS: [(&str, &str); 7] = [
    ("poisson", "rate=1"),
    ("power-law", "shape=0.6,scale=1"),
    ("mino", "mu=1.4,alpha=2,beta=8"),
    ("mino", "mu=2.4,alpha=-0.9,beta=10"),
    ("hawkes", "mu=1,alpha=1.5,beta=3"),
    ("gamma-renewal", "shape=3,scale=1"),
    ("periodic", "period=7,a0=0,cos1=0.8,sin1=0"),
];

/// The cases above, and the usual example of every other stationary family that `analyze` tries.
fn truths() -> Result<Vec<(&'static str, String)>> {
    let mut truths: Vec<_> = TRUTHS.iter().map(|&(name, parameters)| (name, parameters.to_owned())).collect();
    let plain = Events::from_times(Window::new(0.0, 3.0)?, vec![1.0, 2.0])?;
    for learner in learners().iter().filter(|learner| learner.applies(&plain).is_ok()) {
        let family = family(learner.name())?;
        if !matches!(family.kind(), Kind::Trend | Kind::Mixed) && truths.iter().all(|truth| truth.0 != family.name()) {
            let spec = family.example(1000).0;
            let values = spec.parameters().iter().map(|one| format!("{}={:?}", one.name(), one.values()));
            let listed = values.map(|text| if text.contains(',') { text } else { text.replace(['[', ']'], "") });
            truths.push((family.name(), listed.collect::<Vec<_>>().join(",")));
        }
    }
    Ok(truths)
}

fn choices(name: &str, parameters: &str, size: usize, runs: usize) -> Result<Vec<&'static str>> {
    let process = model(name, parameters)?;
    replicate(runs, |seed| {
        let events = Simulation::new(&*process, Window::new(0.0, 1e9)?).count(size).seed(seed).run()?;
        Ok(analyze(&events.into(), &AnalyzeOptions::new().replicates(0))?.candidates[0].name)
    })
}

pub(super) fn run(most: usize) -> Result<Vec<Outcome>> {
    let outcome = |(name, parameters): (&str, String)| {
        let chosen = choices(name, &parameters, 1000, FEWEST_RUNS.min(most))?;
        let share = |name: &str| Share::of(chosen.iter().map(|&best| best == name));
        let others: BTreeSet<_> = chosen.iter().filter(|&&best| best != name).collect();
        let others: Vec<_> = others.into_iter().map(|other| format!("{other} {}", share(other).hits)).collect();
        let truth = format!("`{name}` ({parameters}), 1000 events");
        Ok(Outcome::new(&truth, "`analyze` picks it", Promise::at_least(0.85), share(name)).with(others.join("; ")))
    };
    truths()?.into_iter().map(outcome).collect()
}
