//! Integers, truth values and text: types with no float in them, which are their own twins.

use std::ops::{Bound, RangeBounds};

use super::{AsFloat, Blank, Cast, Convert, Inert, MAX_LANES, Mismatch, Sink, Twin};
use crate::Differentiable;
use crate::scalar::Scalar;
use crate::sweep::{Lifted, Real};

/// A twin that is the user's own value, and so may go to a passive parameter.
#[diagnostic::on_unimplemented(
    message = "an active value cannot go where only passive values are taken",
    label = "its derivative would be lost",
    note = "remove `#[passive]` from the parameter, or wrap the value in `adjoint::detach`"
)]
pub trait Discrete {
    /// Where the trait is not met, this type is unknown, which spares the user a second error.
    type Owned;
    fn owned(&self) -> Self::Owned;
}

macro_rules! discrete_containers {
    ($([$($generics:tt)*] $container:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Discrete for $container {
            type Owned = <Self as ToOwned>::Owned;

            #[inline(always)]
            fn owned(&self) -> Self::Owned {
                self.to_owned()
            }
        }
    )*};
}
discrete_containers!(
    [T: Discrete + Clone] [T],
    [T: Discrete + Clone] Vec<T>,
    [T: Discrete + Clone] Option<T>,
    [T: Discrete + Clone, const N: usize] [T; N],
    [A: Discrete + Clone, B: Discrete + Clone] (A, B),
    [A: Discrete + Clone, B: Discrete + Clone, C: Discrete + Clone] (A, B, C)
);

/// A place that passive code may read directly.
#[diagnostic::on_unimplemented(
    message = "an active value cannot go where only passive values are taken",
    label = "its derivative would be lost",
    note = "wrap the value in `adjoint::detach` if it needs no derivative"
)]
pub trait Whole {
    type Plain;
    fn whole(&self) -> Self::Plain;
}

#[diagnostic::do_not_recommend]
impl<T: Discrete + ?Sized> Whole for T {
    type Plain = T::Owned;

    #[inline(always)]
    fn whole(&self) -> T::Owned {
        self.owned()
    }
}

impl<T: ToOwned + ?Sized> Whole for Inert<T> {
    type Plain = T::Owned;

    #[inline(always)]
    fn whole(&self) -> T::Owned {
        self.0.to_owned()
    }
}

/// A place that passive code may change directly.
#[diagnostic::on_unimplemented(message = "this operator has no derivative rule for `{Self}`")]
pub trait Modify {
    type Plain: ?Sized;
    fn plain(&mut self) -> &mut Self::Plain;
}

impl<T: ?Sized> Modify for Inert<T> {
    type Plain = T;

    #[inline(always)]
    fn plain(&mut self) -> &mut T {
        &mut self.0
    }
}

macro_rules! discrete {
    ($($type:ty),*) => {$(
        discrete_containers!([] $type);

        impl Modify for $type {
            type Plain = Self;

            #[inline(always)]
            fn plain(&mut self) -> &mut Self {
                self
            }
        }

        impl Differentiable for $type {
            type Gradient = ();
            type Twin<S: Scalar> = Self;

            fn zero_gradient(&self) {}

            fn pair<S: Scalar>(
                &self,
                (): &mut (),
                _: &mut Sink<Self>,
                _: &mut impl FnMut(&mut f64, &mut S),
            ) -> Result<(), Mismatch> {
                Ok(())
            }
        }

        impl Twin for $type {
            type Primal = Self;
            type Bar = Sink<Self>;

            #[inline(always)]
            fn embed(primal: Self) -> Self {
                primal
            }
        }

        impl Convert for $type {
            #[inline(always)]
            fn lift(primal: &Self) -> Self {
                Clone::clone(primal)
            }

            #[inline(always)]
            fn lane(&self, _: usize) -> Self {
                Clone::clone(self)
            }

            fn gather<'a>(lanes: &dyn Fn(usize) -> &'a Self) -> Option<Self> {
                let first = lanes(0);
                (1..MAX_LANES).all(|lane| lanes(lane) == first).then(|| Clone::clone(first))
            }
        }

        impl Blank for $type {
            #[inline(always)]
            fn blank() -> Self {
                Default::default()
            }
        }

        impl<S: Scalar> Lifted<S> for $type {
            #[inline(always)]
            fn for_each(&self, _: &mut impl FnMut(S)) {}

            #[inline(always)]
            fn for_each_mut(&mut self, _: &mut impl FnMut(&mut S)) {}
        }
    )*};
}
discrete!((), bool, char, String, &'static str);

/// The end of a range that a counted loop runs over.
#[diagnostic::on_unimplemented(message = "a loop over active values needs a range of integers")]
pub trait Integer: Copy + Ord {
    /// The number of values from `self` up to, but without, `end`.
    fn count_to(self, end: Self) -> usize;
    fn nth(self, steps: usize) -> Self;
}

macro_rules! integers {
    ($($type:ty),*) => {$(
        discrete!($type);

        impl Integer for $type {
            #[inline(always)]
            fn count_to(self, end: Self) -> usize {
                if end > self { end.abs_diff(self) as usize } else { 0 }
            }

            #[inline(always)]
            fn nth(self, steps: usize) -> Self {
                self.wrapping_add(steps as Self)
            }
        }

        impl<S: Scalar> Cast<S> for $type {
            #[inline(always)]
            fn cast(&self) -> Real<S> {
                Real::splat(*self as f64)
            }
        }

        impl<S: Scalar> Cast<S> for Inert<$type> {
            #[inline(always)]
            fn cast(&self) -> Real<S> {
                self.0.cast()
            }
        }
    )*};
}
integers!(
    u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize
);

impl<S: Scalar> Cast<S> for Inert<f32> {
    #[inline(always)]
    fn cast(&self) -> Real<S> {
        Real::splat(self.0.into())
    }
}

impl<S: Scalar> Cast<S> for Inert<f64> {
    #[inline(always)]
    fn cast(&self) -> Real<S> {
        self.float()
    }
}

/// The number of values in `start..=end`.
#[inline(always)]
pub fn count_through<T: Integer>(start: T, end: T) -> usize {
    start
        .count_to(end)
        .saturating_add(usize::from(start <= end))
}

/// Where `range` starts and ends in a slice of length `len`.
#[inline(always)]
pub fn ends(range: impl RangeBounds<usize>, len: usize) -> (usize, usize) {
    let start = match range.start_bound() {
        Bound::Included(&start) => start,
        Bound::Excluded(&before) => before + 1,
        Bound::Unbounded => 0,
    };
    let end = match range.end_bound() {
        Bound::Included(&last) => last + 1,
        Bound::Excluded(&end) => end,
        Bound::Unbounded => len,
    };
    (start, end)
}

/// A twin on its way into a field.
#[diagnostic::on_unimplemented(
    message = "this value does not suit its field",
    note = "an active value cannot go into a `#[passive]` field unless wrapped in `adjoint::detach`"
)]
pub trait IntoField<Field> {
    fn into_field(self) -> Field;
}

impl<T> IntoField<T> for T {
    #[inline(always)]
    fn into_field(self) -> T {
        self
    }
}

#[diagnostic::do_not_recommend]
impl<T: Discrete> IntoField<Inert<T>> for T {
    #[inline(always)]
    fn into_field(self) -> Inert<T> {
        Inert(self)
    }
}

/// Takes a pair, so that both types are known when rustc looks for the impl, and its message is ours.
#[inline(always)]
pub fn set_field<T: IntoField<Field>, Field>((value, field): (T, &mut Field)) {
    *field = value.into_field();
}
