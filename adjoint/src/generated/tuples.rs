//! Tuples as differentiable values, twins and adjoints: everything goes part by part.

use super::{Adjoint, Blank, Convert, Mismatch, Record, Twin};
use crate::Differentiable;
use crate::scalar::Scalar;
use crate::sweep::{Bar, Lifted};

macro_rules! tuples {
    ($(($($part:ident $index:tt),+))*) => {$(
        impl<$($part: Differentiable),+> Differentiable for ($($part,)+) {
            type Gradient = ($($part::Gradient,)+);
            type Twin<S: Scalar> = ($($part::Twin<S>,)+);

            fn zero_gradient(&self) -> Self::Gradient {
                ($(self.$index.zero_gradient(),)+)
            }

            #[inline]
            fn pair<S: Scalar>(
                &self,
                gradient: &mut Self::Gradient,
                bar: &mut Bar<Self, S>,
                visit: &mut impl FnMut(&mut f64, &mut S),
            ) -> Result<(), Mismatch> {
                $(self.$index.pair(&mut gradient.$index, &mut bar.$index, visit)?;)+
                Ok(())
            }
        }

        impl<$($part: Twin),+> Twin for ($($part,)+) {
            type Primal = ($($part::Primal,)+);
            type Bar = ($($part::Bar,)+);

            #[inline(always)]
            fn embed(primal: Self::Primal) -> Self {
                ($($part::embed(primal.$index),)+)
            }
        }

        impl<$($part: Convert),+> Convert for ($($part,)+) {
            #[inline]
            fn lift(primal: &Self::Primal) -> Self {
                ($($part::lift(&primal.$index),)+)
            }

            fn lane(&self, lane: usize) -> Self::Primal {
                ($(self.$index.lane(lane),)+)
            }

            fn gather<'a>(lanes: &dyn Fn(usize) -> &'a Self::Primal) -> Option<Self> {
                Some(($($part::gather(&|lane| &lanes(lane).$index)?,)+))
            }

            fn fit(&self, bar: &mut Self::Bar) {
                $(self.$index.fit(&mut bar.$index);)+
            }

            fn relift(&mut self, primal: &Self::Primal) {
                $(self.$index.relift(&primal.$index);)+
            }
        }

        impl<$($part: Adjoint),+> Adjoint for ($($part,)+) {
            #[inline(always)]
            fn zero() -> Self {
                ($($part::zero(),)+)
            }

            #[inline(always)]
            fn add(&mut self, other: Self) {
                $(self.$index.add(other.$index);)+
            }

            fn clear(&mut self) {
                $(self.$index.clear();)+
            }
        }

        impl<S: Scalar, $($part: Lifted<S>),+> Lifted<S> for ($($part,)+) {
            #[inline(always)]
            fn for_each(&self, visit: &mut impl FnMut(S)) {
                $(self.$index.for_each(visit);)+
            }

            #[inline(always)]
            fn for_each_mut(&mut self, visit: &mut impl FnMut(&mut S)) {
                $(self.$index.for_each_mut(visit);)+
            }
        }

        impl<$($part: Blank),+> Blank for ($($part,)+) {
            #[inline(always)]
            fn blank() -> Self {
                ($($part::blank(),)+)
            }
        }

        impl<$($part),+> Record for ($($part,)+) {}
    )*};
}

tuples! {
    (A 0)
    (A 0, B 1)
    (A 0, B 1, C 2)
    (A 0, B 1, C 2, D 3)
    (A 0, B 1, C 2, D 3, E 4)
    (A 0, B 1, C 2, D 3, E 4, F 5)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7)
}
