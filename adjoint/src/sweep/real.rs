//! The form that an active `f64` takes in a sweep.

use std::ops::{Add, Div, Mul, Neg, Sub};

use bytemuck::TransparentWrapper;

use crate::scalar::{Mask, Scalar};

/// An active `f64`. It is a type of its own, so handing one to unannotated code cannot compile.
#[derive(Clone, Copy, Debug, Default, TransparentWrapper)]
#[repr(transparent)]
pub struct Real<S>(pub S);

impl<S: Scalar> Real<S> {
    /// A constant, the same in every lane.
    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self(S::splat(value))
    }

    /// The scalars within `reals`, without a copy.
    #[inline(always)]
    pub fn scalars_mut(reals: &mut [Self]) -> &mut [S] {
        Self::peel_slice_mut(reals)
    }
}

/// Whether the values are equal in every lane, whatever derivatives they carry.
impl<S: Scalar> PartialEq for Real<S> {
    fn eq(&self, other: &Self) -> bool {
        Scalar::eq(self.0, other.0).all()
    }
}

macro_rules! arithmetic {
    ($($operator:ident $method:ident),*) => {$(
        impl<S: Scalar> $operator for Real<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
    )*};
}
arithmetic!(Add add, Sub sub, Mul mul, Div div);

impl<S: Scalar> Neg for Real<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}
