//! What every Poisson process has in common.

use pointproc_core::{Bound, Events, State};
use pointproc_special::internal::find_root;

use crate::Units;
use crate::likelihood::Derivatives;

/// Implements [`Process`](pointproc_core::Process) for a type that implements [`Rate`].
macro_rules! poisson_process {
    ($name:ty) => {
        impl pointproc_core::Process for $name {
            fn begin(&self, start: f64) -> Box<dyn pointproc_core::State + '_> {
                Box::new($crate::poisson::rate::RateState { rate: self, start, now: 0.0 })
            }
        }
    };
}

/// The methods of [`Model`](crate::Model) that every [`Rate`] has in common.
macro_rules! rate_methods {
    () => {
        fn as_rate(&self) -> Option<&dyn $crate::Rate> {
            Some(self)
        }

        fn log_likelihood(&self, events: &pointproc_core::Events) -> f64 {
            $crate::poisson::rate::log_likelihood(self, events)
        }

        fn residuals(&self, events: &pointproc_core::Events) -> Vec<Vec<f64>> {
            if events.has_pauses() {
                return pointproc_core::residuals(self, events);
            }
            vec![$crate::poisson::rate::residuals(self, events)]
        }
    };
}

pub(crate) use {poisson_process, rate_methods};

/// The rate of a Poisson process. `offset` is the time since `start`, the start of the trial's window.
pub trait Rate: std::fmt::Debug + Send + Sync {
    /// The rate at `offset`.
    fn rate(&self, start: f64, offset: f64) -> f64;

    /// The integral of the rate from 0 to `offset`.
    fn cumulative(&self, start: f64, offset: f64) -> f64;

    /// A ceiling on the rate from `offset` on.
    fn bound(&self, start: f64, offset: f64) -> Bound;

    /// The offset at which the integral reaches `amount`; infinite if it never does.
    fn invert(&self, start: f64, amount: f64) -> f64 {
        let guess = amount / self.rate(start, 0.0);
        let mut high = if guess.is_normal() { guess } else { 1.0 };
        while high.is_finite() && self.cumulative(start, high) < amount {
            high *= 4.0;
        }
        if high.is_finite() {
            find_root(0.0, high, 0.0, |offset| self.cumulative(start, offset) - amount)
        } else {
            high
        }
    }

    /// The time after which the rate repeats, if it does.
    fn period(&self) -> Option<f64> {
        None
    }

    /// Adds `weight` times the integral up to a positive `offset`, with its derivatives in the model's values. A rate
    /// needs those only if a frailty or covariates are to be fitted to it.
    #[doc(hidden)]
    fn add_cumulative(&self, start: f64, offset: f64, weight: f64, sum: &mut Derivatives) {
        sum.value += weight * self.cumulative(start, offset);
    }
}

pub(crate) struct RateState<'a, R> {
    pub(crate) rate: &'a R,
    pub(crate) start: f64,
    pub(crate) now: f64,
}

impl<R: Rate> State for RateState<'_, R> {
    fn advance(&mut self, offset: f64) {
        self.now = offset;
    }

    fn record(&mut self, _: usize, _: Option<f64>) {}

    fn intensities(&self, out: &mut [f64]) {
        out[0] = self.rate.rate(self.start, self.now);
    }

    fn compensators(&self, until: f64, out: &mut [f64]) {
        out[0] = self.rate.cumulative(self.start, until) - self.rate.cumulative(self.start, self.now);
    }

    fn bound(&self) -> Bound {
        self.rate.bound(self.start, self.now)
    }
}

pub(crate) fn log_likelihood(rate: &impl Rate, events: &Events) -> f64 {
    let of_trial = |trial: &pointproc_core::Trial| {
        let start = trial.window().start();
        let logs: f64 = trial.offsets().iter().map(|&offset| rate.rate(start, offset).ln()).sum();
        let spent = |offset: f64| if offset > 0.0 { rate.cumulative(start, offset) } else { 0.0 };
        logs - trial.observed().map(|[from, to]| spent(to) - spent(from)).sum::<f64>()
    };
    events.trials().iter().map(of_trial).sum()
}

pub(crate) fn residuals(rate: &impl Rate, events: &Events) -> Vec<f64> {
    let (mut gaps, mut last) = (Vec::with_capacity(events.count()), 0.0);
    for trial in events.trials() {
        let start = trial.window().start();
        gaps.extend(trial.offsets().iter().map(|&offset| {
            let spent = rate.cumulative(start, offset);
            (spent - std::mem::replace(&mut last, spent)).max(0.0)
        }));
        last -= rate.cumulative(start, trial.window().length());
    }
    gaps
}

/// A sentence on a smooth trend, from the mean rate in the first and the last tenth of the window.
pub(crate) fn describe_trend(
    rate: &impl Rate,
    window: pointproc_core::Window,
    units: &dyn Units,
    manner: &str,
) -> String {
    let (tenth, spent) = (window.length() / 10.0, |offset| rate.cumulative(window.start(), offset));
    let (early, late) = (spent(tenth) / tenth, (spent(window.length()) - spent(9.0 * tenth)) / tenth);
    let direction = if late > early { "rises" } else { "falls" };
    format!(
        "Events come independently at a rate that {direction} {manner}, from about {} early on to {} at the end.",
        units.rate(early),
        units.rate(late)
    )
}
