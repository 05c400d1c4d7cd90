//! The user's own values, as what twins are made from and written back to.

use super::twin::{gather_items, relift_items, write_items};
use super::{Adjoint, Convert, Mismatch, Twin};
use crate::Differentiable;
use crate::differentiable::pair_items;
use crate::scalar::Scalar;
use crate::sweep::{Bar, Lifted};

/// What a reference to an active argument can point to: a [`Differentiable`] value, or a slice.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot carry a derivative",
    note = "for a type of your own, add `#[derive(Differentiable)]`",
    note = "if it needs no derivative, put `#[passive]` on its parameter, field or `let`"
)]
pub trait Source {
    type Lifted<S: Scalar>: Convert<Bar: Send> + Lifted<S> + Send;
    type Gradient: std::borrow::BorrowMut<Self::View>;
    /// The gradient as the caller lends it.
    type View: ?Sized + ToOwned<Owned = Self::Gradient>;

    fn to_lifted<S: Scalar>(&self) -> Self::Lifted<S>;
    fn lift_into<S: Scalar>(&self, twin: &mut Self::Lifted<S>);
    fn gather_lanes<'a, S: Scalar>(lanes: &dyn Fn(usize) -> &'a Self) -> Option<Self::Lifted<S>>;
    fn overwrite<S: Scalar>(&mut self, twin: &Self::Lifted<S>);
    fn zeros(&self) -> Self::Gradient;
    fn pair_with<S: Scalar>(
        &self,
        gradient: &mut Self::View,
        bar: &mut <Self::Lifted<S> as Twin>::Bar,
        visit: &mut impl FnMut(&mut f64, &mut S),
    ) -> Result<(), Mismatch>;
}

impl<T: Differentiable> Source for T {
    type Lifted<S: Scalar> = T::Twin<S>;
    type Gradient = T::Gradient;
    type View = T::Gradient;

    #[inline(always)]
    fn to_lifted<S: Scalar>(&self) -> T::Twin<S> {
        Convert::lift(self)
    }

    #[inline]
    fn lift_into<S: Scalar>(&self, twin: &mut T::Twin<S>) {
        twin.relift(self);
    }

    #[inline]
    fn gather_lanes<'a, S: Scalar>(lanes: &dyn Fn(usize) -> &'a Self) -> Option<T::Twin<S>> {
        Convert::gather(lanes)
    }

    #[inline]
    fn overwrite<S: Scalar>(&mut self, twin: &T::Twin<S>) {
        twin.write(self);
    }

    #[inline]
    fn zeros(&self) -> T::Gradient {
        self.zero_gradient()
    }

    #[inline]
    fn pair_with<S: Scalar>(
        &self,
        gradient: &mut T::Gradient,
        bar: &mut Bar<T, S>,
        visit: &mut impl FnMut(&mut f64, &mut S),
    ) -> Result<(), Mismatch> {
        self.pair(gradient, bar, visit)
    }
}

impl<T: Differentiable> Source for [T] {
    type Lifted<S: Scalar> = Vec<T::Twin<S>>;
    type Gradient = Vec<T::Gradient>;
    type View = [T::Gradient];

    fn to_lifted<S: Scalar>(&self) -> Self::Lifted<S> {
        self.iter().map(Convert::lift).collect()
    }

    #[inline]
    fn lift_into<S: Scalar>(&self, twin: &mut Self::Lifted<S>) {
        relift_items(twin, self);
    }

    fn gather_lanes<'a, S: Scalar>(lanes: &dyn Fn(usize) -> &'a Self) -> Option<Self::Lifted<S>> {
        gather_items(lanes)
    }

    #[inline]
    fn overwrite<S: Scalar>(&mut self, twin: &Self::Lifted<S>) {
        write_items(twin, self);
    }

    fn zeros(&self) -> Self::Gradient {
        self.iter().map(T::zero_gradient).collect()
    }

    #[inline]
    fn pair_with<S: Scalar>(
        &self,
        gradient: &mut Self::View,
        bar: &mut Vec<Bar<T, S>>,
        visit: &mut impl FnMut(&mut f64, &mut S),
    ) -> Result<(), Mismatch> {
        bar.grow(self.len());
        pair_items(self, gradient, bar, visit)
    }
}

/// Lifts a passive value through any number of references.
pub trait Lift: Source {
    #[inline(always)]
    fn __lift<S: Scalar>(&self) -> Self::Lifted<S> {
        self.to_lifted()
    }
}

impl<T: Source + ?Sized> Lift for T {}
