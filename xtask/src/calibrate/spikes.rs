//! Neurons that share a stimulus, a gain, a rhythm or an input, and networks with known links.

use std::f64::consts::TAU;

use pointproc::core::{Stream, stream};
use pointproc::hypothesis::links::{LinkOptions, links};
use pointproc::hypothesis::synchrony::{Explanation, Method, SynchronyOptions, synchrony};
use pointproc::{AnalyzeOptions, Event, Events, FindingKind, Trial, Window, analyze};
use rand::RngExt;

use super::interval::Interval;
use super::outcome::{COVERS, LEVEL, Promise};
use super::study::{Observation, Study};
use crate::common::{Result, exponential, model, normal, simulate};

/// The samples in a second.
const CLOCK: f64 = 30_000.0;
const DEAD_TIME: f64 = 0.002;
const NEURONS: usize = 5;

/// What neurons with no links have in common.
#[derive(Clone, Copy, PartialEq)]
enum Shared {
    Nothing,
    Stimulus,
    /// Each neuron responds sharply, and later than the one before.
    Sequence,
    TrialGain,
    SlowGain,
    /// 40 Hz, with a phase of each neuron's own.
    Rhythm,
    /// Pulses a few milliseconds wide, at random times.
    Input,
}

/// A rate's factor in each millisecond of a trial.
fn course(shared: Shared, length: f64, random: &mut Stream) -> Vec<f64> {
    let gain = (0.3 * normal(random)).exp();
    let onset = 0.5 + 0.03 * normal(random);
    let mut slow = 0.0;
    let mut phase = 0.0;
    let mut pulse = f64::NEG_INFINITY;
    let factor = |step: usize| {
        let time = step as f64 / 1000.0;
        match shared {
            Shared::Nothing => 1.0,
            Shared::Stimulus if time % 2.0 > onset => 1.0 + 4.0 * ((onset - time % 2.0) / 0.1).exp(),
            Shared::Sequence if time > 0.5 => 1.0 + 20.0 * ((0.5 - time) / 0.01).exp(),
            Shared::Stimulus | Shared::Sequence => 1.0,
            Shared::TrialGain => gain,
            Shared::SlowGain => {
                slow += 0.3 * 0.002f64.sqrt() * normal(random) - 0.001 * slow;
                f64::exp(slow)
            }
            Shared::Rhythm => {
                phase += TAU * 0.04 + 0.1 * normal(random);
                f64::sin(phase).exp() / 1.27
            }
            Shared::Input => {
                if time > pulse + 0.01 {
                    pulse = time + 0.01 + 0.2 * exponential(random);
                }
                0.7 + 12.0 * (-0.5 * ((time - pulse) / 0.002).powi(2)).exp()
            }
        }
    };
    (0..=(1000.0 * length) as usize).map(factor).collect()
}

fn on_clock(time: f64, neuron: usize) -> Event {
    Event::new((time * CLOCK).ceil() / CLOCK, neuron, None)
}

/// Spikes with a dead time, of which a share of `bursts` is followed by another within some milliseconds.
fn unlinked(shared: Shared, trials: usize, bursts: f64, seed: u64) -> Result<Events> {
    let length = if trials == 1 { 400.0 } else { 2.0 };
    let mut random = stream(seed, 0);
    let rates: Vec<f64> = (0..NEURONS).map(|_| random.random_range(5.0..15.0)).collect();
    let mut all = Vec::new();
    for _ in 0..trials {
        let factors = course(shared, length, &mut random);
        let top = factors.iter().copied().fold(0.0, f64::max);
        let mut events = Vec::new();
        for (neuron, rate) in rates.iter().enumerate() {
            let lag = if matches!(shared, Shared::Sequence | Shared::Rhythm) { 3 * neuron } else { 0 };
            let mut time = exponential(&mut random) / (rate * top);
            while time < length - 1e-3 {
                let mut fires = top * random.random::<f64>() < factors[((1000.0 * time) as usize).saturating_sub(lag)];
                while fires && time < length - 1e-3 {
                    events.push(on_clock(time, neuron));
                    fires = random.random::<f64>() < bursts;
                    time += DEAD_TIME + if fires { 0.003 * exponential(&mut random) } else { 0.0 };
                }
                time += exponential(&mut random) / (rate * top);
            }
        }
        all.push(Trial::from_events(Window::new(0.0, length)?, events)?);
    }
    Ok(Events::new(all, NEURONS)?)
}

/// Its two ends and its weight.
type TrueLink = (usize, usize, f64);

/// Ten neurons with a shared slow gain and bursts, and each link's source, target and weight on the log rate.
fn network(seed: u64) -> Result<(Events, Vec<TrueLink>)> {
    const SIZE: usize = 10;
    const TOP: f64 = 200.0;
    let length = 600.0;
    let mut random = stream(seed, 0);
    let mut wiring: Vec<(usize, usize, f64)> = Vec::new();
    while wiring.len() < 18 {
        let [source, target] = [0; 2].map(|_| random.random_range(0..SIZE));
        if source != target && wiring.iter().all(|link| (link.0, link.1) != (source, target)) {
            wiring.push((source, target, if source < 7 { 1.0 } else { -1.5 } * random.random_range(0.6..1.4)));
        }
    }
    let rates: Vec<f64> = (0..SIZE).map(|_| random.random_range(4.0..12.0)).collect();
    let gains = course(Shared::SlowGain, length, &mut random);
    let mut latest = [[-1.0; 2]; SIZE];
    let mut events = Vec::new();
    let mut time = 0.0;
    while time < length - 1e-3 {
        let neuron = random.random_range(0..SIZE);
        let since: f64 = time - latest[neuron][0] - DEAD_TIME;
        let mut log = 1.5 * (-since / 0.015).exp() - 3.0 * (-since / 0.005).exp();
        for &(source, _, weight) in wiring.iter().filter(|link| link.1 == neuron) {
            let lags = latest[source].iter().map(|spike| time - spike - 0.0015).filter(|lag| (0.0..0.06).contains(lag));
            log += lags.map(|lag| weight * (-lag / if weight > 0.0 { 0.004 } else { 0.008 }).exp()).sum::<f64>();
        }
        if since > 0.0 && TOP * random.random::<f64>() < rates[neuron] * gains[(1000.0 * time) as usize] * log.exp() {
            latest[neuron] = [time, latest[neuron][0]];
            events.push(on_clock(time, neuron));
        }
        time += exponential(&mut random) / (TOP * SIZE as f64);
    }
    Ok((Events::new(vec![Trial::from_events(Window::new(0.0, length)?, events)?], SIZE)?, wiring))
}

fn no_links(truth: &str, shared: Shared, trials: usize, bursts: f64) -> Study {
    let span = if trials == 1 { "400 s".into() } else { format!("{trials} trials") };
    Study::new(
        format!("5 neurons, {span}: {truth}"),
        &[("`links` finds any", Promise::at_most(0.1))],
        200,
        move |seed| Ok(vec![!links(&unlinked(shared, trials, bursts, seed)?, &LinkOptions::new())?.found().is_empty()]),
    )
}

fn wired() -> Study {
    let claims = [
        ("a true link is found, with its sign", Promise::at_least(0.9)),
        ("a link that was found is false", Promise::at_most(0.05)),
    ];
    // Each run is judged by one true link and one found link, picked at random.
    Study::new("10 neurons, 18 links, a shared gain and bursts", &claims, 200, |seed| {
        let (events, wiring) = network(seed)?;
        let result = links(&events, &LinkOptions::new())?;
        let found = result.found();
        let (source, target, weight) = wiring[0];
        let is_found =
            found.iter().any(|link| (link.source, link.target) == (source, target) && link.effect * weight > 0.0);
        let picked = found.get(stream(seed, 1).random_range(0..found.len().max(1)));
        Ok(vec![
            is_found,
            picked.is_some_and(|link| wiring.iter().all(|real| (real.0, real.1) != (link.source, link.target))),
        ])
    })
}

fn chain() -> Study {
    let claims = [("the first link's effect", COVERS), ("a link from the first to the third", Promise::at_most(0.1))];
    Study::new("a Hawkes chain of three, each step 0.3", &claims, 200, |seed| {
        let truth = model("hawkes", "mu=[5,5,5],alpha=[[0,0,0],[60,0,0],[0,60,0]],beta=200")?;
        let result = links(&simulate(&*truth, 300.0, 1, seed)?, &LinkOptions::new())?;
        let direct = Interval::of_value(result.links[0].effect, result.links[0].interval, 0.95, 0.3);
        Ok(vec![Observation::from(Some(direct)), result.links[1].rejected.into()])
    })
}

fn jittered(truth: &'static str, name: &'static str, parameters: &'static str, length: f64) -> Study {
    Study::new(truth, &[("jitter rejects", LEVEL)], 2000, move |seed| {
        let options = SynchronyOptions::new().method(Method::Jitter).seed(!seed);
        let found = synchrony(&simulate(&*model(name, parameters)?, length, 25, seed)?, 0.005, &options)?;
        Ok(vec![found.results.iter().any(|test| test.rejected)])
    })
}

pub(super) fn studies() -> Vec<Study> {
    let bursty = "shape=[0.5,0.5],scale=[0.1,0.1]";
    vec![
        no_links("a dead time only", Shared::Nothing, 100, 0.0),
        no_links("a stimulus whose latency varies", Shared::Stimulus, 100, 0.0),
        no_links("sharp responses, one after another", Shared::Sequence, 100, 0.0),
        no_links("a gain for each trial", Shared::TrialGain, 100, 0.0),
        no_links("a repeated stimulus", Shared::Stimulus, 1, 0.0),
        no_links("a slow gain, and bursts", Shared::SlowGain, 1, 0.4),
        no_links("a 40 Hz rhythm at different phases", Shared::Rhythm, 1, 0.0),
        no_links("common input", Shared::Input, 1, 0.0),
        wired(),
        chain(),
        Study::new(
            "5 neurons, 20 trials: a stimulus",
            &[("`analyze` names a link", Promise::at_most(0.1))],
            200,
            |seed| {
                let found =
                    analyze(&unlinked(Shared::Stimulus, 20, 0.0, seed)?.into(), &AnalyzeOptions::new().replicates(0))?
                        .findings;
                Ok(vec![found.iter().any(|finding| finding.kind == FindingKind::Link)])
            },
        ),
        Study::new(
            "5 neurons, 100 trials: a gain for each trial",
            &[("`synchrony` calls it fine synchrony", LEVEL)],
            400,
            |seed| {
                let found = synchrony(
                    &unlinked(Shared::TrialGain, 100, 0.0, seed)?,
                    0.005,
                    &SynchronyOptions::new().seed(!seed),
                )?;
                Ok(vec![found.results.iter().any(|test| test.explanation == Some(Explanation::Synchrony))])
            },
        ),
        jittered("2 Poisson neurons, 2,000 spikes", "poisson", "rate=[20,20]", 2.0),
        jittered("2 bursty neurons, 300 spikes", "gamma-renewal", bursty, 0.3),
        jittered("2 bursty neurons, 10,000 spikes", "gamma-renewal", bursty, 10.0),
    ]
}
