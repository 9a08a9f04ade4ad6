//! The covariance of estimates, and the normal law that it gives them.

use pointproc_core::Stream;
use pointproc_core::internal::serial;
use rand_distr::{Distribution, StandardNormal};
use serde::{Deserialize, Serialize};

use crate::solve::{Coordinate, linear};

/// The covariance of the values at `indices`: a full matrix, or its diagonal alone.
pub(crate) struct Covariance {
    pub(crate) indices: Vec<usize>,
    pub(crate) matrix: Vec<f64>,
}

impl Covariance {
    /// The inverse of minus the Hessian, over the free values inside their bounds that the data identify.
    pub(crate) fn from_hessian(hessian: &[f64], coordinates: &[Coordinate], values: &[f64]) -> Self {
        let size = values.len();
        let informed = |index: usize| {
            let unit = coordinates[index].unit * coordinates[index].stretch(values[index]);
            -hessian[index * size + index] * unit * unit > 1e-9
        };
        let mut indices: Vec<usize> = (0..size)
            .filter(|&index| coordinates[index].free && !coordinates[index].on_bound(values[index]) && informed(index))
            .collect();
        loop {
            let information = linear::submatrix(hessian, &indices, -1.0);
            match linear::inverse(&information) {
                Some(matrix) => return Self { indices, matrix },
                None => indices.remove(linear::flattest(&information)),
            };
        }
    }

    fn is_diagonal(&self) -> bool {
        self.matrix.len() == self.indices.len()
    }

    pub(crate) fn variance(&self, place: usize) -> f64 {
        self.matrix[if self.is_diagonal() { place } else { place * (self.indices.len() + 1) }]
    }
}

/// The normal approximation to the uncertainty, on the coordinates' own scales.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Normal {
    entries: Vec<(usize, Coordinate)>,
    /// The Cholesky factor of the covariance, or the standard errors alone.
    #[serde(with = "serial")]
    factor: Vec<f64>,
}

impl Normal {
    pub(crate) fn new(covariance: &Covariance, coordinates: &[Coordinate]) -> Self {
        let entries: Vec<_> = covariance.indices.iter().map(|&index| (index, coordinates[index])).collect();
        let full = (!covariance.is_diagonal()).then(|| linear::cholesky(&covariance.matrix)).flatten();
        Self {
            factor: full.unwrap_or_else(|| {
                (0..entries.len()).map(|place| covariance.variance(place).max(0.0).sqrt()).collect()
            }),
            entries,
        }
    }

    /// The index of each value that varies, and how it moves.
    pub(crate) fn entries(&self) -> &[(usize, Coordinate)] {
        &self.entries
    }

    /// Whether it can belong to a model of `size` values.
    pub(crate) fn suits(&self, size: usize) -> bool {
        let count = self.entries.len();
        self.entries.iter().all(|entry| entry.0 < size) && [count, count * count].contains(&self.factor.len())
    }

    /// The covariance of all `size` values, if more than its diagonal is known.
    pub(crate) fn covariance(&self, size: usize) -> Option<Vec<Vec<f64>>> {
        let count = self.entries.len();
        if self.factor.len() != count * count {
            return None;
        }
        let rows: Vec<&[f64]> = self.factor.chunks(count.max(1)).collect();
        let mut matrix = vec![vec![0.0; size]; size];
        for (left, first) in self.entries.iter().zip(&rows) {
            for (right, second) in self.entries.iter().zip(&rows) {
                matrix[left.0][right.0] = pointproc_special::internal::dot(first, second);
            }
        }
        Some(matrix)
    }

    pub(crate) fn draw(&self, mut values: Vec<f64>, random: &mut Stream) -> Vec<f64> {
        let noise: Vec<f64> = self.entries.iter().map(|_| StandardNormal.sample(random)).collect();
        let errors = if self.factor.len() == noise.len() {
            self.factor.iter().zip(&noise).map(|(a, b)| a * b).collect()
        } else {
            linear::times(&self.factor, &noise)
        };
        for (&(index, coordinate), error) in self.entries.iter().zip(errors) {
            values[index] = coordinate.moved(values[index], error / coordinate.stretch(values[index]));
        }
        values
    }
}
