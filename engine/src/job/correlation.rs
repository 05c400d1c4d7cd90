//! Whether a symmetric matrix is a correlation matrix, and the nearest one that is.

use nalgebra::DMatrix;

/// How far below zero rounding alone can push the eigenvalue of a singular matrix.
const ROUNDING: f64 = 1e-10;

/// The smallest eigenvalue, if it is negative by more than rounding.
pub(super) fn negative_eigenvalue(rows: &[Vec<f64>]) -> Option<f64> {
    let matrix = to_matrix(rows);
    let nudged = &matrix + DMatrix::identity(rows.len(), rows.len()) * ROUNDING;
    // A factorisation settles the usual case at a fraction of the eigenvalues' cost.
    if nudged.cholesky().is_some() {
        return None;
    }
    Some(matrix.symmetric_eigenvalues().min()).filter(|&smallest| smallest < -ROUNDING)
}

/// The nearest correlation matrix in the Frobenius norm, by projecting in turn on the positive
/// semidefinite matrices (with Dykstra's correction) and on those with a unit diagonal.
pub(super) fn nearest(rows: &[Vec<f64>]) -> Vec<Vec<f64>> {
    const PASSES: usize = 200;
    let size = rows.len();
    let mut unit_diagonal = to_matrix(rows);
    let mut semidefinite = unit_diagonal.clone();
    let mut correction = DMatrix::zeros(size, size);
    for _ in 0..PASSES {
        let corrected = &unit_diagonal - &correction;
        semidefinite = without_negative_eigenvalues(corrected.clone());
        correction = &semidefinite - corrected;
        unit_diagonal.copy_from(&semidefinite);
        unit_diagonal.fill_diagonal(1.0);
        if (&unit_diagonal - &semidefinite).amax() < 1e-9 {
            break;
        }
    }
    // Scaling keeps the matrix semidefinite, so the result is valid however far the passes got.
    let entry = |i: usize, j: usize| {
        let scale = (semidefinite[(i, i)] * semidefinite[(j, j)]).sqrt();
        (semidefinite[(i.min(j), i.max(j))] / scale).clamp(-1.0, 1.0)
    };
    (0..size)
        .map(|i| (0..size).map(|j| entry(i, j)).collect())
        .collect()
}

fn without_negative_eigenvalues(matrix: DMatrix<f64>) -> DMatrix<f64> {
    let mut eigen = matrix.symmetric_eigen();
    eigen.eigenvalues.apply(|value| *value = value.max(0.0));
    eigen.recompose()
}

fn to_matrix(rows: &[Vec<f64>]) -> DMatrix<f64> {
    DMatrix::from_fn(rows.len(), rows.len(), |i, j| rows[i][j])
}
