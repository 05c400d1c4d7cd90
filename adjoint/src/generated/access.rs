//! Reaching into twins and adjoints: fields, elements and subslices, and reading what is there.

use std::ops::Deref;

use bytemuck::TransparentWrapper;

use super::{Adjoint, Convert, Inert, Sink, Twin};
use crate::scalar::{Mask, Scalar};
use crate::sweep::{Diverged, Lifted, Real, Stack};

/// A twin or an adjoint whose fields are twins or adjoints.
pub trait Record {}

#[diagnostic::on_unimplemented(message = "the fields of `{Self}` cannot carry derivatives")]
pub trait Fields {
    type Inner;
    type Field<U>;

    fn field<U>(&self, _: impl FnOnce(&Self::Inner) -> &U) -> &Self::Field<U>;
    fn field_mut<U>(&mut self, _: impl FnOnce(&mut Self::Inner) -> &mut U) -> &mut Self::Field<U>;
}

#[diagnostic::do_not_recommend]
impl<T: Record> Fields for T {
    type Inner = T;
    type Field<U> = U;

    #[inline(always)]
    fn field<U>(&self, select: impl FnOnce(&T) -> &U) -> &U {
        select(self)
    }

    #[inline(always)]
    fn field_mut<U>(&mut self, select: impl FnOnce(&mut T) -> &mut U) -> &mut U {
        select(self)
    }
}

impl<T> Fields for Inert<T> {
    type Inner = T;
    type Field<U> = Inert<U>;

    #[inline(always)]
    fn field<U>(&self, select: impl FnOnce(&T) -> &U) -> &Inert<U> {
        Inert::wrap_ref(select(&self.0))
    }

    #[inline(always)]
    fn field_mut<U>(&mut self, select: impl FnOnce(&mut T) -> &mut U) -> &mut Inert<U> {
        Inert::wrap_mut(select(&mut self.0))
    }
}

impl<T> Fields for Sink<T> {
    type Inner = T;
    type Field<U> = Sink<U>;

    #[inline(always)]
    fn field<U>(&self, _: impl FnOnce(&T) -> &U) -> &Sink<U> {
        Sink::anywhere()
    }

    #[inline(always)]
    fn field_mut<U>(&mut self, _: impl FnOnce(&mut T) -> &mut U) -> &mut Sink<U> {
        Sink::anywhere()
    }
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a slice, an array or a `Vec`",
    label = "this was taken for a method or an index of one of those",
    note = "to call a method of your own of this name, write `Type::method(value, …)`"
)]
pub trait Sequence {
    /// The length of an array.
    const LENGTH: Option<usize> = None;
    type Item;
    type Slice: ?Sized;

    fn length(&self) -> usize;
    fn at(&self, index: usize) -> &Self::Item;
    fn at_mut(&mut self, index: usize) -> &mut Self::Item;
    fn range(&self, start: usize, end: usize) -> &Self::Slice;
    fn range_mut(&mut self, start: usize, end: usize) -> &mut Self::Slice;
}

macro_rules! sequences {
    ($([$($generics:tt)*] $sequence:ty: $length:expr),*) => {$(
        impl<T, $($generics)*> Sequence for $sequence {
            const LENGTH: Option<usize> = $length;
            type Item = T;
            type Slice = [T];

            #[inline(always)]
            fn length(&self) -> usize {
                self.len()
            }

            #[inline(always)]
            #[track_caller]
            fn at(&self, index: usize) -> &T {
                &self[index]
            }

            #[inline(always)]
            #[track_caller]
            fn at_mut(&mut self, index: usize) -> &mut T {
                &mut self[index]
            }

            #[inline(always)]
            #[track_caller]
            fn range(&self, start: usize, end: usize) -> &[T] {
                &self[start..end]
            }

            #[inline(always)]
            #[track_caller]
            fn range_mut(&mut self, start: usize, end: usize) -> &mut [T] {
                &mut self[start..end]
            }
        }
    )*};
}
sequences!([] [T]: None, [] Vec<T>: None, [const N: usize] [T; N]: Some(N), [] Box<[T]>: None);

impl<T: Sequence + ?Sized> Sequence for Inert<T> {
    type Item = Inert<T::Item>;
    type Slice = Inert<T::Slice>;

    #[inline(always)]
    fn length(&self) -> usize {
        self.0.length()
    }

    #[inline(always)]
    fn at(&self, index: usize) -> &Self::Item {
        Inert::wrap_ref(self.0.at(index))
    }

    #[inline(always)]
    fn at_mut(&mut self, index: usize) -> &mut Self::Item {
        Inert::wrap_mut(self.0.at_mut(index))
    }

    #[inline(always)]
    fn range(&self, start: usize, end: usize) -> &Self::Slice {
        Inert::wrap_ref(self.0.range(start, end))
    }

    #[inline(always)]
    fn range_mut(&mut self, start: usize, end: usize) -> &mut Self::Slice {
        Inert::wrap_mut(self.0.range_mut(start, end))
    }
}

/// A sequence that can be indexed by a row and a column.
#[diagnostic::on_unimplemented(
    message = "only a matrix of nalgebra can be indexed by a pair in active code"
)]
pub trait Grid {
    fn position(&self, row: usize, column: usize) -> usize;
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a `Vec`",
    note = "to call a method of your own of this name, write `Type::method(value, …)`"
)]
pub trait Growable: Sequence {
    fn push(&mut self, item: Self::Item);
    fn truncate(&mut self, len: usize);
}

impl<T> Growable for Vec<T> {
    #[inline(always)]
    fn push(&mut self, item: T) {
        self.push(item);
    }

    #[inline(always)]
    fn truncate(&mut self, len: usize) {
        self.truncate(len);
    }
}

impl<T> Growable for Inert<Vec<T>> {
    #[inline(always)]
    fn push(&mut self, item: Inert<T>) {
        self.0.push(item.0);
    }

    #[inline(always)]
    fn truncate(&mut self, len: usize) {
        self.0.truncate(len);
    }
}

/// The adjoint of a [`Sequence`].
#[diagnostic::on_unimplemented(message = "this is not a slice, an array or a `Vec`")]
pub trait Bars {
    type Item;
    type Slice: ?Sized;
    type Fixed: ?Sized;

    /// The adjoint of `len` items, in a form that never has to grow.
    fn fixed(&mut self, len: usize) -> &mut Self::Fixed;
    fn at(&mut self, index: usize) -> &mut Self::Item;
    fn range(&mut self, start: usize, end: usize) -> &mut Self::Slice;
}

macro_rules! bars {
    ($([$($generics:tt)*] $sequence:ty => $fixed:ty, grows: $grows:literal);*) => {$(
        impl<B: Adjoint, $($generics)*> Bars for $sequence {
            type Item = B;
            type Slice = [B];
            type Fixed = $fixed;

            #[inline(always)]
            fn fixed(&mut self, len: usize) -> &mut $fixed {
                self.cover(len);
                self
            }

            #[inline(always)]
            fn at(&mut self, index: usize) -> &mut B {
                #[cold]
                #[inline(never)]
                fn beyond<B: Adjoint, $($generics)*>(bars: &mut $sequence, index: usize) -> &mut B {
                    bars.cover(index + 1);
                    &mut bars[index]
                }
                if $grows && index >= self.len() { beyond(self, index) } else { &mut self[index] }
            }

            #[inline(always)]
            fn range(&mut self, start: usize, end: usize) -> &mut [B] {
                self.cover(end);
                &mut self[start..end]
            }
        }
    )*};
}
bars! {
    [] [B] => Self, grows: false;
    [] Vec<B> => [B], grows: true;
    [const N: usize] [B; N] => Self, grows: false
}

impl<T: Sequence + ?Sized> Bars for Sink<T> {
    type Item = Sink<T::Item>;
    type Slice = Sink<T::Slice>;
    type Fixed = Self;

    #[inline(always)]
    fn fixed(&mut self, _: usize) -> &mut Self {
        self
    }

    #[inline(always)]
    fn at(&mut self, _: usize) -> &mut Self::Item {
        Sink::anywhere()
    }

    #[inline(always)]
    fn range(&mut self, _: usize, _: usize) -> &mut Self::Slice {
        Sink::anywhere()
    }
}

/// [`Adjoint::grow`], for slices too.
pub trait Cover {
    fn cover(&mut self, len: usize);
}

impl<B: Adjoint> Cover for B {
    #[inline(always)]
    fn cover(&mut self, len: usize) {
        self.grow(len);
    }
}

impl<B> Cover for [B] {
    #[inline(always)]
    fn cover(&mut self, _: usize) {}
}

/// A copy of what a place holds.
pub trait Read {
    type Owned;
    fn __read<S: Scalar>(&self) -> Self::Owned;
}

impl<T: Twin + Clone> Read for T {
    type Owned = T;

    #[inline(always)]
    fn __read<S: Scalar>(&self) -> T {
        self.clone()
    }
}

impl<T: Twin + Clone> Read for [T] {
    type Owned = Vec<T>;

    #[inline]
    fn __read<S: Scalar>(&self) -> Vec<T> {
        self.to_vec()
    }
}

#[diagnostic::on_unimplemented(
    message = "this was taken for an `f64`, but it is not one",
    note = "the attribute sees spelling, not types: name the type, as in `let v: Vector = …`",
    note = "to call a method of your own of this name, write `Type::method(value, …)`"
)]
pub trait AsFloat<S> {
    fn float(&self) -> Real<S>;
}

impl<S: Scalar> AsFloat<S> for Real<S> {
    #[inline(always)]
    fn float(&self) -> Self {
        *self
    }
}

impl<S: Scalar> AsFloat<S> for Inert<f64> {
    #[inline(always)]
    fn float(&self) -> Real<S> {
        Real::splat(self.0)
    }
}

/// Copies floats that a loop reads many times over, and gives where the copy starts and its length.
#[inline(always)]
pub fn copy_floats<S: Scalar, T>(stack: &mut Stack<S>, floats: &T) -> [u64; 2]
where
    T: Sequence<Item: AsFloat<S>> + ?Sized,
{
    let (start, len) = (stack.copies.height(), floats.length());
    for (index, slot) in stack.copies.reserve(len).iter_mut().enumerate() {
        *slot = [floats.at(index).float()];
    }
    [start as u64, len as u64]
}

/// `as f64`.
#[diagnostic::on_unimplemented(message = "only a number can be cast to `f64` in active code")]
pub trait Cast<S> {
    fn cast(&self) -> Real<S>;
}

impl<S: Scalar> Cast<S> for Real<S> {
    #[inline(always)]
    fn cast(&self) -> Self {
        *self
    }
}

/// A passive float, through any number of references.
#[inline(always)]
pub fn float(value: &f64) -> f64 {
    *value
}

/// A passive index, through any number of references.
#[inline(always)]
pub fn index(value: &usize) -> usize {
    *value
}

/// Where `holds` is true, asked lane by lane.
#[inline(always)]
pub fn test<S: Scalar>(holds: impl Fn(usize) -> bool) -> S::Mask {
    Mask::from_bits((0..S::LANES).fold(0, |bits, lane| bits | u64::from(holds(lane)) << lane))
}

/// The user's value, provided that the live lanes hold the same one.
#[inline(always)]
pub fn primal<S: Scalar, T>(stack: &Stack<S>, twin: &T) -> Result<T::Primal, Diverged>
where
    T: Convert + Lifted<S>,
{
    let mut same = true;
    if S::LANES > 1 {
        twin.for_each(&mut |scalar| {
            same &= stack.common(|lane| scalar.lane(lane).to_bits()).is_ok()
        });
    }
    same.then(|| twin.lane(stack.first_live())).ok_or(Diverged)
}

/// A copy of the user's value that stands in for a reference to it.
pub struct Detached<T>(pub(super) T);

impl<T> Deref for Detached<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

/// `detach(&place)`.
pub trait Shape<S: Scalar> {
    type Primal;
    fn __detach(&self, stack: &Stack<S>) -> Result<Detached<Self::Primal>, Diverged>;
}

impl<S: Scalar, T: Convert + Lifted<S>> Shape<S> for T {
    type Primal = T::Primal;

    fn __detach(&self, stack: &Stack<S>) -> Result<Detached<T::Primal>, Diverged> {
        primal(stack, self).map(Detached)
    }
}

impl<S: Scalar, T: Convert + Lifted<S>> Shape<S> for [T] {
    type Primal = Vec<T::Primal>;

    fn __detach(&self, stack: &Stack<S>) -> Result<Detached<Self::Primal>, Diverged> {
        let items = self.iter().map(|item| primal(stack, item));
        items.collect::<Result<_, _>>().map(Detached)
    }
}

impl<T: ?Sized> Inert<T> {
    #[inline(always)]
    pub fn __detach<S: Scalar>(&self, _: &Stack<S>) -> Result<&T, Diverged> {
        Ok(&self.0)
    }
}
