//! The running state of a Hawkes process, and the stretches in which inhibition holds a channel at zero.

use std::ops::Range;

use pointproc_core::{Bound, Process, State};
use pointproc_special::internal::{find_root, sorted};

use super::memory::{Memory, memory};
use super::{Baseline, Hawkes, Kernel};
use crate::superposition::add_bounds;

/// A stretch, with no event inside, in which the intensity before max(0, ·) is negative.
#[derive(Debug, Clone, Copy)]
pub(super) struct Span {
    /// The offsets of its two ends.
    pub(super) ends: [f64; 2],
    /// How steeply the intensity crosses zero at each end; infinite where it jumps across.
    pub(super) slopes: [f64; 2],
}

/// The span that follows `now`, up to `until`, for the intensity mu + level·e^(−beta·wait) with mu + level < 0.
pub(super) fn exponential_span(mu: f64, level: f64, beta: f64, now: f64, until: f64) -> Span {
    let recovered = now + (-level / mu).ln() / beta;
    Span {
        ends: [now, recovered.min(until)],
        slopes: [f64::INFINITY, if recovered < until { mu * beta } else { f64::INFINITY }],
    }
}

pub(super) struct HawkesState<'a> {
    model: &'a Hawkes,
    rows: Range<usize>,
    /// Whether each row can go negative at all.
    inhibited: Vec<bool>,
    memory: Box<dyn Memory + 'a>,
    start: f64,
    now: Option<f64>,
}

impl<'a> HawkesState<'a> {
    /// The state of the receiving channels `rows`.
    pub(super) fn new(model: &'a Hawkes, rows: Range<usize>, start: f64) -> Self {
        let input = model.input.iter().any(|input| input.drive.iter().chain(&input.sizes).any(|&value| value < 0.0));
        let weights = model.alpha.chunks(model.channels() * model.kernel.terms()).skip(rows.start).take(rows.len());
        let inhibited = weights.map(|row| input || row.iter().any(|&alpha| alpha < 0.0)).collect();
        Self { model, inhibited, memory: memory(model, rows.clone()), rows, start, now: None }
    }

    fn now(&self) -> f64 {
        self.now.unwrap_or(0.0)
    }

    /// The intensity after `wait`, before max(0, ·).
    fn linear(&self, row: usize, wait: f64) -> f64 {
        let (channel, offset) = (self.rows.start + row, self.now() + wait);
        let (factor, rate) = self.model.background(channel);
        let input = self.model.input.as_ref().map_or(0.0, |input| input.value(channel, self.start, offset));
        factor * rate.rate(self.start, offset) + input + self.memory.value(row, wait)
    }

    /// The integral of all that does not come from past events.
    fn outside(&self, row: usize, from: f64, to: f64) -> f64 {
        let channel = self.rows.start + row;
        if let (Baseline::Constant(mu), None) = (&self.model.baseline, &self.model.input) {
            return mu[channel] * (to - from);
        }
        let (factor, rate) = self.model.background(channel);
        let input =
            |offset| self.model.input.as_ref().map_or(0.0, |input| input.cumulative(channel, self.start, offset));
        factor * (rate.cumulative(self.start, to) - rate.cumulative(self.start, from)) + (input(to) - input(from))
    }

    /// The waits at which to look at the sign: around every jump, and on a ladder from the kernel's finest scale.
    fn probes(&self, row: usize, length: f64) -> Vec<f64> {
        let (now, mut origins) = (self.now(), vec![0.0]);
        origins.extend(
            self.model.input.iter().flat_map(|input| input.between(self.start, now, now + length)).map(|at| at - now),
        );
        let mut jumps = origins.clone();
        self.memory.jumps(row, &mut jumps);
        if let Baseline::Piecewise(_, breaks) = &self.model.baseline {
            jumps.extend(breaks.iter().map(|at| at - self.start - now));
        }
        let mut waits: Vec<f64> =
            jumps.iter().flat_map(|jump| [jump - 1e-10 * length, jump + 1e-10 * length]).collect();
        if !matches!((&self.model.kernel, &self.model.baseline), (Kernel::Step(_), Baseline::Constant(_))) {
            let ladder = || std::iter::successors(Some(self.model.kernel.finest() / 16.0), |wait| Some(wait * 1.25));
            waits.extend(
                origins
                    .iter()
                    .flat_map(|origin| ladder().take_while(|&wait| wait < length).map(move |wait| origin + wait)),
            );
            let cycles = self.model.background(0).1.period().map_or(0.0, |period| length / period);
            let even = (8.0 + 32.0 * cycles).min(4096.0) as usize;
            waits.extend((1..even).map(|index| length * index as f64 / even as f64));
        }
        waits.retain(|&wait| wait > 0.0 && wait < length);
        waits.push(length);
        sorted(waits)
    }

    /// Visits the spans between now and `until`.
    pub(super) fn spans(&self, row: usize, until: f64, mut visit: impl FnMut(Span)) {
        let (now, length) = (self.now(), until - self.now());
        if !(self.inhibited[row] && length > 0.0) {
            return;
        }
        if let (Baseline::Constant(mu), &Kernel::Exponential(beta)) = (&self.model.baseline, &self.model.kernel) {
            let (mu, level) = (mu[self.rows.start + row], self.memory.value(row, 0.0));
            if mu + level < 0.0 {
                visit(exponential_span(mu, level, beta, now, until));
            }
            return;
        }
        if let (Baseline::Piecewise(_, breaks), &Kernel::Exponential(beta)) = (&self.model.baseline, &self.model.kernel)
        {
            let level = self.memory.value(row, 0.0);
            let inner = breaks.iter().map(|at| at - self.start).filter(|&at| at > now && at < until);
            let (factor, rate) = self.model.background(self.rows.start + row);
            let mut from = now;
            for to in inner.chain([until]).filter(|_| level < 0.0) {
                let mu = factor * rate.rate(self.start, from.midpoint(to));
                let level = if from > now { level * (beta * (now - from)).exp() } else { level };
                if mu + level < 0.0 {
                    visit(exponential_span(mu, level, beta, from, to));
                }
                from = to;
            }
            return;
        }
        let (probes, f) = (self.probes(row, length), |wait| self.linear(row, wait));
        let mut open = (f(probes[0]) < 0.0).then_some((now, f64::INFINITY));
        for pair in probes.windows(2).filter(|pair| pair[1] > pair[0]) {
            if (f(pair[1]) < 0.0) != open.is_some() {
                let (root, nudge) = (find_root(pair[0], pair[1], 1e-13 * length, f), 1e-4 * (pair[1] - pair[0]));
                let smooth = pair[1] - pair[0] > 3e-10 * length;
                let slope = if smooth {
                    (f(root + nudge) - f((root - nudge).max(pair[0]))).abs() / (2.0 * nudge)
                } else {
                    f64::INFINITY
                };
                match open.take() {
                    Some((from, entry)) => visit(Span { ends: [from, now + root], slopes: [entry, slope] }),
                    None => open = Some((now + root, slope)),
                }
            }
        }
        if let Some((from, entry)) = open {
            visit(Span { ends: [from, until], slopes: [entry, f64::INFINITY] });
        }
    }
}

impl State for HawkesState<'_> {
    fn advance(&mut self, offset: f64) {
        let wait = self.now.replace(offset).map_or(0.0, |before| offset - before);
        self.memory.advance(wait, offset);
    }

    fn record(&mut self, channel: usize, mark: Option<f64>) {
        self.memory.record(channel, self.model.weight(mark));
    }

    fn intensities(&self, out: &mut [f64]) {
        out.iter_mut().enumerate().for_each(|(row, out)| *out = self.linear(row, 0.0).max(0.0));
    }

    fn compensators(&self, until: f64, out: &mut [f64]) {
        let now = self.now();
        self.memory.integrals(until - now, out);
        for (row, out) in out.iter_mut().enumerate() {
            *out += self.outside(row, now, until);
            self.spans(row, until, |Span { ends: [from, to], .. }| {
                *out -= self.outside(row, from, to) + self.memory.integral(row, to - now)
                    - self.memory.integral(row, from - now);
            });
            *out = out.max(0.0);
        }
    }

    fn bound(&self) -> Bound {
        add_bounds(self.rows.clone().enumerate().flat_map(|(row, channel)| {
            let (factor, rate) = self.model.background(channel);
            let base = rate.bound(self.start, self.now());
            let input = self.model.input.as_ref().map(|input| input.bound(channel, self.start, self.now()));
            [Bound::new(factor * base.rate, base.until), self.memory.bound(row)].into_iter().chain(input)
        }))
    }
}
