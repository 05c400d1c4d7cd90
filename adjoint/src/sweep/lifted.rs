//! Visiting the scalars inside an active value or an adjoint.

use super::Real;
use crate::scalar::Scalar;

/// An active value or an adjoint, whose scalars can be visited in the order of declaration.
///
/// `#[derive(Differentiable)]` implements it. Do not implement it by hand: it may gain methods.
pub trait Lifted<S: Scalar> {
    /// Calls `visit` with each scalar.
    fn for_each(&self, visit: &mut impl FnMut(S));
    /// Lets `visit` change each scalar.
    fn for_each_mut(&mut self, visit: &mut impl FnMut(&mut S));
}

impl<S: Scalar> Lifted<S> for Real<S> {
    #[inline(always)]
    fn for_each(&self, visit: &mut impl FnMut(S)) {
        visit(self.0);
    }

    #[inline(always)]
    fn for_each_mut(&mut self, visit: &mut impl FnMut(&mut S)) {
        visit(&mut self.0);
    }
}

impl<S: Scalar, T: Lifted<S> + ?Sized> Lifted<S> for &mut T {
    #[inline(always)]
    fn for_each(&self, visit: &mut impl FnMut(S)) {
        T::for_each(self, visit);
    }

    #[inline(always)]
    fn for_each_mut(&mut self, visit: &mut impl FnMut(&mut S)) {
        T::for_each_mut(self, visit);
    }
}

macro_rules! containers {
    ($([$($generics:tt)*] $container:ty),*) => {$(
        impl<S: Scalar, T: Lifted<S>, $($generics)*> Lifted<S> for $container {
            #[inline(always)]
            fn for_each(&self, visit: &mut impl FnMut(S)) {
                for item in self.iter() {
                    item.for_each(visit);
                }
            }

            #[inline(always)]
            fn for_each_mut(&mut self, visit: &mut impl FnMut(&mut S)) {
                for item in self.iter_mut() {
                    item.for_each_mut(visit);
                }
            }
        }
    )*};
}
containers!([] [T], [] Vec<T>, [const N: usize] [T; N], [] Option<T>, [E] Result<T, E>);
