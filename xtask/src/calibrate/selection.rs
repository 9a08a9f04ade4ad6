//! The confusion matrix of `analyze`.

use std::collections::BTreeSet;

use pointproc::simulate::Simulation;
use pointproc::{AnalyzeOptions, Window, analyze};

use super::Share;
use crate::common::{Result, model, replicate, table};

const TRUTHS: [(&str, &str); 7] = [
    ("poisson", "rate=1"),
    ("power-law", "shape=0.6,scale=1"),
    ("mino", "mu=1.4,alpha=2,beta=8"),
    ("mino", "mu=2.4,alpha=-0.9,beta=10"),
    ("hawkes", "mu=1,alpha=1.5,beta=3"),
    ("gamma-renewal", "shape=3,scale=1"),
    ("periodic", "period=7,a0=0,cos1=0.8,sin1=0"),
];

fn choices(name: &str, parameters: &str, size: usize, runs: usize) -> Result<Vec<&'static str>> {
    let process = model(name, parameters)?;
    replicate(runs, |seed| {
        let events = Simulation::new(&*process, Window::new(0.0, 1e9)?).count(size).seed(seed).run()?;
        Ok(analyze(&events.into(), &AnalyzeOptions::new().replicates(0))?.candidates[0].name)
    })
}

pub fn report() -> Result<String> {
    let mut rows = Vec::new();
    for ((name, parameters), size) in
        TRUTHS.into_iter().flat_map(|truth| [100, 1000, 2000, 10_000].map(|size| (truth, size)))
    {
        eprintln!("analyze on {name}, {size} events");
        let chosen = choices(name, parameters, size, 100)?;
        let share = |name: &str| Share::of(chosen.iter().map(|&best| best == name));
        let others: BTreeSet<_> = chosen.iter().filter(|&&best| best != name).collect();
        let others: Vec<_> = others.into_iter().map(|other| format!("{other} {}", share(other))).collect();
        rows.push(format!("{name} ({parameters}) | {size} | {} | {}", share(name), others.join("; ")));
    }
    Ok(format!(
        "## The model that `analyze` picks\n\nPercent of 100 runs.\n\n{}",
        table("truth | events | the truth | others", rows)
    ))
}

#[test]
fn analyze_picks_the_true_family() {
    for (name, parameters) in TRUTHS {
        let right = Share::of(choices(name, parameters, 2000, 60).unwrap().into_iter().map(|best| best == name));
        assert!(right.value >= 0.85, "{name} ({parameters}): {right}");
    }
}
