//! The level of intervals and bands.

use pointproc_distributions::internal::require;
use pointproc_special::internal::{Z_95, normal_quantile};

use crate::error::FitError;

/// The chance that an interval holds the truth.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Level(f64);

impl Level {
    /// The default.
    pub const USUAL: Self = Self(0.95);

    /// The given level, or else the default.
    pub fn new(given: Option<f64>) -> Result<Self, FitError> {
        let Some(level) = given else { return Ok(Self::USUAL) };
        let is_valid = (1e-6..=1.0 - 1e-9).contains(&level);
        Ok(Self(require("the level", level, is_valid, "between 0 and 1, such as 0.9 for 90%")?))
    }

    /// The chance itself.
    pub fn value(self) -> f64 {
        self.0
    }

    /// The chances of lying below each end of an interval with equal tails.
    pub fn tails(self) -> [f64; 2] {
        if self == Self::USUAL { [0.025, 0.975] } else { [(1.0 - self.0) / 2.0, (1.0 + self.0) / 2.0] }
    }

    /// The standard errors that a normal interval reaches to each side.
    pub fn z(self) -> f64 {
        if self == Self::USUAL { Z_95 } else { normal_quantile(self.tails()[1]) }
    }
}

impl Default for Level {
    fn default() -> Self {
        Self::USUAL
    }
}
