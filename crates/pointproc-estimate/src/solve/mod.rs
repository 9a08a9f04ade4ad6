//! Maximisers that know nothing of point processes.

mod bfgs;
mod em;
pub(crate) mod linear;
mod newton;
mod random_search;

pub(crate) use bfgs::{bfgs, brent};
pub(crate) use em::em;
pub(crate) use newton::{ascent, newton, newton_within};
use pointproc_models::internal::Derivatives;
pub(crate) use random_search::random_search;

/// Why a search ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Stop {
    /// Nothing worth having is left to gain.
    Converged,
    /// The iterations ran out.
    IterationLimit,
    /// No step improved the objective, though its slope is not zero.
    Stalled,
    /// The Markov chains disagree with each other.
    Unmixed,
}

impl std::fmt::Display for Stop {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Converged => "converged",
            Self::IterationLimit => "the iterations ran out",
            Self::Stalled => "the search stalled",
            Self::Unmixed => "the chains did not mix",
        })
    }
}

/// How one parameter is searched. Positive ones move by their logarithm, which makes a search independent of units.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Coordinate {
    pub(crate) log: bool,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
    /// A sizeable step, on the scale on which it moves.
    pub(crate) unit: f64,
    pub(crate) free: bool,
}

impl Coordinate {
    pub(crate) const POSITIVE: Self = Self::log(1e-300, 1e300);
    pub(crate) const HELD: Self = Self { free: false, ..Self::linear(1.0) };

    pub(crate) const fn log(lower: f64, upper: f64) -> Self {
        Self { log: true, lower, upper, unit: 1.0, free: true }
    }

    pub(crate) const fn linear(unit: f64) -> Self {
        Self { log: false, lower: f64::NEG_INFINITY, upper: f64::INFINITY, unit, free: true }
    }

    pub(crate) const fn at_least(self, lower: f64) -> Self {
        Self { lower, ..self }
    }

    pub(crate) fn clamp(&self, value: f64) -> f64 {
        if self.free { value.max(self.lower).min(self.upper) } else { value }
    }

    /// `value` after a step, kept inside the bounds.
    pub(crate) fn moved(&self, value: f64, step: f64) -> f64 {
        self.clamp(if self.log { value * step.exp() } else { value + step })
    }

    /// The step that leads from one value to another.
    pub(crate) fn distance(&self, from: f64, to: f64) -> f64 {
        if from == to {
            0.0
        } else if self.log {
            to.ln() - from.ln()
        } else {
            to - from
        }
    }

    /// The derivative of the value in the step.
    pub(crate) fn stretch(&self, value: f64) -> f64 {
        if self.log { value } else { 1.0 }
    }

    pub(crate) fn on_bound(&self, value: f64) -> bool {
        value <= self.lower || value >= self.upper
    }

    /// Whether a move in the direction of `sign` would leave the bounds at once.
    fn blocks(&self, value: f64, sign: f64) -> bool {
        (value <= self.lower && sign <= 0.0) || (value >= self.upper && sign >= 0.0)
    }
}

/// All values after their steps.
pub(crate) fn moved(coordinates: &[Coordinate], values: &[f64], steps: &[f64]) -> Vec<f64> {
    coordinates
        .iter()
        .zip(values)
        .zip(steps)
        .map(|((coordinate, &value), &step)| coordinate.moved(value, step))
        .collect()
}

/// A function to maximise.
pub(crate) type Objective<'a> = &'a dyn Fn(&[f64]) -> Derivatives;

/// Where a search ended.
#[derive(Debug, Clone)]
pub(crate) struct Solution {
    pub(crate) values: Vec<f64>,
    pub(crate) at: Derivatives,
    pub(crate) stop: Stop,
    pub(crate) iterations: usize,
}

impl Solution {
    /// The end of a search that used no derivatives, judged by how much Newton's method could still gain.
    pub(crate) fn judged(
        f: Objective,
        coordinates: &[Coordinate],
        values: Vec<f64>,
        iterations: usize,
        otherwise: Stop,
    ) -> Self {
        let at = f(&values);
        let stop = if ascent(&at, coordinates, &values).gain < 1e-4 { Stop::Converged } else { otherwise };
        Self { values, at, stop, iterations }
    }

    /// The highest of several. There must be one.
    pub(crate) fn best(solutions: impl IntoIterator<Item = Self>) -> Self {
        let better = |best: Self, next: Self| {
            if next.at.value > best.at.value + 1e-9 || best.at.value.is_nan() { next } else { best }
        };
        solutions.into_iter().reduce(better).expect("every search has a start")
    }
}
