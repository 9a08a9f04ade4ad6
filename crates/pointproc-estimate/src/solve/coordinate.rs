use pointproc_core::internal::serial;
use serde::{Deserialize, Serialize};

/// How one parameter is searched. Positive ones move by their logarithm, which makes a search independent of units.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Coordinate {
    pub(crate) log: bool,
    #[serde(with = "serial")]
    pub(crate) lower: f64,
    #[serde(with = "serial")]
    pub(crate) upper: f64,
    /// A sizeable step, on the scale on which it moves.
    #[serde(with = "serial")]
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
    pub(super) fn blocks(&self, value: f64, sign: f64) -> bool {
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
