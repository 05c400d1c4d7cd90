//! Proofs that a name which got one of our rules is std's own, and not the user's.

use super::{Inert, Twin};

/// Compiles only for two names of one function.
#[inline(always)]
pub fn must_be_the_function_of_std<T>(_: &T, _: &T) {}

#[diagnostic::on_unimplemented(
    message = "in active code this gives a `{Self}`, and cannot give a `{Wanted}`",
    note = "gather the items into a `Vec` or a number, or use a loop"
)]
pub trait GatheredAs<Wanted> {}

impl<T> GatheredAs<T> for T {}

#[inline(always)]
pub fn gathered<Wanted, T: GatheredAs<Wanted>>(value: T) -> T {
    value
}

#[inline(always)]
pub fn gathered_twin<Wanted, T: Twin<Primal: GatheredAs<Wanted>>>(_: &T) {}

/// With these imported by a glob, a macro of the user's of the same name is an ambiguity.
pub mod std_macros {
    pub use std::{assert, matches, vec};
}

/// Compiles only for an iterator, and not for a collection with methods like an iterator's.
#[inline(always)]
pub fn iterator<T: Iterator>(iterator: T) -> T {
    iterator
}

/// What `as_ref`, `as_slice` and their kin leave as it is.
#[diagnostic::on_unimplemented(
    message = "this was taken for a method of a slice, a `Vec` or an `Option`, but it is not one",
    note = "to call a method of your own of this name, write `Type::method(value)`"
)]
pub trait Viewable {
    fn view(&self) {}
}

impl<T> Viewable for [T] {}
impl<T> Viewable for Vec<T> {}
impl<T> Viewable for Option<T> {}
impl<T, E> Viewable for Result<T, E> {}
impl<T, const N: usize> Viewable for [T; N] {}
impl<T: Viewable + ?Sized> Viewable for Inert<T> {}

pub struct NoMethodOfYoursHasThisName;

/// The user's type that a receiver's methods are looked up on.
pub trait Contested {
    type Primal;

    /// `call` is never run.
    fn contest(&self, _call: fn(Self::Primal) -> NoMethodOfYoursHasThisName) {}
}

impl<T: Twin> Contested for T {
    type Primal = T::Primal;
}

impl<T> Contested for [T] {
    type Primal = Absent;
}

impl<T> Contested for Inert<[T]> {
    type Primal = Absent;
}

/// The mode of a method's receiver `T`, and the forms of `T` whose methods come before that method.
pub trait Preceded<T> {
    type Owned;
    type Shared<'a>
    where
        T: 'a;
}

macro_rules! preceded {
    ($($($mode:ident)* => $owned:ty, $shared:ty;)*) => {$($(
        impl<T> Preceded<T> for super::$mode {
            type Owned = $owned;
            type Shared<'a> = $shared where T: 'a;
        }
    )*)*};
}
preceded! {
    ActiveValue VaryingValue PassiveValue => Absent, Absent;
    ActiveRef VaryingRef PassiveRef => T, Absent;
    ActiveMut PassiveMut => T, &'a T;
}

/// `calls` is never run.
#[inline(always)]
pub fn uncontested<'a, Mode, T>(_: &Mode, _: &'a T, _calls: fn(Mode::Owned, Mode::Shared<'a>))
where
    Mode: Preceded<T::Primal>,
    T: Contested + ?Sized,
{
}

/// What a type has in place of an inherent method that it lacks.
pub struct Absent;

/// An inherent method that has sweeps, by the way in which it takes `self`.
pub struct Annotated<const RECEIVER: usize>;

#[diagnostic::on_unimplemented(
    message = "an inherent method hides a trait's method of the same name",
    label = "the function would call the inherent one, and its sweeps the trait's",
    note = "rename `{Found}`",
    note = "if the trait is annotated, you may instead annotate this method too, and let it take `self` in the same way"
)]
pub trait MayHide<const RECEIVER: usize, Found, Wanted> {}

#[diagnostic::do_not_recommend]
impl<const RECEIVER: usize, Wanted> MayHide<RECEIVER, Wanted, Wanted> for Absent {}
#[diagnostic::do_not_recommend]
impl<const RECEIVER: usize, Found, Wanted> MayHide<RECEIVER, Found, Wanted>
    for Annotated<RECEIVER>
{
}

/// Compiles only if a method's path finds what is wanted, or a method that has sweeps of its own.
pub fn unhidden<const RECEIVER: usize, Witness, Found, Wanted>(_: Found, _: Wanted, _: Witness)
where
    Witness: MayHide<RECEIVER, Found, Wanted>,
{
}

/// Tells whether `T` is a type whose inherent methods have rules of ours.
pub struct Origin<T: ?Sized>(std::marker::PhantomData<T>);

pub trait UsersType {
    const IS_FOREIGN: bool = false;
}

impl<T: ?Sized> UsersType for Origin<T> {}

macro_rules! foreign {
    ($([$($generics:tt)*] $type:ty),*) => {$(
        impl<$($generics)*> Origin<$type> {
            pub const IS_FOREIGN: bool = true;
        }
    )*};
}
foreign!([] f64, [T] Vec<T>, [T] [T], [T] Option<T>, [T, const N: usize] [T; N]);
#[cfg(feature = "nalgebra")]
foreign!([R, C, B] nalgebra::Matrix<f64, R, C, B>);

pub struct Exempt<const IS: bool>;

/// `T`, or a type without methods if it is exempt.
pub trait Unless<T: ?Sized> {
    type Type: ?Sized;
}

impl<T: ?Sized> Unless<T> for Exempt<false> {
    type Type = T;
}

impl<T: ?Sized> Unless<T> for Exempt<true> {
    type Type = Absent;
}
