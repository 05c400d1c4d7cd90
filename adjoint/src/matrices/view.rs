//! What rules see of a value: its floats, column by column, whatever its type.

use crate::__private::{Adjoint, Pass};
use crate::Differentiable;
use crate::scalar::Scalar;
use crate::sweep::{Active, Bar, Real, Stack};

/// The numbers of rows and of columns.
pub type Shape = [usize; 2];

#[derive(Clone, Copy)]
pub struct View<'a, S> {
    pub entries: &'a [Real<S>],
    pub rows: usize,
    pub columns: usize,
}

impl<'a, S: Scalar> View<'a, S> {
    #[inline(always)]
    pub fn new(entries: &'a [Real<S>], [rows, columns]: Shape) -> Self {
        Self {
            entries,
            rows,
            columns,
        }
    }

    #[inline(always)]
    pub fn shape(self) -> Shape {
        [self.rows, self.columns]
    }

    #[inline(always)]
    pub fn at(self, row: usize, column: usize) -> Real<S> {
        self.entries[row + column * self.rows]
    }

    #[inline(always)]
    pub fn column(self, column: usize) -> &'a [Real<S>] {
        &self.entries[column * self.rows..][..self.rows]
    }

    /// The number of rows of a matrix that must be square.
    #[inline(always)]
    pub fn order(self) -> usize {
        let Self { rows, columns, .. } = self;
        assert!(
            rows == columns,
            "a square matrix is needed, but this one is {rows} by {columns}"
        );
        rows
    }
}

/// Leaves `views` on the stack, if this pass records.
#[inline(always)]
pub fn record<S: Scalar, P: Pass, const N: usize>(stack: &mut Stack<S>, views: [View<S>; N]) {
    if P::RECORDS {
        for view in views {
            let room = stack.reals.reserve::<1>(view.entries.len());
            room.as_flattened_mut().copy_from_slice(view.entries);
            stack.words.push([view.rows as u64, view.columns as u64]);
        }
    }
}

/// Takes back what the latest [`record`] left.
#[inline(always)]
pub fn recall<S: Scalar, const N: usize>(stack: &mut Stack<S>) -> [View<'_, S>; N] {
    let shapes = stack.words.release::<2>(N);
    let shapes: [Shape; N] = std::array::from_fn(|k| shapes[k].map(|count| count as usize));
    let total = shapes.iter().map(|[rows, columns]| rows * columns).sum();
    let mut rest = stack.reals.release::<1>(total).as_flattened();
    shapes.map(|shape| {
        let entries;
        (entries, rest) = rest.split_at(shape[0] * shape[1]);
        View::new(entries, shape)
    })
}

/// A type whose active floats lie side by side.
pub trait Entries: Differentiable {
    /// Whether this is one float, which in arithmetic pairs with every entry of a matrix.
    const IS_FLOAT: bool = false;

    fn zeros<S: Scalar>(shape: Shape) -> Active<Self, S>;
    fn view<S: Scalar>(twin: &Active<Self, S>) -> View<'_, S>;
    fn entries<S: Scalar>(twin: &mut Active<Self, S>) -> &mut [Real<S>];
    /// The adjoints of a value that has `len` entries.
    fn bars<S: Scalar>(bar: &mut Bar<Self, S>, len: usize) -> &mut [Real<S>];

    #[inline(always)]
    fn copy_of<S: Scalar>(view: View<S>) -> Active<Self, S> {
        let mut copy = Self::zeros(view.shape());
        Self::entries(&mut copy).copy_from_slice(view.entries);
        copy
    }
}

impl Entries for f64 {
    const IS_FLOAT: bool = true;

    #[inline(always)]
    fn zeros<S: Scalar>(_: Shape) -> Real<S> {
        Real::zero()
    }

    #[inline(always)]
    fn view<S: Scalar>(twin: &Real<S>) -> View<'_, S> {
        View::new(std::slice::from_ref(twin), [1, 1])
    }

    #[inline(always)]
    fn entries<S: Scalar>(twin: &mut Real<S>) -> &mut [Real<S>] {
        std::slice::from_mut(twin)
    }

    #[inline(always)]
    fn bars<S: Scalar>(bar: &mut Real<S>, _: usize) -> &mut [Real<S>] {
        std::slice::from_mut(bar)
    }
}

impl Entries for Vec<f64> {
    #[inline(always)]
    fn zeros<S: Scalar>([rows, columns]: Shape) -> Vec<Real<S>> {
        vec![Real::zero(); rows * columns]
    }

    #[inline(always)]
    fn view<S: Scalar>(twin: &Vec<Real<S>>) -> View<'_, S> {
        View::new(twin, [twin.len(), 1])
    }

    #[inline(always)]
    fn entries<S: Scalar>(twin: &mut Vec<Real<S>>) -> &mut [Real<S>] {
        twin
    }

    #[inline(always)]
    fn bars<S: Scalar>(bar: &mut Vec<Real<S>>, len: usize) -> &mut [Real<S>] {
        bar.grow(len);
        &mut bar[..len]
    }
}

impl<const N: usize> Entries for [f64; N] {
    #[inline(always)]
    fn zeros<S: Scalar>(_: Shape) -> [Real<S>; N] {
        Adjoint::zero()
    }

    #[inline(always)]
    fn view<S: Scalar>(twin: &[Real<S>; N]) -> View<'_, S> {
        View::new(twin, [N, 1])
    }

    #[inline(always)]
    fn entries<S: Scalar>(twin: &mut [Real<S>; N]) -> &mut [Real<S>] {
        twin
    }

    #[inline(always)]
    fn bars<S: Scalar>(bar: &mut [Real<S>; N], _: usize) -> &mut [Real<S>] {
        bar
    }
}

#[inline(always)]
pub fn add_to<S: Scalar>(bars: &mut [Real<S>], others: &[Real<S>]) {
    for (bar, &other) in bars.iter_mut().zip(others) {
        *bar = *bar + other;
    }
}

/// Where the value is zero, whatever derivatives it carries.
#[inline(always)]
pub fn vanishes<S: Scalar>(x: Real<S>) -> S::Mask {
    x.0.eq(S::splat(0.0))
}

/// `bar += weight * slope`. A weight of zero adds nothing, even if the slope is not finite.
#[inline(always)]
pub fn chain<S: Scalar>(bar: &mut Real<S>, weight: Real<S>, slope: Real<S>) {
    bar.0 = bar.0.add_weighted(weight.0, slope.0);
}
