//! Whether the sizes of `analyze` hold the truth when events come in bursts, or on days that differ. No model that is fitted made them.

use std::f64::consts::TAU;

use pointproc::core::{Stream, stream};
use pointproc::estimate::RateRatio;
use pointproc::io::{ReadOptions, Unit, read_from};
use pointproc::models::Hawkes;
use pointproc::simulate::Simulation;
use pointproc::special::internal::integrate;
use pointproc::{AnalyzeOptions, Events, FindingKind, Trial, Window, analyze};
use rand::RngExt;
use rand_distr::{Distribution, Exp1, Gamma};

use super::outcome::{FEWEST_RUNS, LEVEL, Promise};
use super::study::Study;
use crate::common::Result;

/// The length of all trials together, in days, and the events in it on average.
const LENGTH: f64 = 400.0;
const EVENTS: f64 = 1500.0;

/// The panels in which a course is integrated.
const PANELS: usize = 200;

/// What makes the counts vary more than Poisson's.
#[derive(Clone, Copy)]
enum Noise {
    /// Each event is followed by another with this chance, a twentieth of a day later on average.
    Bursts(f64),
    /// Each day's rate has a gamma factor with the mean 1 and this shape.
    Days(f64),
}

#[derive(Clone, Copy)]
struct Truth {
    name: &'static str,
    kind: FindingKind,
    /// The rate at each share of a trial, but for a factor. It is at most 1.
    course: fn(f64) -> f64,
    trials: usize,
    noise: Noise,
}

const WAVE: Truth = Truth {
    name: "a 20-fold wave of bursts",
    kind: FindingKind::Trend,
    course: |share| 0.05 + 0.95 * (-0.5 * ((share - 0.4) / 0.1).powi(2)).exp(),
    trials: 1,
    noise: Noise::Bursts(0.7),
};

const TRUTHS: [Truth; 6] = [
    WAVE,
    Truth { name: "a 20-fold wave of noisy days", noise: Noise::Days(3.0), ..WAVE },
    Truth { name: "a 5-fold fall of bursts", course: |share| 0.2f64.powf(share), ..WAVE },
    Truth { name: "a 3-fold step of bursts", course: |share| if share < 0.6 { 1.0 / 3.0 } else { 1.0 }, ..WAVE },
    Truth {
        name: "a 7-fold cycle of bursts",
        kind: FindingKind::Cycle,
        course: |share| ((TAU * 23.4 * share).sin() - 1.0).exp(),
        ..WAVE
    },
    Truth {
        name: "a 5-fold response of bursts",
        kind: FindingKind::Response,
        course: |share| 0.2 + 0.8 * (-0.5 * ((share - 0.3) / 0.07).powi(2)).exp(),
        trials: 20,
        noise: Noise::Bursts(0.5),
    },
];

impl Truth {
    fn trial_length(&self) -> f64 {
        LENGTH / self.trials as f64
    }

    /// The mean of the course between two times of a trial.
    fn mean(&self, from: f64, to: f64) -> f64 {
        integrate(from, to, PANELS, |time| (self.course)(time / self.trial_length())) / (to - from)
    }

    fn trial(&self, random: &mut Stream) -> Result<Trial> {
        let length = self.trial_length();
        let chance = if let Noise::Bursts(chance) = self.noise { chance } else { 0.0 };
        let peak = (1.0 - chance) * EVENTS / LENGTH / self.mean(0.0, length);
        let wait = |random: &mut Stream| -> f64 { Exp1.sample(random) };
        let mut times = Vec::new();
        // Bursts that began the day before the window reach into it.
        for day in (-1..length as i32).map(f64::from) {
            let factor = match self.noise {
                Noise::Days(shape) => Gamma::new(shape, 1.0 / shape)?.sample(random),
                Noise::Bursts(_) => 1.0,
            };
            let mut time = day + wait(random) / (factor * peak);
            while time < day + 1.0 {
                if random.random::<f64>() < (self.course)(time / length) {
                    times.push(time);
                    while random.random::<f64>() < chance {
                        times.push(times[times.len() - 1] + wait(random) / 20.0);
                    }
                }
                time += wait(random) / (factor * peak);
            }
        }
        times.retain(|&time| time > 0.0 && time <= length);
        times.sort_by(f64::total_cmp);
        Ok(Trial::new(Window::new(0.0, length)?, times)?)
    }

    /// Whether it is found; whether the intervals hold the true ratios of their stretches; and whether the higher holds that of the peak.
    fn run(&self, seed: u64) -> Result<Vec<bool>> {
        let mut random = stream(seed, 0);
        let trials = (0..self.trials).map(|_| self.trial(&mut random)).collect::<Result<_>>()?;
        let analysis = analyze(&Events::new(trials, 1)?.into(), &AnalyzeOptions::new().replicates(0))?;
        let finding = analysis.findings.iter().find(|finding| finding.kind == self.kind);
        let Some((high, low)) = finding.and_then(|finding| finding.high.zip(finding.low)) else {
            return Ok(vec![false; 4]);
        };
        let overall = self.mean(0.0, self.trial_length());
        let holds = |ratio: &RateRatio, rate: f64| (ratio.interval[0]..=ratio.interval[1]).contains(&(rate / overall));
        let is_true = |ratio: &RateRatio| holds(ratio, self.mean(ratio.start, ratio.end));
        Ok(vec![true, is_true(&high), is_true(&low), holds(&high, (self.course)(high.at() / self.trial_length()))])
    }
}

/// Whether steady bursts, on a clock with a calendar, are given a trend; and whether a cycle.
fn false_findings(seed: u64) -> Result<Vec<bool>> {
    let steady = Truth { course: |_| 1.0, ..WAVE }.trial(&mut stream(seed, 0))?;
    // Stretched to over three years, the record could show every cycle of the calendar.
    let unix_time = |day: &f64| format!("{:.3}\n", 1.6e9 + 3.0 * 86_400.0 * day);
    let text: String = steady.offsets().iter().map(unix_time).collect();
    let data = read_from(text.as_bytes(), "bursts", &ReadOptions::new().unit(Unit::Day))?;
    let findings = analyze(&data, &AnalyzeOptions::new().replicates(0))?.findings;
    Ok([FindingKind::Trend, FindingKind::Cycle].map(|kind| findings.iter().any(|finding| finding.kind == kind)).into())
}

/// Whether a Hawkes process whose clusters outlast a fortieth of the record is given a trend.
fn false_trend(seed: u64) -> Result<Vec<bool>> {
    let events = Simulation::new(&Hawkes::exponential(0.3, 0.105, 0.15)?, Window::new(0.0, 800.0)?).seed(seed).run()?;
    let findings = analyze(&events.into(), &AnalyzeOptions::new().replicates(0))?.findings;
    Ok(vec![findings.iter().any(|finding| finding.kind == FindingKind::Trend)])
}

pub(super) fn studies() -> Vec<Study> {
    let claims = [
        "`analyze` finds it",
        "the busiest stretch's interval holds its rate",
        "the quietest stretch's interval holds its rate",
        "the busiest stretch's interval holds the rate at its middle",
    ];
    let claims = claims.map(|claim| (claim, Promise::at_least(0.9)));
    let mut studies =
        Vec::from(TRUTHS.map(|truth| Study::new(truth.name, &claims, FEWEST_RUNS, move |seed| truth.run(seed))));
    let false_ones = [("a false trend", LEVEL), ("a false cycle", LEVEL)];
    studies.push(Study::new("steady bursts on a calendar", &false_ones, FEWEST_RUNS, false_findings));
    studies.push(Study::new("slow bursts", &[("a false trend", Promise::at_most(0.1))], FEWEST_RUNS, false_trend));
    studies
}
