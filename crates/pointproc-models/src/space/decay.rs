//! The law of the delay of an aftershock, with a density in proportion to (1 + t/c)^(−p)·e^(−t/τ).
//!
//! The power is a gamma mixture of exponentials, which the trapezoid rule in the log of their rate gives to about 1e-9.
//! That yields the integral with or without a taper, for any p > 0, and running sums over a catalogue in linear time.

use pointproc_core::Stream;
use pointproc_special::internal::{block_sum, digamma, exp_pair, ln_gamma};
use pointproc_special::vectorized;
use rand::RngExt;

const TERMS: usize = 120;
const STEP: f64 = 1.0 / 3.0;
const LOWEST: f64 = -35.5;

type Terms = [f64; TERMS];

#[derive(Debug, Clone)]
pub(super) struct Decay {
    c: f64,
    tau: f64,
    /// The exponentials' rates, and those less the taper's.
    rates: Terms,
    bare_rates: Terms,
    /// What each adds to the whole integral, and the derivative of its log in p.
    masses: Terms,
    by_p: Terms,
    /// The whole integral, and the derivatives of its log in c, p and τ.
    pub(super) total: f64,
    pub(super) slopes: [f64; 3],
}

#[inline(always)]
fn integral<const F: bool>(decay: &Decay, until: f64) -> [f64; 4] {
    let mut parts = [[0.0; TERMS]; 4];
    for term in 0..TERMS {
        let exponent = decay.rates[term] * until;
        let (left, spent) = exp_pair::<F>(-exponent);
        let moment = decay.masses[term] * (spent - exponent * left) / decay.rates[term];
        parts[0][term] = decay.masses[term] * spent;
        parts[1][term] = moment * decay.bare_rates[term];
        parts[2][term] = decay.masses[term] * spent * decay.by_p[term];
        parts[3][term] = moment;
    }
    [
        block_sum(&parts[0]),
        block_sum(&parts[1]) / decay.c,
        block_sum(&parts[2]),
        block_sum(&parts[3]) / decay.tau.powi(2),
    ]
}

/// What is left of each exponential after `time`, and what has gone.
#[inline(always)]
fn fade<const F: bool>(rates: &Terms, time: f64) -> [Terms; 2] {
    let mut shares = [[0.0; TERMS]; 2];
    for term in 0..TERMS {
        (shares[0][term], shares[1][term]) = exp_pair::<F>(-rates[term] * time);
    }
    shares
}

impl Decay {
    /// Without a taper τ is infinite, and p must exceed 1.
    pub(super) fn new(c: f64, p: f64, tau: f64) -> Self {
        let logs: Terms = std::array::from_fn(|term| LOWEST + STEP * term as f64);
        let bare_rates = logs.map(|log| log.exp() / c);
        let rates = bare_rates.map(|rate| rate + 1.0 / tau);
        let (norm, psi) = (ln_gamma(p), digamma(p));
        let mut masses: Terms =
            std::array::from_fn(|term| STEP * (p * logs[term] - logs[term].exp() - norm).exp() / rates[term]);
        let mut by_p = logs.map(|log| log - psi);
        // The slowest stands for all that are slower still.
        masses[0] /= -(-p * STEP).exp_m1();
        by_p[0] -= STEP / (p * STEP).exp_m1();
        let slopes = [1.0 / c, -1.0 / (p - 1.0), 0.0];
        let mut decay = Self { c, tau, rates, bare_rates, masses, by_p, total: c / (p - 1.0), slopes };
        if tau.is_finite() {
            let [total, slopes @ ..] = vectorized!(integral(&decay, 200.0 * tau));
            decay.total = total;
            decay.slopes = slopes.map(|slope| slope / total);
        }
        decay
    }

    /// The integral up to `time` and its derivatives, in closed form.
    fn untapered(&self, time: f64) -> [f64; 4] {
        let power = self.c / self.total;
        let log = (time / self.c).ln_1p();
        let spent = -(-power * log).exp_m1();
        let by_c = spent / power - (1.0 - spent) * time / (time + self.c);
        [self.total * spent, by_c, self.total * (log * (1.0 - spent) - spent / power), 0.0]
    }

    /// The chance of a delay between two times, and its derivatives in c, p and τ. The first may be negative.
    pub(super) fn between(&self, from: f64, to: f64) -> [f64; 4] {
        let until = |time: f64| match time > 0.0 {
            true if self.tau.is_finite() => vectorized!(integral(self, time)),
            true => self.untapered(time),
            false => [0.0; 4],
        };
        let [early, late] = [until(from), until(to)];
        let part = |index: usize| (late[index] - early[index]) / self.total;
        let slope = |index: usize| part(index + 1) - part(0) * self.slopes[index];
        [part(0).max(0.0), slope(0), slope(1), slope(2)]
    }

    /// A delay, given that it lies between two times.
    pub(super) fn draw(&self, from: f64, to: f64, random: &mut Stream) -> f64 {
        let left = vectorized!(fade(&self.rates, from))[0];
        let spent = vectorized!(fade(&self.rates, to - from))[1];
        let chances: Terms = std::array::from_fn(|term| self.masses[term] * left[term] * spent[term]);
        let mut level = block_sum(&chances) * random.random::<f64>();
        let is_reached = |chance: &f64| {
            level -= chance;
            level < 0.0
        };
        let term = chances.iter().position(is_reached).unwrap_or(0);
        (from - (-spent[term] * random.random::<f64>()).ln_1p() / self.rates[term]).min(to)
    }
}

/// The summed effect of past events, as time goes on.
pub(super) struct Memory<'a> {
    decay: &'a Decay,
    /// The aftershocks that each exponential has still to give.
    due: Terms,
    pub(super) now: f64,
}

impl<'a> Memory<'a> {
    pub(super) fn new(decay: &'a Decay) -> Self {
        Self { decay, due: [0.0; TERMS], now: f64::NEG_INFINITY }
    }

    /// Takes in an event with so many aftershocks in all.
    pub(super) fn add(&mut self, offspring: f64) {
        let share = offspring / self.decay.total;
        self.due.iter_mut().zip(&self.decay.masses).for_each(|(due, mass)| *due += share * mass);
    }

    pub(super) fn rate(&self) -> f64 {
        pointproc_special::internal::dot(&self.due, &self.decay.rates)
    }

    /// The aftershocks from now to `time`.
    pub(super) fn until(&self, time: f64) -> f64 {
        pointproc_special::internal::dot(&self.due, &vectorized!(fade(&self.decay.rates, time - self.now))[1])
    }

    pub(super) fn advance(&mut self, time: f64) {
        let left = vectorized!(fade(&self.decay.rates, time - self.now))[0];
        // What is negligible is dropped, before it becomes a slow, subnormal number.
        self.due.iter_mut().zip(left).for_each(|(due, left)| *due = if *due > 1e-200 { *due * left } else { 0.0 });
        self.now = time;
    }
}
