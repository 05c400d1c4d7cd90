//! Passive fields of an active struct, which generated code cannot tell from the active ones.

use std::marker::PhantomData;
use std::ops::Deref;

use bytemuck::TransparentWrapper;

use super::{Adjoint, Blank, Convert, Source, Twin};
use crate::scalar::Scalar;
use crate::sweep::{Lifted, Real};

/// A passive value inside a twin. Every part of it is inert too.
#[derive(Clone, Debug, TransparentWrapper)]
#[repr(transparent)]
pub struct Inert<T: ?Sized>(pub T);

impl<T> Twin for Inert<T> {
    type Primal = T;
    type Bar = Sink<T>;

    #[inline(always)]
    fn embed(primal: T) -> Self {
        Self(primal)
    }
}

impl<T: Clone + 'static> Convert for Inert<T> {
    #[inline]
    fn lift(primal: &T) -> Self {
        Self(primal.clone())
    }

    #[inline(always)]
    fn lane(&self, _: usize) -> T {
        self.0.clone()
    }

    /// Nothing says how to compare two `T`s, so such values are not put side by side.
    fn gather<'a>(_: &dyn Fn(usize) -> &'a T) -> Option<Self> {
        None
    }

    #[inline]
    fn relift(&mut self, primal: &T) {
        self.0.clone_from(primal);
    }

    #[inline]
    fn write(&self, primal: &mut T) {
        primal.clone_from(&self.0);
    }
}

impl<T: Default> Blank for Inert<T> {
    fn blank() -> Self {
        Self(T::default())
    }
}

impl<T: Source + ?Sized> Inert<T> {
    /// A copy of a passive field is an ordinary twin where the type allows, so it can be written.
    #[inline(always)]
    pub fn __read<S: Scalar>(&self) -> T::Lifted<S> {
        self.0.to_lifted()
    }
}

impl<T: ?Sized> Deref for Inert<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.0
    }
}

/// The adjoint of a passive value, which swallows whatever is added to it.
pub struct Sink<T: ?Sized>(PhantomData<fn() -> Box<T>>);

impl<T: ?Sized> Sink<T> {
    #[inline(always)]
    pub fn __add<B>(&mut self, _: B) {}

    /// A sink has no size, so this allocates nothing.
    #[inline(always)]
    pub(super) fn anywhere<'a>() -> &'a mut Self {
        Box::leak(Box::new(Self(PhantomData)))
    }
}

impl<T: ?Sized> Clone for Sink<T> {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self(PhantomData)
    }
}

impl<T: ?Sized> Adjoint for Sink<T> {
    #[inline(always)]
    fn zero() -> Self {
        Self(PhantomData)
    }

    #[inline(always)]
    fn add(&mut self, _: Self) {}
}

macro_rules! without_scalars {
    ($($wrapper:ident),*) => {$(
        impl<S: Scalar, T: ?Sized> Lifted<S> for $wrapper<T> {
            #[inline(always)]
            fn for_each(&self, _: &mut impl FnMut(S)) {}

            #[inline(always)]
            fn for_each_mut(&mut self, _: &mut impl FnMut(&mut S)) {}
        }
    )*};
}
without_scalars!(Inert, Sink);

/// [`Inert`] in a twin's definition, which must mention its scalar.
pub type Passive<T, S> = <Inert<T> as Ignoring<S>>::Same;

pub trait Ignoring<S> {
    type Same;
}

impl<T, S> Ignoring<S> for Inert<T> {
    type Same = Self;
}

/// The adjoint of a field that was given a value whose adjoint is a `B`.
pub trait FieldBar<B> {
    fn take(&mut self) -> B;
}

impl<B: Adjoint> FieldBar<B> for B {
    #[inline(always)]
    fn take(&mut self) -> Self {
        super::take(self)
    }
}

/// The forward sweep refuses a float for a passive field. This spares the user a second error.
impl<S: Scalar> FieldBar<Real<S>> for Sink<f64> {
    fn take(&mut self) -> Real<S> {
        Adjoint::zero()
    }
}
