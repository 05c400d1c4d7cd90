//! The twins and adjoints of matrices. A fixed-size matrix is its own adjoint; others have a `Vec`.

use nalgebra::{ArrayStorage, Const, Dim, Dyn, IsContiguous, Matrix, RawStorage, RawStorageMut};
use nalgebra::{SMatrix, U1, VecStorage};

use super::view::{Entries, Shape, View, add_to};
use crate::__private::{Adjoint, Bars, Convert, Grid, Inert, MAX_LANES};
use crate::__private::{Mismatch, Record, Sequence, Twin};
use crate::Differentiable;
use crate::scalar::Scalar;
use crate::sweep::{Active, Bar, Lifted, Real};

/// An owned matrix of `f64`.
pub trait Dense: Entries + Clone {
    type Transposed: Dense;
    type Column: Dense;
    type Row: Dense;
}

pub type HeapMatrix<T, R, C> = Matrix<T, R, C, VecStorage<T, R, C>>;

macro_rules! dense {
    (
        [$($generics:tt)*] $rows:ty, $columns:ty: $primal:ty, $twin:ty, $bar:ty;
        $transposed:ty, $column:ty, $row:ty
    ) => {
        impl<$($generics)*> Dense for $primal {
            type Transposed = $transposed;
            type Column = $column;
            type Row = $row;
        }

        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Differentiable for $primal {
            type Gradient = Self;
            type Twin<S: Scalar> = $twin;

            fn zero_gradient(&self) -> Self {
                self.map(|_| 0.0)
            }

            fn pair<S: Scalar>(
                &self,
                gradient: &mut Self,
                bar: &mut $bar,
                visit: &mut impl FnMut(&mut f64, &mut S),
            ) -> Result<(), Mismatch> {
                let (value, given) = (self.shape(), gradient.shape());
                if value != given {
                    return Err(Mismatch::Shape { value, given });
                }
                for (entry, bar) in gradient.iter_mut().zip(Bars::range(bar, 0, self.len())) {
                    visit(entry, &mut bar.0);
                }
                Ok(())
            }
        }

        impl<$($generics)*> Entries for $primal {
            #[inline(always)]
            fn zeros<S: Scalar>([rows, columns]: Shape) -> Active<Self, S> {
                let (rows, columns) = (<$rows>::from_usize(rows), <$columns>::from_usize(columns));
                <$twin>::from_element_generic(rows, columns, Real::zero())
            }

            #[inline(always)]
            fn view<S: Scalar>(twin: &Active<Self, S>) -> View<'_, S> {
                View::new(twin.as_slice(), twin.shape().into())
            }

            #[inline(always)]
            fn entries<S: Scalar>(twin: &mut Active<Self, S>) -> &mut [Real<S>] {
                twin.as_mut_slice()
            }

            #[inline(always)]
            fn bars<S: Scalar>(bar: &mut Bar<Self, S>, len: usize) -> &mut [Real<S>] {
                Bars::range(bar, 0, len)
            }
        }

        #[diagnostic::do_not_recommend]
        impl<S: Scalar, $($generics)*> Twin for $twin {
            type Primal = $primal;
            type Bar = $bar;

            #[inline]
            fn embed(primal: $primal) -> Self {
                Self::lift(&primal)
            }
        }

        #[diagnostic::do_not_recommend]
        impl<S: Scalar, $($generics)*> Convert for $twin {
            #[inline]
            fn lift(primal: &$primal) -> Self {
                primal.map(Real::splat)
            }

            fn lane(&self, lane: usize) -> $primal {
                self.map(|entry| entry.0.lane(lane))
            }

            fn gather<'a>(lanes: &dyn Fn(usize) -> &'a $primal) -> Option<Self> {
                let lanes: [_; MAX_LANES] = std::array::from_fn(lanes);
                let entry = |i, j, _| Real(S::from_lanes(|lane| lanes[lane][(i, j)]));
                let alike = lanes.iter().all(|lane| lane.shape() == lanes[0].shape());
                alike.then(|| lanes[0].map_with_location(entry))
            }

            fn fit(&self, bar: &mut $bar) {
                bar.grow(self.len());
            }
        }
    };
}

dense! {
    [const R: usize, const C: usize] Const<R>, Const<C>:
    SMatrix<f64, R, C>, SMatrix<Real<S>, R, C>, SMatrix<Real<S>, R, C>;
    SMatrix<f64, C, R>, SMatrix<f64, R, 1>, SMatrix<f64, 1, C>
}
dense! {
    [const C: usize] Dyn, Const<C>:
    HeapMatrix<f64, Dyn, Const<C>>, HeapMatrix<Real<S>, Dyn, Const<C>>, Vec<Real<S>>;
    HeapMatrix<f64, Const<C>, Dyn>, HeapMatrix<f64, Dyn, U1>, SMatrix<f64, 1, C>
}
dense! {
    [const R: usize] Const<R>, Dyn:
    HeapMatrix<f64, Const<R>, Dyn>, HeapMatrix<Real<S>, Const<R>, Dyn>, Vec<Real<S>>;
    HeapMatrix<f64, Dyn, Const<R>>, SMatrix<f64, R, 1>, HeapMatrix<f64, U1, Dyn>
}
dense! {
    [] Dyn, Dyn:
    HeapMatrix<f64, Dyn, Dyn>, HeapMatrix<Real<S>, Dyn, Dyn>, Vec<Real<S>>;
    HeapMatrix<f64, Dyn, Dyn>, HeapMatrix<f64, Dyn, U1>, HeapMatrix<f64, U1, Dyn>
}

#[diagnostic::do_not_recommend]
impl<S: Scalar, const R: usize, const C: usize> Adjoint for SMatrix<Real<S>, R, C> {
    #[inline(always)]
    fn zero() -> Self {
        Self::from_data(ArrayStorage([[Real::zero(); R]; C]))
    }

    #[inline(always)]
    fn add(&mut self, other: Self) {
        add_to(self.as_mut_slice(), other.as_slice());
    }
}

#[diagnostic::do_not_recommend]
impl<S: Scalar, const R: usize, const C: usize> Bars for SMatrix<Real<S>, R, C> {
    type Item = Real<S>;
    type Slice = [Real<S>];
    type Fixed = Self;

    #[inline(always)]
    fn fixed(&mut self, _: usize) -> &mut Self {
        self
    }

    #[inline(always)]
    fn at(&mut self, index: usize) -> &mut Real<S> {
        &mut self.as_mut_slice()[index]
    }

    #[inline(always)]
    fn range(&mut self, start: usize, end: usize) -> &mut [Real<S>] {
        &mut self.as_mut_slice()[start..end]
    }
}

/// `x`, `m12` and the like are reached through nalgebra's own `Deref`.
#[diagnostic::do_not_recommend]
impl<S: Scalar, const R: usize, const C: usize> Record for SMatrix<Real<S>, R, C> {}

#[diagnostic::do_not_recommend]
impl<S: Scalar, R: Dim, C: Dim, B> Lifted<S> for Matrix<Real<S>, R, C, B>
where
    B: RawStorageMut<Real<S>, R, C> + IsContiguous,
{
    fn for_each(&self, visit: &mut impl FnMut(S)) {
        self.as_slice().for_each(visit);
    }

    fn for_each_mut(&mut self, visit: &mut impl FnMut(&mut S)) {
        self.as_mut_slice().for_each_mut(visit);
    }
}

#[diagnostic::do_not_recommend]
impl<T, R: Dim, C: Dim, B: RawStorageMut<T, R, C> + IsContiguous> Sequence for Matrix<T, R, C, B> {
    type Item = T;
    type Slice = [T];

    #[inline(always)]
    fn length(&self) -> usize {
        self.len()
    }

    #[inline(always)]
    #[track_caller]
    fn at(&self, index: usize) -> &T {
        &self.as_slice()[index]
    }

    #[inline(always)]
    #[track_caller]
    fn at_mut(&mut self, index: usize) -> &mut T {
        &mut self.as_mut_slice()[index]
    }

    #[inline(always)]
    #[track_caller]
    fn range(&self, start: usize, end: usize) -> &[T] {
        &self.as_slice()[start..end]
    }

    #[inline(always)]
    #[track_caller]
    fn range_mut(&mut self, start: usize, end: usize) -> &mut [T] {
        &mut self.as_mut_slice()[start..end]
    }
}

#[diagnostic::do_not_recommend]
impl<T, R: Dim, C: Dim, B: RawStorage<T, R, C>> Grid for Matrix<T, R, C, B> {
    #[inline(always)]
    #[track_caller]
    fn position(&self, row: usize, column: usize) -> usize {
        let (rows, columns) = self.shape();
        assert!(
            row < rows && column < columns,
            "the index ({row}, {column}) is outside a {rows} by {columns} matrix"
        );
        row + column * rows
    }
}

#[diagnostic::do_not_recommend]
impl<T: Grid> Grid for Inert<T> {
    #[inline(always)]
    #[track_caller]
    fn position(&self, row: usize, column: usize) -> usize {
        self.0.position(row, column)
    }
}
