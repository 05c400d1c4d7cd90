//! Rules that only move entries: each entry of the result is one of the source's, or zero.

use super::rule::rule;
use super::view::{Entries, Shape};
use crate::__private::Adjoint;

/// `from` is the source's shape, and `given` holds the caller's integers: a shape or an index.
pub trait Arrangement {
    fn shape(from: Shape, given: [usize; 2]) -> Shape;
    /// The position in the source of the result's entry `(i, j)`.
    fn source(i: usize, j: usize, from: Shape, given: [usize; 2]) -> Option<usize>;
}

macro_rules! arrangements {
    ($($(#[$doc:meta])* $name:ident($from:pat, $given:pat) $shape:expr, |$i:pat_param, $j:pat_param| $source:expr;)*) => {$(
        $(#[$doc])*
        pub enum $name {}

        #[allow(unused_variables)]
        impl Arrangement for $name {
            #[inline(always)]
            fn shape($from: Shape, $given: [usize; 2]) -> Shape {
                $shape
            }

            #[inline(always)]
            fn source($i: usize, $j: usize, $from: Shape, $given: [usize; 2]) -> Option<usize> {
                $source
            }
        }
    )*};
}

arrangements! {
    Same([rows, columns], _) [rows, columns], |i, j| Some(i + j * rows);
    Transpose([rows, columns], _) [columns, rows], |i, j| Some(j + i * rows);
    LowerTriangle([rows, columns], _) [rows, columns], |i, j| (i >= j).then_some(i + j * rows);
    UpperTriangle([rows, columns], _) [rows, columns], |i, j| (i <= j).then_some(i + j * rows);
    DiagonalOf([rows, columns], _) [order(rows, columns), 1], |i, _| Some(i + i * rows);
    Column([rows, columns], [j, _]) within(j, columns, [rows, 1]), |i, _| Some(i + j * rows);
    Row([rows, columns], [i, _]) within(i, rows, [1, columns]), |_, j| Some(i + j * rows);
    /// A square matrix with a vector on its diagonal.
    OnDiagonal([len, _], _) [len, len], |i, j| (i == j).then_some(i);
    ByColumns([len, _], [rows, columns]) filled(len, rows, columns), |i, j| Some(i + j * rows);
    ByRows([len, _], [rows, columns]) filled(len, rows, columns), |i, j| Some(i * columns + j);
    /// One float in every entry.
    Repeat(_, shape) shape, |_, _| Some(0);
    RepeatOnDiagonal(_, shape) shape, |i, j| (i == j).then_some(0);
}

#[inline(always)]
fn order(rows: usize, columns: usize) -> usize {
    assert!(
        rows == columns,
        "a {rows} by {columns} matrix has no diagonal, as it is not square"
    );
    rows
}

#[inline(always)]
fn within(index: usize, count: usize, shape: Shape) -> Shape {
    assert!(
        index < count,
        "there is no row or column {index} among {count}"
    );
    shape
}

#[inline(always)]
fn filled(len: usize, rows: usize, columns: usize) -> Shape {
    assert!(
        len == rows * columns,
        "{len} entries do not make a {rows} by {columns} matrix"
    );
    [rows, columns]
}

/// Calls `visit` with each position in the result that has a source, and that source.
#[inline(always)]
fn each_move<How: Arrangement>(
    from: Shape,
    given: [usize; 2],
    mut visit: impl FnMut(usize, usize),
) {
    let [rows, columns] = How::shape(from, given);
    for j in 0..columns {
        for i in 0..rows {
            if let Some(source) = How::source(i, j, from, given) {
                visit(i + j * rows, source);
            }
        }
    }
}

rule! {
    impl[How: Arrangement, A: Entries, O: Entries] How: (A, [usize; 2]) -> O;
    forward(stack, a, &given) {
        let a = A::view::<S>(a);
        let mut result = O::zeros(How::shape(a.shape(), given));
        let entries = O::entries(&mut result);
        each_move::<How>(a.shape(), given, |to, from| entries[to] = a.entries[from]);
        if P::RECORDS {
            stack.words.push([a.rows, a.columns, given[0], given[1]].map(|count| count as u64));
        }
        Ok(result)
    }
    reverse(stack, a_bar, _, mut seed) {
        let [rows, columns, first, second] = stack.words.pop().map(|count| count as usize);
        let (from, given) = ([rows, columns], [first, second]);
        let seed = O::bars::<S>(&mut seed, How::shape(from, given).iter().product());
        let a_bar = A::bars(a_bar, rows * columns);
        each_move::<How>(from, given, |to, from| a_bar[from].add(seed[to]));
    }
}

/// The shape itself, which has no derivative.
pub enum Measure {}

rule! {
    impl[A: Entries] Measure: (A, ()) -> (usize, usize);
    forward(_, a, _) {
        Ok(A::view::<S>(a).shape().into())
    }
    reverse(_, _, _, _) {}
}
