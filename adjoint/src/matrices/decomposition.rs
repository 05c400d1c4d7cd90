//! The twins of `Cholesky` and `LU`. Each is differentiated as one matrix: the factor `L` for
//! Cholesky, and for LU the matrix that was decomposed.

use nalgebra::allocator::Allocator;
use nalgebra::{Cholesky, DVector, DefaultAllocator, Dim, DimMin, LU, OMatrix};

use super::elimination::Elimination;
use super::twin::Dense;
use super::view::{Entries, Shape, View};
use crate::__private::{Convert, MAX_LANES, Mismatch, Twin};
use crate::Differentiable;
use crate::scalar::Scalar;
use crate::sweep::{Active, Bar, Lifted, Real};

/// How one of nalgebra's decompositions corresponds to a matrix.
pub trait Packed: Sized + 'static {
    type Matrix: Dense;

    fn to_matrix(&self) -> Self::Matrix;
    fn from_matrix(matrix: Self::Matrix) -> Self;

    fn elimination<S: Scalar>(&self) -> Option<Elimination<S>> {
        None
    }
}

/// Says that a type's twin is a [`Factored`].
pub trait Decomposition: Packed + Entries {
    fn factored<S: Scalar>(twin: &Active<Self, S>) -> &Factored<Self, S>;
    fn factored_mut<S: Scalar>(twin: &mut Active<Self, S>) -> &mut Factored<Self, S>;
}

pub struct Factored<F: Packed, S: Scalar> {
    matrix: Active<F::Matrix, S>,
    /// The factors of `matrix`, for LU. Whatever may change `matrix` drops them.
    pub(super) elimination: Option<Elimination<S>>,
}

impl<F: Packed, S: Scalar> Factored<F, S> {
    fn new(matrix: Active<F::Matrix, S>) -> Self {
        Self {
            matrix,
            elimination: None,
        }
    }

    fn matrix_mut(&mut self) -> &mut Active<F::Matrix, S> {
        self.elimination = None;
        &mut self.matrix
    }
}

impl<F: Packed, S: Scalar> Clone for Factored<F, S> {
    fn clone(&self) -> Self {
        Self {
            matrix: self.matrix.clone(),
            elimination: self.elimination.clone(),
        }
    }
}

#[diagnostic::do_not_recommend]
impl<F: Packed, S: Scalar> Twin for Factored<F, S> {
    type Primal = F;
    type Bar = Bar<F::Matrix, S>;

    fn embed(primal: F) -> Self {
        Self::lift(&primal)
    }
}

#[diagnostic::do_not_recommend]
impl<F: Packed, S: Scalar> Convert for Factored<F, S> {
    fn lift(primal: &F) -> Self {
        Self {
            matrix: Twin::embed(primal.to_matrix()),
            elimination: primal.elimination(),
        }
    }

    fn lane(&self, lane: usize) -> F {
        F::from_matrix(self.matrix.lane(lane))
    }

    fn gather<'a>(lanes: &dyn Fn(usize) -> &'a F) -> Option<Self> {
        // Rebuilding a matrix from its LU factors rounds, so only the factors themselves will do.
        if lanes(0).elimination::<f64>().is_some() {
            return None;
        }
        let matrices: [_; MAX_LANES] = std::array::from_fn(|lane| lanes(lane).to_matrix());
        Convert::gather(&|lane| &matrices[lane]).map(Self::new)
    }

    fn fit(&self, bar: &mut Self::Bar) {
        self.matrix.fit(bar);
    }
}

#[diagnostic::do_not_recommend]
impl<F: Packed, S: Scalar> Lifted<S> for Factored<F, S> {
    fn for_each(&self, visit: &mut impl FnMut(S)) {
        self.matrix.for_each(visit);
    }

    fn for_each_mut(&mut self, visit: &mut impl FnMut(&mut S)) {
        self.matrix_mut().for_each_mut(visit);
    }
}

impl<D: Dim> Packed for Cholesky<f64, D>
where
    DefaultAllocator: Allocator<D, D>,
    OMatrix<f64, D, D>: Dense,
{
    type Matrix = OMatrix<f64, D, D>;

    fn to_matrix(&self) -> Self::Matrix {
        self.l()
    }

    fn from_matrix(matrix: Self::Matrix) -> Self {
        Self::pack_dirty(matrix)
    }
}

impl<D: DimMin<D, Output = D>> Packed for LU<f64, D, D>
where
    DefaultAllocator: Allocator<D, D> + Allocator<D>,
    OMatrix<f64, D, D>: Dense,
{
    type Matrix = OMatrix<f64, D, D>;

    fn to_matrix(&self) -> Self::Matrix {
        let mut matrix = self.l() * self.u();
        self.p().inv_permute_rows(&mut matrix);
        matrix
    }

    fn from_matrix(matrix: Self::Matrix) -> Self {
        Self::new(matrix)
    }

    fn elimination<S: Scalar>(&self) -> Option<Elimination<S>> {
        let (lower, upper) = (self.l(), self.u());
        assert!(
            lower.is_square() && upper.is_square(),
            "only the LU of a square matrix has a rule"
        );
        let packed = upper.map_with_location(|i, j, u| if i > j { lower[(i, j)] } else { u });
        let mut order = DVector::from_vec((0..packed.nrows()).collect());
        self.p().permute_rows(&mut order);
        Some(Elimination {
            packed: packed.iter().copied().map(Real::splat).collect(),
            order: order.data.into(),
        })
    }
}

macro_rules! decomposition {
    ($type:ty where $($bounds:tt)*) => {
        #[diagnostic::do_not_recommend]
        impl<D> Differentiable for $type where Self: Packed, $($bounds)* {
            type Gradient = <<Self as Packed>::Matrix as Differentiable>::Gradient;
            type Twin<S: Scalar> = Factored<Self, S>;

            fn zero_gradient(&self) -> Self::Gradient {
                self.to_matrix().zero_gradient()
            }

            fn pair<S: Scalar>(
                &self,
                gradient: &mut Self::Gradient,
                bar: &mut Bar<Self, S>,
                visit: &mut impl FnMut(&mut f64, &mut S),
            ) -> Result<(), Mismatch> {
                self.to_matrix().pair(gradient, bar, visit)
            }
        }

        impl<D> Entries for $type where Self: Packed, $($bounds)* {
            #[inline(always)]
            fn zeros<S: Scalar>(shape: Shape) -> Active<Self, S> {
                Factored::new(<Self as Packed>::Matrix::zeros(shape))
            }

            #[inline(always)]
            fn view<S: Scalar>(twin: &Active<Self, S>) -> View<'_, S> {
                <Self as Packed>::Matrix::view(&twin.matrix)
            }

            #[inline(always)]
            fn entries<S: Scalar>(twin: &mut Active<Self, S>) -> &mut [Real<S>] {
                <Self as Packed>::Matrix::entries(twin.matrix_mut())
            }

            #[inline(always)]
            fn bars<S: Scalar>(bar: &mut Bar<Self, S>, len: usize) -> &mut [Real<S>] {
                <Self as Packed>::Matrix::bars(bar, len)
            }
        }

        impl<D> Decomposition for $type where Self: Packed, $($bounds)* {
            #[inline(always)]
            fn factored<S: Scalar>(twin: &Active<Self, S>) -> &Factored<Self, S> {
                twin
            }

            #[inline(always)]
            fn factored_mut<S: Scalar>(twin: &mut Active<Self, S>) -> &mut Factored<Self, S> {
                twin
            }
        }
    };
}
decomposition!(Cholesky<f64, D> where D: Dim, DefaultAllocator: Allocator<D, D>);
decomposition!(LU<f64, D, D> where D: DimMin<D, Output = D>, DefaultAllocator: Allocator<D, D> + Allocator<D>);
