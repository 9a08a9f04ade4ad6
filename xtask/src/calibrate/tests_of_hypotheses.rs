//! Level and power of every registered test, of the goodness-of-fit check and of the synchrony tests.

use pointproc::estimate::{FitOptions, Intervals, fit};
use pointproc::hypothesis::synchrony::{Method, SynchronyOptions, synchrony};
use pointproc::hypothesis::{Test, TestOptions, check_fit, tests};

use super::{SIZES, Share};
use crate::common::{Result, model, replicate, simulate, table};

/// The null and three alternatives, each with a mean rate of about 1 up to time `end`.
fn truths(end: f64) -> [(&'static str, String); 4] {
    [
        ("poisson", "rate=1".into()),
        ("log-linear", format!("a=-0.2,b={}", 0.4 / end)),
        ("hawkes", "mu=0.85,alpha=0.15,beta=1".into()),
        ("mino", "mu=0.87,alpha=0.3,beta=1".into()),
    ]
}

fn rejections(test: &Test, truth: usize, size: usize, runs: usize) -> Result<Share> {
    let units = if test.needs_units() { 20 } else { 1 };
    let end = (size / units) as f64;
    let (name, parameters) = &truths(end)[truth];
    let (process, options) = (model(name, parameters)?, TestOptions::new().replicates(39));
    let options = if test.needs_rate() { options.rate(1.0) } else { options };
    let run =
        |seed| Ok(test.run(&simulate(&*process, end, units, seed)?, &options.clone().seed(!seed))?.p_value <= 0.05);
    Ok(Share::of(replicate(runs, run)?))
}

pub fn report() -> Result<String> {
    let (mut single, mut checks, mut joint) = (Vec::new(), Vec::new(), Vec::new());
    for size in SIZES {
        let (end, runs) = (size as f64, if size > 1000 { 400 } else { 1000 });
        for test in tests() {
            eprintln!("{}, {size} events", test.name());
            let share = |truth| Ok(rejections(test, truth, size, if truth == 0 { runs } else { 100 })?.to_string());
            single.push(format!(
                "{} | {size} | {}",
                test.name(),
                (0..4).map(share).collect::<Result<Vec<_>>>()?.join(" | ")
            ));
        }
        for (name, parameters) in truths(end) {
            eprintln!("check of {name}, {size} events");
            let process = model(name, &parameters)?;
            let share = |fitted: &str| {
                let run = |seed| {
                    let events = simulate(&*process, end, 1, seed)?;
                    let found = fit(fitted, &events, &FitOptions::new().intervals(Intervals::Wald))?;
                    Ok(check_fit(&found, &events, &TestOptions::new().replicates(39).seed(!seed))?.p_value <= 0.05)
                };
                replicate(200, run).map(Share::of)
            };
            checks.push(format!("{name} | {size} | {} | {}", share(name)?, share("poisson")?));
        }
        for method in [Method::Permutation, Method::Jitter, Method::Gaussian] {
            eprintln!("synchrony by {method:?}, {size} events");
            let share = |name: &str, parameters: &str| {
                let (process, options) =
                    (model(name, parameters)?, SynchronyOptions::new().method(method).resamples(199));
                let run = |seed| {
                    let found =
                        synchrony(&simulate(&*process, end / 1000.0, 25, seed)?, 0.005, &options.clone().seed(!seed))?;
                    Ok(found.results.iter().any(|test| test.rejected))
                };
                replicate(400, run).map(Share::of)
            };
            joint.push(format!(
                "{method:?} | {size} | {} | {} | {}",
                share("poisson", "rate=[20,20]")?,
                share("gamma-renewal", "shape=[0.5,0.5],scale=[0.1,0.1]")?,
                share("hawkes", "mu=[20,18],alpha=[[0,0],[40,0]],beta=400")?
            ));
        }
    }
    Ok(format!(
        "## Tests\n\nPercent of runs rejected at 5%. The first column of each table is the level, and the others are \
         power. The trend raises the rate by half over the window; the Hawkes process has a branching ratio of 0.15; the \
         Mino process has α = 0.3. Simulated p-values use 39 samples here, which lowers power and leaves the level as it \
         is.\n\n{}\n### Goodness of fit\n\n{}\n### Synchrony\n\nTwo neurons at 20 Hz, 25 trials, δ = 5 ms. The bursty \
         neurons are independent, so their column is a level too.\n\n{}",
        table("test | events | Poisson | trend | Hawkes | Mino", single),
        table("truth | events | its own model fitted | Poisson fitted", checks),
        table("method | events | Poisson | bursty | one drives the other", joint),
    ))
}

#[test]
fn every_test_holds_its_level() {
    for test in tests() {
        let level = rejections(test, 0, 1000, 400).unwrap();
        assert!(!level.misses(0.04, 0.05), "{}: {level}", test.name());
    }
}
