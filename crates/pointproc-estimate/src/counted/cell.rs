//! Events beside the time for which they were watched.

use std::iter::Sum;

use pointproc_special::internal::find_root;

/// A count and its exposure.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Cell {
    pub(super) count: f64,
    pub(super) exposure: f64,
}

impl Cell {
    /// It is 0 where nothing was watched.
    pub(super) fn rate(self) -> f64 {
        if self.exposure > 0.0 { self.count / self.exposure } else { 0.0 }
    }

    pub(super) fn add(&mut self, other: Self) {
        self.count += other.count;
        self.exposure += other.exposure;
    }
}

impl Sum for Cell {
    fn sum<I: Iterator<Item = Self>>(cells: I) -> Self {
        let mut total = Self::default();
        for cell in cells {
            total.add(cell);
        }
        total
    }
}

pub(super) fn total(cells: &[Cell]) -> Cell {
    cells.iter().copied().sum()
}

/// Pearson's χ² of some cells against their `expected` counts.
pub(super) fn pearson(cells: &[Cell], expected: &[f64]) -> f64 {
    let terms = cells.iter().zip(expected).filter(|&(_, &mean)| mean > 0.0);
    terms.map(|(cell, mean)| (cell.count - mean).powi(2) / mean).sum()
}

/// A rate that grows by one factor from each cell to the next, fitted by Poisson likelihood.
pub(super) struct LogLinear {
    /// The logarithm of that factor.
    pub(super) slope: f64,
    pub(super) expected: Vec<f64>,
}

impl LogLinear {
    /// The steepest change from the first cell to the last that is fitted, as a logarithm. No count could show more.
    const STEEPEST: f64 = 40.0;

    /// There is none if all events lie in the first cell or in the last, since the slope is then infinite.
    pub(super) fn fit(cells: &[Cell]) -> Option<Self> {
        let count = total(cells).count;
        let expected_at = |slope: f64| {
            let weights =
                cells.iter().enumerate().map(move |(index, cell)| cell.exposure * (slope * index as f64).exp());
            let whole: f64 = weights.clone().sum();
            weights.map(move |weight| count * weight / whole)
        };
        let score = |slope: f64| -> f64 {
            let residuals = cells.iter().zip(expected_at(slope)).map(|(cell, mean)| cell.count - mean);
            residuals.enumerate().map(|(index, residual)| index as f64 * residual).sum()
        };
        let bound = Self::STEEPEST / cells.len() as f64;
        let slope = (score(-bound) > 0.0 && score(bound) < 0.0).then(|| find_root(-bound, bound, 1e-12, score))?;
        Some(Self { slope, expected: expected_at(slope).collect() })
    }
}
