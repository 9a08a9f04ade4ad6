//! Small positive definite systems. They are solved here so that the tests need no linear algebra crate.

use pointproc_special::internal::dot;

/// The lower factor L of a matrix LLᵀ, row by row.
pub(super) struct Cholesky(Vec<Vec<f64>>);

impl Cholesky {
    pub(super) fn new(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut rows: Vec<Vec<f64>> = Vec::with_capacity(size);
        for row in 0..size {
            let mut own = Vec::with_capacity(row + 1);
            for (column, above) in rows.iter().enumerate() {
                own.push((entry(row, column) - dot(&own, &above[..column])) / above[column]);
            }
            own.push((entry(row, row) - dot(&own, &own)).max(1e-12).sqrt());
            rows.push(own);
        }
        Self(rows)
    }

    pub(super) fn ln_determinant(&self) -> f64 {
        self.0.iter().enumerate().map(|(row, own)| 2.0 * own[row].ln()).sum()
    }

    /// Replaces `values` by the matrix's inverse times them.
    pub(super) fn solve(&self, values: &mut [f64]) {
        for (row, own) in self.0.iter().enumerate() {
            values[row] = (values[row] - dot(&own[..row], &values[..row])) / own[row];
        }
        for (row, own) in self.0.iter().enumerate().rev() {
            values[row] /= own[row];
            let solved = values[row];
            values[..row].iter_mut().zip(own).for_each(|(value, weight)| *value -= weight * solved);
        }
    }
}
