//! Factor loadings from a correlation matrix. Matrices are stored row by row.

use adjoint::{Differentiable, adjoint};

use super::Span;

/// A Cholesky pivot below this is rounding error on a singular matrix.
const ZERO_PIVOT: f64 = 1e-10;

/// The leading `n` rows and columns of the `size` by `size` correlation matrix whose upper triangle
/// lies in `inputs`.
#[adjoint]
pub fn matrix(inputs: &[f64], #[passive] at: Span, size: usize, n: usize) -> Vec<f64> {
    let mut matrix = vec![1.0; n * n];
    for i in 0..n {
        let row = i * size - i * (i + 1) / 2;
        for j in i + 1..n {
            let entry: f64 = inputs[at.start + (row + j - i - 1) * at.stride];
            matrix[i * n + j] = entry;
            matrix[j * n + i] = entry;
        }
    }
    matrix
}

/// The lower triangular `L` with `L Lᵀ = matrix`. A singular matrix gets columns of zeros.
///
/// Both factors of each product come from `column`, so a copy of that is all that the reverse sweep
/// needs. Going by rows, it would record two values for each of the `n³ / 6` products.
#[adjoint]
pub fn cholesky(matrix: &[f64], n: usize) -> Vec<f64> {
    let mut lower = vec![0.0; n * n];
    for i in 0..n {
        for j in 0..i + 1 {
            lower[i * n + j] = matrix[i * n + j];
        }
    }
    for j in 0..n {
        let pivot: f64 = lower[j * n + j];
        let scale: f64 = if pivot > ZERO_PIVOT {
            1.0 / pivot.sqrt()
        } else {
            0.0
        };
        let mut column = vec![0.0; n];
        for i in j..n {
            column[i] = lower[i * n + j] * scale;
            lower[i * n + j] = column[i];
        }
        for i in j + 1..n {
            let factor: f64 = column[i];
            for k in j + 1..i + 1 {
                lower[i * n + k] -= factor * column[k];
            }
        }
    }
    lower
}

/// The Cholesky factor of a covariance matrix.
#[derive(Clone, Default, Differentiable)]
pub struct Root {
    /// Each column from the diagonal down. Going by columns, a sweep records each draw once.
    columns: Vec<f64>,
    /// Zero where the matrix is singular.
    inverse_diagonal: Vec<f64>,
    log_determinant: f64,
}

#[adjoint]
impl Root {
    /// From the correlations among `inputs`, and each variable's standard deviation.
    pub fn set_up(&mut self, inputs: &[f64], #[passive] at: Span, deviations: &[f64]) {
        let n = deviations.len();
        let lower = cholesky(&matrix(inputs, at, n, n), n);
        self.columns = vec![0.0; n * (n + 1) / 2];
        self.inverse_diagonal = vec![0.0; n];
        self.log_determinant = 0.0;
        for j in 0..n {
            let start = j * (2 * n + 1 - j) / 2;
            for i in j..n {
                self.columns[start + i - j] = lower[i * n + j] * deviations[i];
            }
            let diagonal: f64 = self.columns[start];
            if diagonal > 0.0 {
                self.inverse_diagonal[j] = 1.0 / diagonal;
                self.log_determinant += diagonal.ln();
            }
        }
    }

    /// Overwrites `shocks` with normals of this covariance.
    pub fn correlate(&self, shocks: &mut [f64], #[passive(varying)] z: &[f64]) {
        multiply(&self.columns, shocks, z);
    }

    /// The log-density of `shocks`, up to a constant. It uses them up.
    pub fn log_density(&self, shocks: &mut [f64]) -> f64 {
        -0.5 * solve(&self.columns, &self.inverse_diagonal, shocks) - self.log_determinant
    }
}

#[adjoint]
fn multiply(columns: &[f64], shocks: &mut [f64], #[passive(varying)] z: &[f64]) {
    let n = shocks.len();
    let first: f64 = z[0];
    for i in 0..n {
        shocks[i] = columns[i] * first;
    }
    for j in 1..n {
        let offset = j * (2 * n - 1 - j) / 2;
        let draw: f64 = z[j];
        for (shock, entry) in shocks[j..].iter_mut().zip(&columns[offset + j..offset + n]) {
            *shock += entry * draw;
        }
    }
}

/// Finds the draws behind `shocks`, and returns the sum of their squares.
#[adjoint]
fn solve(columns: &[f64], inverse_diagonal: &[f64], shocks: &mut [f64]) -> f64 {
    let n = shocks.len();
    let mut squares: f64 = 0.0;
    for j in 0..n {
        let offset = j * (2 * n - 1 - j) / 2;
        let draw: f64 = shocks[j] * inverse_diagonal[j];
        squares += draw * draw;
        for i in j + 1..n {
            shocks[i] -= columns[offset + i] * draw;
        }
    }
    squares
}

/// The eigenvalues of a correlation matrix, largest first, and its eigenvectors as rows.
#[derive(Clone, Debug, Default)]
pub struct Spectrum {
    pub values: Vec<f64>,
    pub vectors: Vec<f64>,
}

/// The `n` by `factors` loadings of the leading principal components, with rows of unit length.
///
/// `guess` is the spectrum at the job's own correlations. One Newton step carries its leading
/// subspace to that of `matrix`, so the result is right to first order in the difference.
#[adjoint]
pub fn principal_loadings(
    matrix: &[f64],
    #[passive] guess: &Spectrum,
    n: usize,
    factors: usize,
) -> Vec<f64> {
    let basis = refined_basis(matrix, guess, n, factors);
    let mut projected = vec![0.0; factors * factors];
    for a in 0..factors {
        let image = product(matrix, &basis[a * n..(a + 1) * n]);
        for b in 0..factors {
            for i in 0..n {
                projected[a * factors + b] += image[i] * basis[b * n + i];
            }
        }
    }
    let root = cholesky(&projected, factors);
    let mut loadings = vec![0.0; n * factors];
    for i in 0..n {
        let mut squares: f64 = 0.0;
        for a in 0..factors {
            let mut loading: f64 = 0.0;
            for b in a..factors {
                loading += basis[b * n + i] * root[b * factors + a];
            }
            loadings[i * factors + a] = loading;
            squares += loading * loading;
        }
        let length: f64 = squares.sqrt();
        for a in 0..factors {
            loadings[i * factors + a] /= length;
        }
    }
    loadings
}

#[adjoint]
fn refined_basis(
    matrix: &[f64],
    #[passive] guess: &Spectrum,
    n: usize,
    factors: usize,
) -> Vec<f64> {
    let mut basis = vec![0.0; factors * n];
    for a in 0..factors {
        for i in 0..n {
            basis[a * n + i] = guess.vectors[a * n + i];
        }
        let image = product(matrix, &basis[a * n..(a + 1) * n]);
        for dropped in factors..n {
            let gap: f64 = guess.values[a] - guess.values[dropped];
            if gap > 1e-9 {
                let mut overlap: f64 = 0.0;
                for i in 0..n {
                    overlap += image[i] * guess.vectors[dropped * n + i];
                }
                for i in 0..n {
                    basis[a * n + i] += overlap * (guess.vectors[dropped * n + i] / gap);
                }
            }
        }
    }
    basis
}

#[adjoint]
fn product(matrix: &[f64], vector: &[f64]) -> Vec<f64> {
    let n = vector.len();
    let mut image = vec![0.0; n];
    for i in 0..n {
        for j in 0..n {
            image[i] += matrix[i * n + j] * vector[j];
        }
    }
    image
}
