//! The law of a sum of many small independent counts, from its first three cumulants.

use pointproc_special::internal::normal_sf;
use pointproc_special::{regularized_lower_gamma, regularized_upper_gamma};

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Cumulants {
    pub(super) mean: f64,
    pub(super) variance: f64,
    third: f64,
}

impl Cumulants {
    /// From the means of a count, of its square and of its cube.
    pub(super) fn from_moments([mean, square, cube]: [f64; 3]) -> Self {
        Self { mean, variance: square - mean * mean, third: cube - 3.0 * mean * square + 2.0 * mean.powi(3) }
    }

    /// Whether enough counts share in the sum for the approximation to hold far into the tails.
    pub(super) fn are_enough(self) -> bool {
        self.variance >= 15.0 && self.third.abs() < 0.3 * self.variance.powf(1.5)
    }

    /// The chances of at least and of at most `count`, by Pearson's shifted gamma law.
    pub(super) fn tails(self, count: f64) -> [f64; 2] {
        let [above, below] = [count - 0.5 - self.mean, count + 0.5 - self.mean];
        let scale = self.third / (2.0 * self.variance);
        let shape = self.variance / (scale * scale);
        if !(scale > 0.0 && shape < 1e6) {
            return [normal_sf(above / self.variance.sqrt()), normal_sf(-below / self.variance.sqrt())];
        }
        let at = |excess: f64| (shape + excess / scale).max(0.0);
        [regularized_upper_gamma(shape, at(above)), regularized_lower_gamma(shape, at(below))]
    }
}

impl std::iter::Sum for Cumulants {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        let add = |a: Self, b: Self| Self {
            mean: a.mean + b.mean,
            variance: a.variance + b.variance,
            third: a.third + b.third,
        };
        parts.fold(Self::default(), add)
    }
}
