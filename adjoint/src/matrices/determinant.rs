//! The determinant, whose slopes are the cofactors.
//!
//! They are not taken from the inverse, so first and second derivatives hold at singular matrices.

use super::arithmetic::add_multiple;
use super::elimination::largest;
use super::rule::rule;
use super::view::{Entries, View, recall, record, vanishes};
use crate::__private::Adjoint;
use crate::scalar::Scalar;
use crate::sweep::{Diverged, Real, Stack};

/// Up to this order, minors are written out and nothing is divided.
pub const SMALL: usize = 4;
/// Lanes share a pivot if in each it is at least this fraction of the largest entry.
const SHARED_PIVOT: f64 = 0.1;

pub enum Determinant {}

rule! {
    impl[A: Entries] Determinant: (A, ()) -> f64;
    forward(stack, a, _) {
        let a = A::view(a);
        let (small, large);
        let (determinant, cofactors) = if a.order() <= SMALL {
            small = by_minors(a);
            (small.0, &small.1[..a.entries.len()])
        } else {
            large = by_pivots(stack, a)?;
            (large.0, &large.1[..])
        };
        record::<S, P, 1>(stack, [View::new(cofactors, a.shape())]);
        Ok(determinant)
    }
    reverse(stack, a_bar, _, seed) {
        let [cofactors] = recall(stack).map(|view| view.entries);
        add_multiple(A::bars(a_bar, cofactors.len()), seed, cofactors);
    }
}

/// The `k`th index once `removed` is left out.
#[inline(always)]
fn skipping(removed: usize, k: usize) -> usize {
    k + usize::from(k >= removed)
}

#[inline(always)]
fn signed<S: Scalar>(x: Real<S>, row: usize, column: usize) -> Real<S> {
    if (row + column).is_multiple_of(2) {
        x
    } else {
        -x
    }
}

/// The determinant of a small matrix without one row and one column.
#[inline(always)]
fn minor<S: Scalar>(a: View<S>, row: usize, column: usize) -> Real<S> {
    let at = |i, j| a.at(skipping(row, i), skipping(column, j));
    let pair = |i, j, k| at(i, j) * at(i + 1, k) - at(i + 1, j) * at(i, k);
    match a.rows {
        1 => Real::splat(1.0),
        2 => at(0, 0),
        3 => pair(0, 0, 1),
        _ => at(0, 0) * pair(1, 1, 2) - at(0, 1) * pair(1, 0, 2) + at(0, 2) * pair(1, 0, 1),
    }
}

/// The determinant and the cofactors of a small matrix.
#[inline(always)]
pub fn by_minors<S: Scalar>(a: View<S>) -> (Real<S>, [Real<S>; SMALL * SMALL]) {
    let (n, mut cofactors) = (a.rows, [Real::zero(); SMALL * SMALL]);
    let mut determinant = Real::splat(if n == 0 { 1.0 } else { 0.0 });
    for j in 0..n {
        for i in 0..n {
            cofactors[i + j * n] = signed(minor(a, i, j), i, j);
        }
        determinant = determinant + a.at(0, j) * cofactors[j * n];
    }
    (determinant, cofactors)
}

/// One step of elimination with complete pivoting.
struct Pivot<S> {
    row: usize,
    column: usize,
    value: Real<S>,
    /// The rest of its column and of its row, divided by it.
    down: Vec<Real<S>>,
    across: Vec<Real<S>>,
}

/// Eliminates until a small matrix is left, and builds the cofactors back up from that one's.
#[inline(always)]
fn by_pivots<S: Scalar>(stack: &Stack<S>, a: View<S>) -> Result<(Real<S>, Vec<Real<S>>), Diverged> {
    let (mut rest, mut pivots) = (a.entries.to_vec(), Vec::new());
    for n in (SMALL + 1..=a.rows).rev() {
        let matrix = View::new(&rest, [n, n]);
        let Some(pivot) = Pivot::choose(stack, matrix)? else {
            // A block of zeros this large makes the determinant vanish to fourth order.
            return Ok((Real::zero(), vec![Real::zero(); a.entries.len()]));
        };
        rest = pivot.complement(matrix);
        pivots.push(pivot);
    }
    let (mut determinant, cofactors) = by_minors(View::new(&rest, [SMALL; 2]));
    let mut cofactors = cofactors.to_vec();
    for pivot in pivots.iter().rev() {
        cofactors = pivot.cofactors(determinant, &cofactors);
        determinant = signed(pivot.value * determinant, pivot.row, pivot.column);
    }
    Ok((determinant, cofactors))
}

impl<S: Scalar> Pivot<S> {
    /// `None` if every entry is zero.
    #[inline(always)]
    fn choose(stack: &Stack<S>, a: View<S>) -> Result<Option<Self>, Diverged> {
        let position = largest(a.entries, stack.first_live());
        let (row, column, value) = (position % a.rows, position / a.rows, a.entries[position]);
        stack.common(|lane| {
            let best = a.entries[largest(a.entries, lane)];
            value.0.lane(lane).abs() < SHARED_PIVOT * best.0.lane(lane).abs()
        })?;
        if stack.agree(vanishes(value))? {
            return Ok(None);
        }
        let others = 0..a.rows - 1;
        let down = others
            .clone()
            .map(|i| a.at(skipping(row, i), column) / value)
            .collect();
        let across = others
            .map(|j| a.at(row, skipping(column, j)) / value)
            .collect();
        Ok(Some(Self {
            row,
            column,
            value,
            down,
            across,
        }))
    }

    /// The Schur complement: what elimination leaves in the other rows and columns.
    #[inline(always)]
    fn complement(&self, a: View<S>) -> Vec<Real<S>> {
        let mut complement = Vec::with_capacity(self.down.len().pow(2));
        for j in 0..self.across.len() {
            let column = a.column(skipping(self.column, j));
            for (i, &down) in self.down.iter().enumerate() {
                complement.push(column[skipping(self.row, i)] - down * column[self.row]);
            }
        }
        complement
    }

    /// The slopes of `± pivot * det(complement)`, from the complement's determinant and cofactors.
    #[inline(always)]
    fn cofactors(&self, determinant: Real<S>, inner: &[Real<S>]) -> Vec<Real<S>> {
        let (row, column, n) = (self.row, self.column, self.down.len() + 1);
        let (scale, mut outer) = (signed(self.value, row, column), vec![Real::zero(); n * n]);
        outer[row + column * n] = signed(determinant, row, column);
        for (j, &across) in self.across.iter().enumerate() {
            for (i, &down) in self.down.iter().enumerate() {
                let cofactor = scale * inner[i + j * (n - 1)];
                let (i, j) = (skipping(row, i), skipping(column, j));
                outer[i + j * n] = cofactor;
                outer[row + j * n].add(-down * cofactor);
                outer[i + column * n].add(-across * cofactor);
                outer[row + column * n].add(down * across * cofactor);
            }
        }
        outer
    }
}
