//! Stand-ins for nalgebra's methods. Generated code finds their sweeps under the same names, while
//! the plain function goes on calling nalgebra.

use nalgebra::allocator::Allocator;
use nalgebra::{Cholesky, DefaultAllocator, Dim, DimMin, LU, Matrix};

use super::arithmetic::{Cross, Dot, Scale, Sum, Total};
use super::cholesky::Factorise;
use super::decomposition::Decomposition;
use super::determinant::Determinant;
use super::elimination::{Decompose, Invert, Solve};
use super::rearrange::{ByColumns, Column, DiagonalOf, LowerTriangle, Measure, OnDiagonal};
use super::rearrange::{Repeat, RepeatOnDiagonal, Row, Same, Transpose, UpperTriangle};
use super::rule::apply;
use super::triangular::{SolveLower, SolveLowerTransposed, SolveUpper, SolveUpperTransposed};
use super::twin::Dense;
use crate::adjoint;

type Pair = [usize; 2];
/// For an arrangement that takes no integers.
const UNUSED: Pair = [0, 0];

#[adjoint]
pub trait MatrixMethods: Dense {
    fn shape(&self) -> (usize, usize) {
        apply::<Measure, Self, (), (usize, usize)>(self, &())
    }

    fn nrows(&self) -> usize {
        self.shape().0
    }

    fn ncols(&self) -> usize {
        self.shape().1
    }

    fn len(&self) -> usize {
        self.nrows() * self.ncols()
    }

    fn is_empty(&self) -> bool {
        self.len() == 0
    }

    fn clone_owned(&self) -> Self {
        self.clone()
    }

    fn into_owned(self) -> Self {
        self
    }

    fn transpose(&self) -> Self::Transposed {
        apply::<Transpose, Self, Pair, Self::Transposed>(self, &UNUSED)
    }

    /// nalgebra gives a view. Nothing can write through that, so a copy behaves alike.
    fn column(&self, j: usize) -> Self::Column {
        apply::<Column, Self, Pair, Self::Column>(self, &[j, 0])
    }

    fn row(&self, i: usize) -> Self::Row {
        apply::<Row, Self, Pair, Self::Row>(self, &[i, 0])
    }

    fn diagonal(&self) -> Self::Column {
        apply::<DiagonalOf, Self, Pair, Self::Column>(self, &UNUSED)
    }

    fn lower_triangle(&self) -> Self {
        apply::<LowerTriangle, Self, Pair, Self>(self, &UNUSED)
    }

    fn upper_triangle(&self) -> Self {
        apply::<UpperTriangle, Self, Pair, Self>(self, &UNUSED)
    }

    fn from_diagonal(diagonal: &Self::Column) -> Self {
        apply::<OnDiagonal, Self::Column, Pair, Self>(diagonal, &UNUSED)
    }

    fn fill(&mut self, value: f64) {
        *self = apply::<Repeat, f64, Pair, Self>(&value, &[self.nrows(), self.ncols()]);
    }

    fn map(&self, mut f: impl FnMut(f64) -> f64) -> Self {
        let mut entries: Vec<f64> = apply::<Same, Self, Pair, Vec<f64>>(self, &UNUSED);
        for entry in &mut entries {
            *entry = f(*entry);
        }
        apply::<ByColumns, Vec<f64>, Pair, Self>(&entries, &[self.nrows(), self.ncols()])
    }

    fn add_scalar(&self, term: f64) -> Self {
        apply::<Sum<false>, Self, f64, Self>(self, &term)
    }

    fn scale(&self, factor: f64) -> Self {
        apply::<Scale<false>, Self, f64, Self>(self, &factor)
    }

    fn unscale(&self, divisor: f64) -> Self {
        apply::<Scale<true>, Self, f64, Self>(self, &divisor)
    }

    fn component_mul<B: Dense>(&self, other: &B) -> Self {
        apply::<Scale<false>, Self, B, Self>(self, other)
    }

    fn component_div<B: Dense>(&self, other: &B) -> Self {
        apply::<Scale<true>, Self, B, Self>(self, other)
    }

    fn sum(&self) -> f64 {
        apply::<Total, Self, (), f64>(self, &())
    }

    fn trace(&self) -> f64 {
        let diagonal = self.diagonal();
        apply::<Total, Self::Column, (), f64>(&diagonal, &())
    }

    fn dot<B: Dense>(&self, other: &B) -> f64 {
        apply::<Dot, Self, B, f64>(self, other)
    }

    fn cross<B: Dense>(&self, other: &B) -> Self {
        apply::<Cross, Self, B, Self>(self, other)
    }

    fn norm_squared(&self) -> f64 {
        apply::<Dot, Self, Self, f64>(self, self)
    }

    fn norm(&self) -> f64 {
        f64::sqrt(self.norm_squared())
    }

    fn normalize(&self) -> Self {
        self.unscale(self.norm())
    }

    fn determinant(&self) -> f64 {
        apply::<Determinant, Self, (), f64>(self, &())
    }

    fn try_inverse(self) -> Option<Self> {
        apply::<Invert, Self, (), Option<Self>>(&self, &())
    }

    fn solve_lower_triangular<B: Dense>(&self, b: &B) -> Option<B> {
        apply::<SolveLower, Self, B, Option<B>>(self, b)
    }

    fn solve_upper_triangular<B: Dense>(&self, b: &B) -> Option<B> {
        apply::<SolveUpper, Self, B, Option<B>>(self, b)
    }

    fn tr_solve_lower_triangular<B: Dense>(&self, b: &B) -> Option<B> {
        apply::<SolveLowerTransposed, Self, B, Option<B>>(self, b)
    }

    fn tr_solve_upper_triangular<B: Dense>(&self, b: &B) -> Option<B> {
        apply::<SolveUpperTransposed, Self, B, Option<B>>(self, b)
    }
}

#[adjoint]
impl<#[passive] R, #[passive] C, #[passive] B> MatrixMethods for Matrix<f64, R, C, B> where
    Self: Dense
{
}

#[adjoint]
pub trait IntoCholesky<F: Decomposition>: Dense {
    fn cholesky(self) -> Option<F> {
        apply::<Factorise, Self, (), Option<F>>(&self, &())
    }
}

#[adjoint]
impl<#[passive] D: Dim, #[passive] B> IntoCholesky<Cholesky<f64, D>> for Matrix<f64, D, D, B>
where
    Self: Dense,
    DefaultAllocator: Allocator<D, D>,
    Cholesky<f64, D>: Decomposition,
{
}

#[adjoint]
pub trait CholeskyMethods: Decomposition {
    fn l(&self) -> Self::Matrix {
        apply::<LowerTriangle, Self, Pair, Self::Matrix>(self, &UNUSED)
    }

    fn unpack(self) -> Self::Matrix {
        self.l()
    }

    fn solve<B: Dense>(&self, b: &B) -> B {
        let half = apply::<SolveLower, Self, B, Option<B>>(self, b);
        let half = half.expect("a Cholesky factor has no zero on its diagonal");
        apply::<SolveLowerTransposed, Self, B, Option<B>>(self, &half).unwrap()
    }

    fn inverse(&self) -> Self::Matrix {
        let (n, _) = apply::<Measure, Self, (), (usize, usize)>(self, &());
        self.solve(&apply::<RepeatOnDiagonal, f64, Pair, Self::Matrix>(
            &1.0,
            &[n, n],
        ))
    }

    fn determinant(&self) -> f64 {
        let diagonal: Vec<f64> = apply::<DiagonalOf, Self, Pair, Vec<f64>>(self, &UNUSED);
        diagonal.iter().product::<f64>().powi(2)
    }

    fn ln_determinant(&self) -> f64 {
        let diagonal: Vec<f64> = apply::<DiagonalOf, Self, Pair, Vec<f64>>(self, &UNUSED);
        diagonal.iter().map(|entry| entry.powi(2).ln()).sum()
    }
}

#[adjoint]
impl<#[passive] D: Dim> CholeskyMethods for Cholesky<f64, D>
where
    Self: Decomposition,
    DefaultAllocator: Allocator<D, D>,
{
}

#[adjoint]
pub trait IntoLu<F: Decomposition>: Dense {
    fn lu(self) -> F {
        apply::<Decompose, Self, (), F>(&self, &())
    }
}

#[adjoint]
impl<#[passive] D: DimMin<D, Output = D>, #[passive] B> IntoLu<LU<f64, D, D>>
    for Matrix<f64, D, D, B>
where
    Self: Dense,
    DefaultAllocator: Allocator<D, D> + Allocator<D>,
    LU<f64, D, D>: Decomposition,
{
}

#[adjoint]
pub trait LuMethods: Decomposition {
    fn solve<B: Dense>(&self, b: &B) -> Option<B> {
        apply::<Solve, Self, B, Option<B>>(self, b)
    }

    fn try_inverse(&self) -> Option<Self::Matrix> {
        let (n, _) = apply::<Measure, Self, (), (usize, usize)>(self, &());
        self.solve(&apply::<RepeatOnDiagonal, f64, Pair, Self::Matrix>(
            &1.0,
            &[n, n],
        ))
    }

    fn determinant(&self) -> f64 {
        apply::<Determinant, Self, (), f64>(self, &())
    }
}

#[adjoint]
impl<#[passive] D: DimMin<D, Output = D>> LuMethods for LU<f64, D, D>
where
    Self: Decomposition,
    DefaultAllocator: Allocator<D, D> + Allocator<D>,
{
}
