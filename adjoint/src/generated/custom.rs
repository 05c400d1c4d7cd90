//! Functions whose derivative comes from a rule of the user's, or from the equation that they solve.

use crate::scalar::Scalar;
use crate::sweep::Lifted;

/// Makes `twin` a deviation from its own value: zero, with the same derivatives.
pub fn deviation<S: Scalar>(twin: &mut impl Lifted<S>) {
    twin.for_each_mut(&mut |scalar| *scalar = scalar.with_value(0.0));
}

/// Gives `twin` the values of `values`, and leaves its derivatives.
#[track_caller]
pub fn rebase<S: Scalar, T: Lifted<S>>(twin: &mut T, values: &T) {
    let mut floats = Vec::new();
    values.for_each(&mut |value| floats.push(value.lane(0)));
    let mut count = 0;
    twin.for_each_mut(&mut |scalar| {
        *scalar = scalar.with_value(floats.get(count).copied().unwrap_or(0.0));
        count += 1;
    });
    let wanted = floats.len();
    assert!(
        count == wanted,
        "a rule gave {count} derivatives for a result of {wanted} floats"
    );
}

/// What a solver may return.
#[diagnostic::on_unimplemented(message = "a solver must return `f64`, `[f64; N]` or `Vec<f64>`")]
pub trait Unknowns: Clone {
    fn floats(&mut self) -> &mut [f64];
}

impl Unknowns for f64 {
    fn floats(&mut self) -> &mut [f64] {
        std::slice::from_mut(self)
    }
}

impl Unknowns for Vec<f64> {
    fn floats(&mut self) -> &mut [f64] {
        self
    }
}

impl<const N: usize> Unknowns for [f64; N] {
    fn floats(&mut self) -> &mut [f64] {
        self
    }
}

/// The inverse of `J - shift * I`, row by row, where `times` multiplies a direction by `J`.
#[track_caller]
pub fn inverse_jacobian<T: Unknowns>(
    solution: &T,
    shift: f64,
    mut times: impl FnMut(T) -> T,
) -> Vec<f64> {
    let mut unit = solution.clone();
    let size = unit.floats().len();
    // Each row is one of the matrix, followed by one of the identity that becomes its inverse.
    let mut rows = vec![vec![0.0; 2 * size]; size];
    for column in 0..size {
        unit.floats().fill(0.0);
        unit.floats()[column] = 1.0;
        let mut product = times(unit.clone());
        let count = product.floats().len();
        assert!(
            count == size,
            "there are {count} equations for {size} unknowns"
        );
        rows.iter_mut()
            .zip(product.floats())
            .for_each(|(row, entry)| row[column] = *entry);
        rows[column][column] -= shift;
        rows[column][size + column] = 1.0;
    }
    eliminate(&mut rows);
    rows.iter().flat_map(|row| &row[size..]).copied().collect()
}

/// Gauss-Jordan elimination with partial pivoting.
#[track_caller]
fn eliminate(rows: &mut [Vec<f64>]) {
    for column in 0..rows.len() {
        let size = |row: &usize| rows[*row][column].abs();
        let largest = (column..rows.len()).max_by(|a, b| size(a).total_cmp(&size(b)));
        rows.swap(column, largest.unwrap_or(column));
        let pivot = rows[column][column];
        assert!(
            pivot != 0.0 && pivot.is_finite(),
            "the solution has no derivative: the equations' Jacobian is singular or not finite there"
        );
        let scaled: Vec<_> = rows[column].iter().map(|entry| entry / pivot).collect();
        for row in &mut *rows {
            let factor = row[column];
            row.iter_mut()
                .zip(&scaled)
                .for_each(|(entry, by)| *entry -= factor * by);
        }
        rows[column] = scaled;
    }
}
