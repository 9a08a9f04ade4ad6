//! Level and power of every registered test, of the goodness-of-fit check and of the synchrony tests.

use pointproc::estimate::{FitOptions, Intervals, fit};
use pointproc::hypothesis::synchrony::{Method, SynchronyOptions, synchrony};
use pointproc::hypothesis::{Test, TestOptions, check_fit, likelihood_ratio, tests};

use super::outcome::{FEWEST_RUNS, LEVEL, Outcome, Share};
use crate::common::{Result, model, replicate, simulate};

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

fn single(test: &Test, size: usize, most: usize) -> Result<Outcome> {
    let power = |(truth, name)| Ok(format!("{name} {}", rejections(test, truth, size, FEWEST_RUNS.min(most))?));
    let powers = (1..).zip(["a trend", "Hawkes", "Mino"]).map(power).collect::<Result<Vec<_>>>()?;
    let level = rejections(test, 0, size, most.min(1000))?;
    let outcome = Outcome::new(&format!("Poisson, {size} events"), &format!("`{}` rejects", test.name()), LEVEL, level);
    Ok(outcome.with(format!("power in percent against {}", powers.join("; "))))
}

fn check(name: &str, parameters: &str, size: usize, most: usize) -> Result<Outcome> {
    let process = model(name, parameters)?;
    let share = |fitted: &str| {
        let run = |seed| {
            let events = simulate(&*process, size as f64, 1, seed)?;
            let found = fit(fitted, &events, &FitOptions::new().intervals(Intervals::Wald))?;
            Ok(check_fit(&found, &events, &TestOptions::new().replicates(39).seed(!seed))?.p_value <= 0.05)
        };
        replicate(FEWEST_RUNS.min(most), run).map(Share::of)
    };
    let outcome = Outcome::new(&format!("`{name}`, {size} events"), "the check rejects its fit", LEVEL, share(name)?);
    Ok(outcome.with(format!("it rejects a Poisson fit in {} percent", share("poisson")?)))
}

/// The likelihood ratio against a model whose decay is absent under the null.
fn ratio(alternative: &str, size: usize, most: usize) -> Result<Outcome> {
    let (process, plain) = (model("poisson", "rate=1")?, FitOptions::new());
    let run = |seed| {
        let events = simulate(&*process, size as f64, 1, seed)?;
        let options = TestOptions::new().replicates(19).seed(!seed);
        Ok(likelihood_ratio(&events, ("poisson", &plain), (alternative, &plain), &options)?.p_value <= 0.05)
    };
    let claim = format!("the likelihood ratio against `{alternative}` rejects");
    Ok(Outcome::new(&format!("Poisson, {size} events"), &claim, LEVEL, Share::of(replicate(most.min(400), run)?)))
}

fn joint(method: Method, size: usize, most: usize) -> Result<[Outcome; 2]> {
    let share = |name: &str, parameters: &str| {
        let (process, options) = (model(name, parameters)?, SynchronyOptions::new().method(method).resamples(199));
        let run = |seed| {
            let events = simulate(&*process, size as f64 / 1000.0, 25, seed)?;
            Ok(synchrony(&events, 0.005, &options.clone().seed(!seed))?.results.iter().any(|test| test.rejected))
        };
        replicate(most.min(400), run).map(Share::of)
    };
    let claim = format!("synchrony by {method:?} rejects");
    let outcome = |kind: &str, share| Outcome::new(&format!("two {kind} neurons, {size} spikes"), &claim, LEVEL, share);
    let power = share("hawkes", "mu=[20,18],alpha=[[0,0],[40,0]],beta=400")?;
    Ok([
        outcome("Poisson", share("poisson", "rate=[20,20]")?).with(format!("power when one drives the other {power}")),
        outcome("bursty", share("gamma-renewal", "shape=[0.5,0.5],scale=[0.1,0.1]")?),
    ])
}

pub(super) fn run(most: usize) -> Result<Vec<Outcome>> {
    let mut outcomes = Vec::new();
    for size in [100, 1000] {
        for test in tests() {
            outcomes.push(single(test, size, most)?);
        }
        for (name, parameters) in truths(size as f64) {
            outcomes.push(check(name, &parameters, size, most)?);
        }
        for alternative in ["hawkes", "mino"] {
            outcomes.push(ratio(alternative, size, most)?);
        }
        for method in [Method::Permutation, Method::Jitter, Method::Gaussian] {
            outcomes.extend(joint(method, size, most)?);
        }
    }
    Ok(outcomes)
}

#[test]
fn every_test_holds_its_level() {
    for test in tests() {
        let level = rejections(test, 0, 1000, 400).unwrap();
        assert!(!Outcome::new("", "", super::outcome::Promise::between(0.04, 0.05), level).fails(), "{}", test.name());
    }
}
