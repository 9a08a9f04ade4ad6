//! What a Hawkes process remembers of its past, for a range of receiving channels.

use std::collections::VecDeque;
use std::ops::Range;

use pointproc_core::{Bound, Process};
use pointproc_special::internal::{dot, exp_pair};
use pointproc_special::vectorized;

use super::damped::Damped;
use super::kernel::power_modes;
use super::{Hawkes, Kernel};

/// The summed effect of past events. `row` counts from the first receiver of the range, and `wait` from now.
pub(super) trait Memory {
    /// Lets `wait` pass, arriving at the offset `now`.
    fn advance(&mut self, wait: f64, now: f64);
    fn record(&mut self, source: usize, weight: f64);
    fn value(&self, row: usize, wait: f64) -> f64;
    fn integral(&self, row: usize, wait: f64) -> f64;
    fn bound(&self, row: usize) -> Bound;

    fn integrals(&self, wait: f64, out: &mut [f64]) {
        out.iter_mut().enumerate().for_each(|(row, out)| *out = self.integral(row, wait));
    }

    /// Adds the waits at which the effect jumps.
    fn jumps(&self, _row: usize, _out: &mut Vec<f64>) {}
}

pub(super) fn memory<'a>(model: &'a Hawkes, rows: Range<usize>) -> Box<dyn Memory + 'a> {
    let channels = model.channels();
    let (rates, weights): (Vec<f64>, Vec<f64>) = match &model.kernel {
        Kernel::Laguerre(beta, terms) => {
            return Box::new(Polynomials { model, effects: vec![Damped::new(*beta, *terms); rows.len()], rows });
        }
        Kernel::Weibull(..) | Kernel::Step(_) => {
            return Box::new(Recent { model, rows, events: VecDeque::new(), now: 0.0 });
        }
        Kernel::Exponential(beta) => (vec![*beta], Vec::new()),
        Kernel::SumOfExponentials(beta) => (beta.clone(), Vec::new()),
        Kernel::ExponentialPerPair(beta) => (beta[rows.start * channels..rows.end * channels].to_vec(), Vec::new()),
        // Lags beyond 1e18·c cannot be told apart from the times they are added to.
        Kernel::Power(c, p) => power_modes(*c, *p, 1e18 * c).map(|(rate, weight, _)| (rate, weight)).unzip(),
    };
    let width = if matches!(model.kernel, Kernel::ExponentialPerPair(_)) { channels } else { rates.len() };
    Box::new(Modes {
        model,
        levels: vec![0.0; rows.len() * width],
        scratch: rates.clone().into(),
        rows,
        width,
        rates,
        weights,
    })
}

/// A sum of decaying exponentials for each receiver.
struct Modes<'a> {
    model: &'a Hawkes,
    rows: Range<usize>,
    /// The number of exponentials of each receiver.
    width: usize,
    /// Shared by all receivers, or listed for each.
    rates: Vec<f64>,
    /// The weights of a power law's exponentials.
    weights: Vec<f64>,
    levels: Vec<f64>,
    scratch: std::cell::RefCell<Vec<f64>>,
}

/// Writes e^(−rate·wait), or with `INTEGRAL` its integral over the wait.
#[inline(always)]
fn fade<const F: bool, const INTEGRAL: bool>(rates: &[f64], wait: f64, out: &mut [f64]) {
    for (out, rate) in out.iter_mut().zip(rates) {
        let (left, gone) = exp_pair::<F>(-rate * wait);
        *out = if INTEGRAL { gone / rate } else { left };
    }
}

impl Modes<'_> {
    fn levels(&self, row: usize) -> &[f64] {
        &self.levels[row * self.width..][..self.width]
    }

    /// Writes, for the rows from `first` on, the levels weighted by [`fade`].
    fn faded<const INTEGRAL: bool>(&self, first: usize, wait: f64, out: &mut [f64]) {
        let factors = &mut self.scratch.borrow_mut()[..self.width];
        let shared = self.rates.len() == self.width;
        for (row, out) in (first..).zip(out) {
            if row == first || !shared {
                let rates = &self.rates[if shared { 0 } else { row * self.width }..][..self.width];
                vectorized!(fade::<INTEGRAL>(rates, wait, factors));
            }
            *out = if self.width == 1 { factors[0] * self.levels[row] } else { dot(factors, self.levels(row)) };
        }
    }
}

impl Memory for Modes<'_> {
    fn advance(&mut self, wait: f64, _: f64) {
        let factors = self.scratch.get_mut();
        vectorized!(fade::<false>(&self.rates, wait, factors));
        for levels in self.levels.chunks_mut(factors.len()) {
            // The second term keeps a level that nothing feeds from sinking into slow subnormal numbers.
            levels.iter_mut().zip(&*factors).for_each(|(level, factor)| *level = *level * factor + 1e-200);
        }
    }

    fn record(&mut self, source: usize, weight: f64) {
        for (receiver, levels) in self.rows.clone().zip(self.levels.chunks_mut(self.width)) {
            let alpha = self.model.alpha(receiver, source);
            match self.model.kernel {
                Kernel::ExponentialPerPair(_) => levels[source] += weight * alpha[0],
                Kernel::Power(..) => {
                    levels.iter_mut().zip(&self.weights).for_each(|(level, share)| *level += weight * alpha[0] * share)
                }
                _ => levels.iter_mut().zip(alpha).for_each(|(level, alpha)| *level += weight * alpha),
            }
        }
    }

    fn value(&self, row: usize, wait: f64) -> f64 {
        if wait == 0.0 {
            return self.levels(row).iter().sum();
        }
        let mut value = [0.0];
        self.faded::<false>(row, wait, &mut value);
        value[0]
    }

    fn integral(&self, row: usize, wait: f64) -> f64 {
        let mut value = [0.0];
        self.faded::<true>(row, wait, &mut value);
        value[0]
    }

    fn integrals(&self, wait: f64, out: &mut [f64]) {
        self.faded::<true>(0, wait, out);
    }

    fn bound(&self, row: usize) -> Bound {
        Bound::new(self.levels(row).iter().map(|level| level.max(0.0)).sum(), f64::INFINITY)
    }
}

struct Polynomials<'a> {
    model: &'a Hawkes,
    rows: Range<usize>,
    effects: Vec<Damped>,
}

impl Memory for Polynomials<'_> {
    fn advance(&mut self, wait: f64, _: f64) {
        self.effects.iter_mut().for_each(|effect| effect.advance(wait));
    }

    fn record(&mut self, source: usize, weight: f64) {
        self.rows
            .clone()
            .zip(&mut self.effects)
            .for_each(|(receiver, effect)| effect.add(self.model.alpha(receiver, source), weight));
    }

    fn value(&self, row: usize, wait: f64) -> f64 {
        self.effects[row].value(wait)
    }

    fn integral(&self, row: usize, wait: f64) -> f64 {
        self.effects[row].integral(wait)
    }

    fn bound(&self, row: usize) -> Bound {
        Bound::new(self.effects[row].ceiling(), f64::INFINITY)
    }
}

/// The events still within the kernel's reach, as offset, source and weight.
struct Recent<'a> {
    model: &'a Hawkes,
    rows: Range<usize>,
    events: VecDeque<(f64, usize, f64)>,
    now: f64,
}

impl Recent<'_> {
    /// The sum of `f(term, lag)` times each term's weight, over the events. `only_positive` leaves out inhibition.
    fn sum(&self, row: usize, only_positive: bool, f: impl Fn(usize, f64) -> f64) -> f64 {
        let mut sum = 0.0;
        for &(at, source, weight) in &self.events {
            for (term, &alpha) in self.model.alpha(self.rows.start + row, source).iter().enumerate() {
                if alpha > 0.0 || (alpha < 0.0 && !only_positive) {
                    sum += weight * alpha * f(term, self.now - at);
                }
            }
        }
        sum
    }
}

impl Memory for Recent<'_> {
    fn advance(&mut self, _: f64, now: f64) {
        self.now = now;
        let reach = self.model.kernel.reach();
        while self.events.pop_front_if(|event| now - event.0 > reach).is_some() {}
    }

    fn record(&mut self, source: usize, weight: f64) {
        self.events.push_back((self.now, source, weight));
    }

    fn value(&self, row: usize, wait: f64) -> f64 {
        self.sum(row, false, |term, lag| self.model.kernel.value(0, term, lag + wait))
    }

    fn integral(&self, row: usize, wait: f64) -> f64 {
        self.sum(row, false, |term, lag| {
            self.model.kernel.integral(0, term, lag + wait) - self.model.kernel.integral(0, term, lag)
        })
    }

    fn bound(&self, row: usize) -> Bound {
        let highest = |term: usize, lag: f64| match self.model.kernel {
            Kernel::Weibull(shape, scale) => {
                self.model.kernel.value(0, 0, lag.max(scale * (1.0 - 1.0 / shape).max(0.0).powf(1.0 / shape)))
            }
            Kernel::Step(ref edges) => f64::from(lag <= edges[term]),
            _ => unreachable!("only these two kernels keep their events"),
        };
        Bound::new(self.sum(row, true, highest), f64::INFINITY)
    }

    fn jumps(&self, _: usize, out: &mut Vec<f64>) {
        if let Kernel::Step(edges) = &self.model.kernel {
            out.extend(self.events.iter().flat_map(|event| edges.iter().map(move |edge| edge - (self.now - event.0))));
        }
    }
}
