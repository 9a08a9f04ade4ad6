//! Dense linear algebra on symmetric matrices stored by rows. This is the only module that knows faer.

use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::linalg::solvers::{DenseSolveCore, Solve};
use faer::{Accum, Mat, MatMut, MatRef, Par, Side};
use pointproc_special::internal::{Lanes, add_gram, multiply};

/// The matrix scaled to a unit diagonal, so that units do not matter, and the scale of each row.
fn balanced(matrix: &[f64]) -> (Mat<f64>, Vec<f64>) {
    let size = matrix.len().isqrt();
    let scale = |index: usize| {
        Some(matrix[index * size + index].abs())
            .filter(|entry| entry.is_normal())
            .map_or(1.0, |entry| 1.0 / entry.sqrt())
    };
    let scales: Vec<f64> = (0..size).map(scale).collect();
    (Mat::from_fn(size, size, |row, column| matrix[row * size + column] * scales[row] * scales[column]), scales)
}

/// The rows and columns `indices` of a square matrix, times `factor`.
pub(crate) fn submatrix(matrix: &[f64], indices: &[usize], factor: f64) -> Vec<f64> {
    let size = matrix.len().isqrt();
    indices.iter().flat_map(|row| indices.iter().map(move |column| factor * matrix[row * size + column])).collect()
}

/// A matrix, with as many columns as `vector` is long, times that vector.
pub(crate) fn times(matrix: &[f64], vector: &[f64]) -> Vec<f64> {
    matrix.chunks(vector.len().max(1)).map(|row| row.iter().zip(vector).map(|(a, b)| a * b).sum()).collect()
}

/// A·B·A for symmetric A and B.
pub(crate) fn sandwich(bread: &[f64], filling: &[f64]) -> Vec<f64> {
    bread.chunks(bread.len().isqrt().max(1)).flat_map(|row| times(bread, &times(filling, row))).collect()
}

/// The lower Cholesky factor, if the matrix is positive definite.
pub(crate) fn cholesky(matrix: &[f64]) -> Option<Vec<f64>> {
    let (balanced, scales) = balanced(matrix);
    let (factor, size) = (balanced.llt(Side::Lower).ok()?, scales.len());
    Some(
        (0..size * size)
            .map(|at| if at % size <= at / size { factor.L()[(at / size, at % size)] / scales[at / size] } else { 0.0 })
            .collect(),
    )
}

/// The inverse, if the matrix is positive definite and far enough from singular to have a meaningful one.
pub fn inverse(matrix: &[f64]) -> Option<Vec<f64>> {
    let (balanced, scales) = balanced(matrix);
    let (inverse, size) = (balanced.llt(Side::Lower).ok()?.inverse(), scales.len());
    let entry = |at: usize| inverse[(at / size, at % size)] * scales[at / size] * scales[at % size];
    (0..size).all(|index| inverse[(index, index)] < 1e12).then(|| (0..size * size).map(entry).collect())
}

/// The inverse after making every eigenvalue positive, which turns a Newton step into an ascent.
pub(crate) fn positive_inverse(matrix: &[f64]) -> Vec<f64> {
    let (balanced, scales) = balanced(matrix);
    let size = scales.len();
    let Ok(eigen) = balanced.self_adjoint_eigen(Side::Lower) else { return vec![f64::NAN; size * size] };
    let (vectors, values) = (eigen.U(), eigen.S().column_vector());
    let entry = |row: usize, column: usize| {
        (0..size).map(|k| vectors[(row, k)] * vectors[(column, k)] / values[k].abs().max(1e-12)).sum::<f64>()
    };
    (0..size * size).map(|at| entry(at / size, at % size) * scales[at / size] * scales[at % size]).collect()
}

/// The solution of matrix·x = `right`, and whether the matrix was positive definite. If not, its eigenvalues are
/// made positive first.
pub(crate) fn solve(matrix: &[f64], right: &[f64]) -> (Vec<f64>, bool) {
    let (balanced, scales) = balanced(matrix);
    let Ok(factor) = balanced.llt(Side::Lower) else { return (times(&positive_inverse(matrix), right), false) };
    let solution = factor.solve(Mat::from_fn(right.len(), 1, |row, _| right[row] * scales[row]));
    (scales.iter().enumerate().map(|(row, scale)| solution[(row, 0)] * scale).collect(), true)
}

/// The variable that weighs most in the direction of least curvature.
pub(crate) fn flattest(matrix: &[f64]) -> usize {
    let (balanced, scales) = balanced(matrix);
    let Ok(eigen) = balanced.self_adjoint_eigen(Side::Lower) else { return 0 };
    (0..scales.len()).max_by(|&a, &b| eigen.U()[(a, 0)].abs().total_cmp(&eigen.U()[(b, 0)].abs())).unwrap_or(0)
}

/// Subtracts Σ v·vᵀ from `target`, over the vectors v = (columns\[k\]\[row\]·scales\[row\])ₖ.
pub(crate) fn subtract_gram(target: &mut [f64], columns: &[&[f64]], scales: &[f64]) {
    let size = columns.len();
    // For a few columns, dot products on a block in the first-level cache beat the setting up of a matrix product.
    let (few, length) = (size <= 24, scales.len().next_multiple_of(8).clamp(8, if size <= 24 { 256 } else { 512 }));
    let (mut lower, mut block) = (vec![0.0; size * size], vec![0.0; length * size]);
    let mut lanes = vec![Lanes::default(); if few { size * size } else { 0 }];
    for (index, scales) in scales.chunks(length).enumerate() {
        for (out, column) in block.chunks_mut(length).zip(columns) {
            multiply(out, &column[index * length..], scales);
            out[scales.len()..].fill(0.0);
        }
        if few {
            add_gram(&mut lanes, &block, size);
        } else {
            let (rows, full) = (MatRef::from_column_major_slice(&block, length, size), BlockStructure::Rectangular);
            let sum = MatMut::from_column_major_slice_mut(&mut lower, size, size);
            matmul(sum, BlockStructure::TriangularLower, Accum::Add, rows.transpose(), full, rows, full, 1.0, Par::Seq);
        }
    }
    lower.iter_mut().zip(&lanes).for_each(|(sum, lanes)| *sum = lanes.total());
    (0..size * size).for_each(|at| target[at] -= lower[(at / size).min(at % size) * size + (at / size).max(at % size)]);
}

/// The solutions of matrix·v = value·`metric`·v for a positive definite metric, largest first, with vᵀ·metric·v = 1.
pub(crate) fn eigen_against(matrix: &[f64], metric: &[f64]) -> Option<Vec<(f64, Vec<f64>)>> {
    let size = matrix.len().isqrt();
    let square = |entries: &[f64]| Mat::from_fn(size, size, |row, column| entries[row * size + column]);
    let root = square(&cholesky(&inverse(metric)?)?);
    let eigen = (root.transpose() * square(matrix) * &root).self_adjoint_eigen(Side::Lower).ok()?;
    let vectors = &root * eigen.U();
    let pair = |index: usize| (eigen.S().column_vector()[index], (0..size).map(|row| vectors[(row, index)]).collect());
    Some((0..size).rev().map(pair).collect())
}
