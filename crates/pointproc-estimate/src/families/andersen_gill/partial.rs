//! Cox's partial likelihood for spells at risk, in time linear in the spells and the events.
//!
//! Each spell is at risk over a range of the distinct event times. Sums over the risk sets are then running sums, and so
//! is each spell's share of the hazard (Therneau and Grambsch 2000, chapters 3 and 8).

use std::ops::Range;

use pointproc_core::Events;
use pointproc_models::internal::Derivatives;
use pointproc_special::internal::{dot, sorted};

/// The rule for events of one age.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Tied {
    /// Each sees all that were at risk.
    Breslow,
    /// The k-th of d sees the others that tie with it at the weight 1 − k/d.
    Efron,
}

struct Row {
    unit: usize,
    /// The times at which it is at risk.
    at_risk: Range<usize>,
    /// Its entries among the failures.
    failures: Range<usize>,
}

pub(super) struct Partial {
    tied: Tied,
    units: usize,
    times: Vec<f64>,
    /// The events at each time.
    counts: Vec<usize>,
    rows: Vec<Row>,
    /// For each row in turn, 1 and then its centred covariates.
    terms: Vec<f64>,
    width: usize,
    /// For each row in turn, the times at which it has events, and how many.
    failures: Vec<(usize, f64)>,
}

/// What the risk sets give at some coefficients. Each list has, for each time, a row as wide as the terms.
struct Sweep {
    /// Σ −ln(risk), its gradient, and the part of its Hessian that the risk sets' means give.
    sum: Derivatives,
    /// The hazard before each time, and that times the mean covariates.
    hazard: Vec<f64>,
    /// The part of those at each time that Efron's rule spares the rows that fail there.
    spared: Vec<f64>,
    /// The mean covariates that the events at each time saw.
    seen: Vec<f64>,
}

fn add(sums: &mut [f64], weight: f64, terms: &[f64]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += weight * term);
}

impl Partial {
    pub(super) fn new(events: &Events, means: &[f64], tied: Tied) -> Self {
        let mut times = sorted(events.trials().iter().flat_map(|trial| trial.offsets()).copied().collect());
        let counts = times.chunk_by(|a, b| a == b).map(<[f64]>::len).collect();
        times.dedup();
        let until = |offset: f64| times.partition_point(|&time| time <= offset);
        let mut rows = Vec::new();
        let mut terms = Vec::new();
        let mut failures = Vec::new();
        for (unit, trial) in events.trials().iter().enumerate() {
            for spell in trial.spells() {
                let first = failures.len();
                failures
                    .extend(spell.events.chunk_by(|a, b| a == b).map(|same| (until(same[0]) - 1, same.len() as f64)));
                rows.push(Row { unit, at_risk: until(spell.from)..until(spell.to), failures: first..failures.len() });
                terms.push(1.0);
                terms.extend(spell.values.iter().zip(means).map(|(value, mean)| value - mean));
            }
        }
        Self { tied, units: events.trials().len(), times, counts, rows, terms, width: means.len() + 1, failures }
    }

    /// The distinct ages at which there are events.
    pub(super) fn times(&self) -> &[f64] {
        &self.times
    }

    /// Each row, with its terms and the logarithm of its factor.
    fn rows<'a>(&'a self, coefficients: &'a [f64]) -> impl Iterator<Item = (&'a Row, &'a [f64], f64)> {
        self.rows
            .iter()
            .zip(self.terms.chunks(self.width))
            .map(|(row, terms)| (row, terms, dot(&terms[1..], coefficients)))
    }

    fn at(&self, time: usize) -> Range<usize> {
        time * self.width..(time + 1) * self.width
    }

    fn sweep(&self, coefficients: &[f64]) -> Sweep {
        let size = coefficients.len();
        let table = || vec![0.0; (self.times.len() + 1) * self.width];
        // Risk is summed from the oldest age down, so that the few old units are no difference of large sums.
        let mut risk = table();
        let mut failing = table();
        for (row, terms, log) in self.rows(coefficients) {
            let factor = log.exp();
            add(&mut risk[self.at(row.at_risk.end)], factor, terms);
            add(&mut risk[self.at(row.at_risk.start)], -factor, terms);
            self.failures[row.failures.clone()]
                .iter()
                .for_each(|failure| add(&mut failing[self.at(failure.0)], factor, terms));
        }
        (0..risk.len() - self.width).rev().for_each(|at| risk[at] += risk[at + self.width]);

        let mut sweep = Sweep { sum: Derivatives::zero(size), hazard: table(), spared: table(), seen: table() };
        let mut mean = vec![0.0; self.width];
        for (time, &count) in self.counts.iter().enumerate() {
            let (here, next) = (self.at(time), self.at(time + 1));
            sweep.hazard.copy_within(here.clone(), next.start);
            for earlier in 0..count {
                let share = if self.tied == Tied::Efron { earlier as f64 / count as f64 } else { 0.0 };
                mean.copy_from_slice(&risk[next.clone()]);
                add(&mut mean, -share, &failing[here.clone()]);
                let step = 1.0 / mean[0];
                mean.iter_mut().for_each(|sum| *sum *= step);
                sweep.sum.value += step.ln();
                add(&mut sweep.sum.gradient, -1.0, &mean[1..]);
                sweep
                    .sum
                    .hessian
                    .chunks_mut(size)
                    .zip(&mean[1..])
                    .for_each(|(line, &left)| add(line, left, &mean[1..]));
                add(&mut sweep.hazard[next.clone()], step, &mean);
                add(&mut sweep.spared[here.clone()], share * step, &mean);
                add(&mut sweep.seen[here.clone()], 1.0 / count as f64, &mean);
            }
        }
        sweep
    }

    /// Sets `out` to the hazard that a row met, and that times the mean covariates.
    fn met(&self, row: &Row, sweep: &Sweep, out: &mut [f64]) {
        out.copy_from_slice(&sweep.hazard[self.at(row.at_risk.end)]);
        add(out, -1.0, &sweep.hazard[self.at(row.at_risk.start)]);
        self.failures[row.failures.clone()]
            .iter()
            .for_each(|failure| add(out, -1.0, &sweep.spared[self.at(failure.0)]));
    }

    pub(super) fn evaluate(&self, coefficients: &[f64]) -> Derivatives {
        let sweep = self.sweep(coefficients);
        let mut sum = sweep.sum.clone();
        let mut met = vec![0.0; self.width];
        for (row, terms, log) in self.rows(coefficients) {
            let count: f64 = self.failures[row.failures.clone()].iter().map(|failure| failure.1).sum();
            sum.value += count * log;
            add(&mut sum.gradient, count, &terms[1..]);
            self.met(row, &sweep, &mut met);
            let expected = log.exp() * met[0];
            for (line, left) in sum.hessian.chunks_mut(coefficients.len()).zip(&terms[1..]) {
                add(line, -expected * left, &terms[1..]);
            }
        }
        sum
    }

    /// Each unit's score residual.
    pub(super) fn scores(&self, coefficients: &[f64]) -> Vec<Vec<f64>> {
        let sweep = self.sweep(coefficients);
        let mut scores = vec![vec![0.0; coefficients.len()]; self.units];
        let mut met = vec![0.0; self.width];
        for (row, terms, log) in self.rows(coefficients) {
            let score = &mut scores[row.unit];
            for &(time, count) in &self.failures[row.failures.clone()] {
                add(score, count, &terms[1..]);
                add(score, -count, &sweep.seen[self.at(time)][1..]);
            }
            self.met(row, &sweep, &mut met);
            add(score, -log.exp() * met[0], &terms[1..]);
            add(score, log.exp(), &met[1..]);
        }
        scores
    }
}
