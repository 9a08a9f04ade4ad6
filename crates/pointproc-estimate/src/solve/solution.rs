use pointproc_models::internal::Derivatives;

use super::Stop;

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
    /// The highest of several. There must be one.
    pub(crate) fn best(solutions: impl IntoIterator<Item = Self>) -> Self {
        let better = |best: Self, next: Self| {
            if next.at.value > best.at.value + 1e-9 || best.at.value.is_nan() { next } else { best }
        };
        solutions.into_iter().reduce(better).expect("every search has a start")
    }
}
