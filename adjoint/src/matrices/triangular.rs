//! Triangular solves, which read one triangle and give the other no derivative.

use super::rule::rule;
use super::view::{Entries, View, add_to, chain, recall, record, vanishes};
use crate::scalar::{Mask, Scalar};
use crate::sweep::{Diverged, Real, Stack};

/// `T⁻¹ b` or `T⁻ᵀ b` for the lower or upper triangle `T`. `None` if its diagonal has a zero.
pub enum Substitute<const UPPER: bool, const TRANSPOSED: bool> {}

pub type SolveLower = Substitute<false, false>;
pub type SolveLowerTransposed = Substitute<false, true>;
pub type SolveUpper = Substitute<true, false>;
pub type SolveUpperTransposed = Substitute<true, true>;

/// How to read a triangular matrix out of a square one.
#[derive(Clone, Copy)]
pub struct Triangle {
    pub upper: bool,
    pub transposed: bool,
    /// Whether the diagonal is taken to hold ones.
    pub unit: bool,
}

impl Triangle {
    /// Overwrites the right-hand side `x` with the solution.
    #[inline(always)]
    pub fn solve<S: Scalar>(self, matrix: View<S>, x: &mut [Real<S>]) {
        let (n, descends) = (x.len(), self.upper == self.transposed);
        for step in 0..n {
            let k = if descends { step } else { n - 1 - step };
            let (column, others) = (matrix.column(k), if self.upper { 0..k } else { k + 1..n });
            if self.transposed {
                for i in others.clone() {
                    x[k] = x[k] - column[i] * x[i];
                }
            }
            if !self.unit {
                x[k] = x[k] / column[k];
            }
            if !self.transposed {
                for i in others {
                    x[i] = x[i] - column[i] * x[k];
                }
            }
        }
    }
}

/// Whether there is a system to solve: `matrix` has no zero on its diagonal, or `b` has no columns.
#[inline(always)]
pub fn is_solvable<S: Scalar>(
    stack: &Stack<S>,
    matrix: View<S>,
    b: View<S>,
) -> Result<bool, Diverged> {
    let (n, rows) = (matrix.order(), b.rows);
    assert!(
        n == rows,
        "a system of {n} equations has a right-hand side of {rows} rows"
    );
    let mut singular = S::Mask::splat(false);
    for i in 0..n {
        singular = singular | vanishes(matrix.at(i, i));
    }
    Ok(b.columns == 0 || !stack.agree(singular)?)
}

/// The columns of a matrix that has `rows` rows.
#[inline(always)]
pub fn columns<T>(entries: &mut [T], rows: usize) -> impl Iterator<Item = &mut [T]> {
    entries.chunks_exact_mut(rows.max(1))
}

/// Runs `solve` on a column of adjoints. Zeros stay zeros, even if the matrix is not finite.
#[inline(always)]
pub fn pull_back<S: Scalar>(column: &mut [Real<S>], solve: impl FnOnce(&mut [Real<S>])) {
    let mut unused = S::Mask::splat(true);
    for bar in &*column {
        unused = unused & bar.0.is_zero();
    }
    solve(column);
    for bar in column {
        bar.0 = S::select(unused, S::splat(0.0), bar.0);
    }
}

rule! {
    impl[A: Entries, B: Entries, const UPPER: bool, const TRANSPOSED: bool]
        Substitute<UPPER, TRANSPOSED>: (A, B) -> Option<B>;
    forward(stack, a, b) {
        let (matrix, mut x) = (A::view(a), b.clone());
        let triangle = Triangle { upper: UPPER, transposed: TRANSPOSED, unit: false };
        let solvable = is_solvable(stack, matrix, B::view(b))?;
        if solvable {
            for column in columns(B::entries(&mut x), matrix.rows) {
                triangle.solve(matrix, column);
            }
            record::<S, P, 2>(stack, [matrix, B::view(&x)]);
        }
        if P::RECORDS {
            stack.words.push([solvable.into()]);
        }
        Ok(solvable.then_some(x))
    }
    // For x = T⁻¹ b, the adjoint of b is g = T⁻ᵀ x̄, and that of T is -g xᵀ.
    reverse(stack, a_bar, b_bar, mut seed) {
        if stack.words.pop() == [0] {
            return;
        }
        let [matrix, x] = recall(stack);
        let (n, g) = (matrix.rows, B::bars(&mut seed.0, x.entries.len()));
        let triangle = Triangle { upper: UPPER, transposed: !TRANSPOSED, unit: false };
        let a_bar = A::bars(a_bar, n * n);
        for (c, g) in columns(g, n).enumerate() {
            pull_back(g, #[inline(always)] |g| triangle.solve(matrix, g));
            for j in 0..n {
                for i in if UPPER { 0..j + 1 } else { j..n } {
                    let (row, column) = if TRANSPOSED { (j, i) } else { (i, j) };
                    chain(&mut a_bar[i + j * n], -g[row], x.at(column, c));
                }
            }
        }
        add_to(B::bars(b_bar, g.len()), g);
    }
}
