//! How much counts vary between trials, or between the turns of a cycle.

use super::cell::Cell;

/// Replicates are joined into at most so many rows. That leaves the variance within a quarter of its value, and allows for
/// neighbours that resemble each other.
pub(super) const MOST_ROWS: usize = 40;

/// Rows that repeat the same columns, and are independent of each other.
#[derive(Debug)]
pub(super) struct Replicates {
    /// Each row's counts, less what the rates of the columns would give it.
    residuals: Vec<Vec<f64>>,
}

/// The sums of the columns.
pub(super) fn column_totals(rows: &[Vec<Cell>]) -> Vec<Cell> {
    (0..rows[0].len()).map(|column| rows.iter().map(|row| row[column]).sum()).collect()
}

impl Replicates {
    /// There are none unless two rows were watched.
    pub(super) fn of(rows: &[Vec<Cell>]) -> Option<Self> {
        let columns = column_totals(rows);
        let residual = |(cell, column): (&Cell, &Cell)| cell.count - column.rate() * cell.exposure;
        let watched = rows.iter().filter(|row| row.iter().any(|cell| cell.exposure > 0.0));
        let residuals: Vec<Vec<f64>> = watched.map(|row| row.iter().zip(&columns).map(residual).collect()).collect();
        (residuals.len() > 1).then_some(Self { residuals })
    }

    pub(super) fn freedom(&self) -> f64 {
        self.residuals.len() as f64 - 1.0
    }

    /// What each row adds to the error of a weighted sum of the columns' counts.
    pub(super) fn residuals(&self, weights: &[f64]) -> impl Iterator<Item = f64> {
        self.residuals.iter().map(move |row| row.iter().zip(weights).map(|(residual, weight)| residual * weight).sum())
    }

    /// The variance of that sum, by the cluster-robust formula (Liang and Zeger 1986).
    pub(super) fn variance(&self, weights: &[f64]) -> f64 {
        let squares: f64 = self.residuals(weights).map(|residual| residual * residual).sum();
        squares * self.residuals.len() as f64 / self.freedom()
    }
}
