//! Jitter in fixed intervals (Amarasingham, Harrison, Hatsopoulos and Geman 2012), of patterns (Harrison and Geman 2009).
//!
//! The busiest channel stays put. Each other channel is cut into patterns, the runs of spikes that follow closely on one
//! another. A pattern moves as a whole, so that a burst stays a burst, and its first spike lands anywhere in its own
//! interval. Rounded times move by whole steps of their grid.

use pointproc_core::Stream;
use pointproc_models::internal::significant;
use rand::RngExt;

use super::Verdict;
use super::cumulants::Cumulants;
use super::plan::{Plan, SILENT};
use super::resampling::{self, Tally};
use crate::TestError;
use crate::error::{needs, positive};

/// Spikes that move together, by `least` plus less than `range`.
struct Pattern<'a> {
    spikes: &'a [f64],
    least: f64,
    range: f64,
}

pub(super) struct Jitter<'a> {
    plan: &'a Plan<'a>,
    width: f64,
}

impl<'a> Jitter<'a> {
    pub(super) fn new(plan: &'a Plan) -> Result<Self, TestError> {
        let usual = 5.0 * plan.delta.max(plan.resolution.unwrap_or(0.0));
        let width = positive("the jitter interval", plan.options.jitter.unwrap_or(usual))?;
        needs(width > plan.delta, "a jitter interval longer than delta")?;
        Ok(Self { plan, width })
    }

    /// The patterns of `train` that can come within reach of a spike of `anchor`, each with those spikes.
    fn patterns(&self, train: &'a [f64], anchor: &'a [f64], window: [f64; 2]) -> Vec<(Pattern<'a>, &'a [f64])> {
        let tolerance = self.plan.counter.tolerance;
        let reach = self.plan.counter.reach();
        let mut patterns = Vec::new();
        let mut passed = 0;
        for spikes in train.chunk_by(|a, b| b - a <= 2.0 * reach) {
            let first = spikes[0];
            let length = spikes[spikes.len() - 1] - first;
            while anchor.get(passed).is_some_and(|&time| time < first - self.width - reach) {
                passed += 1;
            }
            if anchor.get(passed).is_none_or(|&time| time > first + length + self.width + reach) {
                continue;
            }
            let from = window[0] + (((first - window[0] - tolerance) / self.width).ceil().max(1.0) - 1.0) * self.width;
            let to = (from + self.width).min(window[1] - length).max(first);
            let near = anchor[passed..].iter().take_while(|&&time| time <= to + length + reach).count();
            let [before, range] = self.plan.resolution.map_or([first - from, to - from], |step| {
                let before = ((first - from) / step - 1e-6).floor().max(0.0);
                [before * step, (before + ((to - first) / step + 1e-6).floor() + 1.0) * step]
            });
            patterns.push((Pattern { spikes, least: -before, range }, &anchor[passed..][..near]));
        }
        patterns
    }

    /// The cumulants of one pattern's coincidences with the `near` spikes. `edges` is scratch space.
    fn cumulants(&self, pattern: &Pattern, near: &[f64], edges: &mut Vec<(f64, f64)>) -> Cumulants {
        let reach = self.plan.counter.reach();
        edges.clear();
        for lag in pattern.spikes.iter().flat_map(|own| near.iter().map(move |other| other - own - pattern.least)) {
            let ends = match self.plan.resolution {
                Some(step) => [((lag - reach) / step).ceil() * step, (((lag + reach) / step).floor() + 1.0) * step],
                None => [lag - reach, lag + reach],
            };
            let [low, high] = ends.map(|end| (end / pattern.range).clamp(0.0, 1.0));
            if high > low {
                edges.extend([(low, 1.0), (high, -1.0)]);
            }
        }
        edges.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut moments = [0.0; 3];
        let mut count = 0.0;
        for pair in edges.windows(2) {
            count += pair[0].1;
            let mass = (pair[1].0 - pair[0].0) * count;
            moments = [moments[0] + mass, moments[1] + mass * count, moments[2] + mass * count * count];
        }
        Cumulants::from_moments(moments)
    }

    fn shift(&self, patterns: &[(Pattern, &[f64])], random: &mut Stream, out: &mut Vec<f64>) {
        out.clear();
        for (pattern, _) in patterns {
            let by = random.random::<f64>() * pattern.range;
            let by = pattern.least + self.plan.resolution.map_or(by, |step| (by / step) as i64 as f64 * step);
            out.extend(pattern.spikes.iter().map(|time| time + by));
        }
        out.sort_by(f64::total_cmp);
    }

    /// Sets the tally of the test at `index`, and fills it.
    pub(super) fn resample(&self, index: usize, tally: &mut Tally, random: &mut Stream) -> Result<(), &'static str> {
        let plan = self.plan;
        let (channels, window) = plan.task(index);
        plan.room(window)?;
        let of_trial = |trial: usize| channels.iter().map(|&channel| plan.spikes(channel, trial, window)).collect();
        let trials: Vec<Vec<&[f64]>> = plan.trials(window).into_iter().map(of_trial).collect();
        if (0..channels.len()).any(|place| trials.iter().all(|trains| trains[place].is_empty())) {
            return SILENT.map(drop);
        }
        let movable =
            |trains: &Vec<&'a [f64]>| trains[1..].iter().map(|train| self.patterns(train, trains[0], window)).collect();
        let movable: Vec<Vec<_>> = trials.iter().map(movable).collect();
        if channels.len() == 2 {
            let mut edges = Vec::new();
            let patterns = || movable.iter().flat_map(|own| &own[0]);
            tally.observed = patterns().map(|(pattern, near)| plan.counter.count_f64(&[pattern.spikes, near])).sum();
            tally.settle_by(patterns().map(|(pattern, near)| self.cumulants(pattern, near, &mut edges)).sum());
        } else {
            tally.observed = trials.iter().map(|trains| plan.counter.count_f64(trains)).sum();
        }
        let mut moved = vec![Vec::new(); channels.len() - 1];
        tally.fill(|_| {
            let mut total = 0.0;
            for (trains, patterns) in trials.iter().zip(&movable) {
                moved.iter_mut().zip(patterns).for_each(|(out, patterns)| self.shift(patterns, random, out));
                total +=
                    plan.counter.count_f64(&moved.iter().map(Vec::as_slice).chain([trains[0]]).collect::<Vec<_>>());
            }
            total
        });
        Ok(())
    }
}

pub(super) fn run(plan: &Plan, notes: &mut Vec<String>) -> Result<(Vec<Verdict>, String), TestError> {
    let jitter = Jitter::new(plan)?;
    let width = significant(jitter.width, 4);
    notes.push(format!("Spikes are jittered in intervals of {width}, so only synchrony finer than that is tested."));
    Ok(resampling::run(plan, "jitters", plan.tests(), |index, tally, random| jitter.resample(index, tally, random)))
}
