//! Calls between sweeps. A caller cannot see which parameters are passive, so the callee publishes
//! a mode for each, and the mode turns the argument into what the callee takes, or refuses it.

use std::marker::PhantomData;

use super::{Adjoint, Cover, Detached, Discrete, Flags, Inert, No, Shape, Source, Twin};
use crate::Differentiable;
use crate::scalar::Scalar;
use crate::sweep::{Diverged, Stack};

macro_rules! markers {
    ($($(#[$doc:meta])* $name:ident<$($generic:ident),*>;)*) => {$(
        $(#[$doc])*
        pub struct $name<$($generic: ?Sized),*>(PhantomData<fn($(&$generic),*)>);

        impl<$($generic: ?Sized),*> Default for $name<$($generic),*> {
            #[inline(always)]
            fn default() -> Self {
                Self(PhantomData)
            }
        }
    )*};
}

markers! {
    /// A callee's modes as nested pairs, and its generic arguments.
    Signature<Modes, Generics>;
    /// The argument has no adjoint, so the callee gets one that is thrown away.
    Scratch<B>;
    /// The callee adds to the adjoint of the argument, whose type is `T`.
    Direct<T>;
}

impl<Modes: Default, Generics> Signature<Modes, Generics> {
    #[inline(always)]
    pub fn modes(&self) -> Modes {
        Modes::default()
    }
}

/// Resolves a method on the user's own type, as the plain function would. `find` is never run.
#[inline(always)]
pub fn resolve<T: Receiver + ?Sized, R: Default>(_: &T, _find: fn(&T::Primal) -> R) -> R {
    R::default()
}

/// [`resolve`] for a passive receiver.
#[inline(always)]
pub fn resolve_plain<T: ?Sized, R: Default>(_: &T, _find: fn(&T) -> R) -> R {
    R::default()
}

pub trait Receiver {
    type Primal: ?Sized;
}

impl<T: Twin> Receiver for T {
    type Primal = T::Primal;
}

impl<T: Twin> Receiver for [T] {
    type Primal = [T::Primal];
}

macro_rules! units {
    ($($name:ident),*) => {$(
        #[derive(Clone, Copy, Default)]
        pub struct $name;
    )*};
}

// The modes of a parameter.
units!(ActiveValue, ActiveRef, ActiveMut, VaryingValue, VaryingRef);
units!(PassiveValue, PassiveRef, PassiveMut, Callback);
// With `Scratch` and `Direct`, the routes of an argument's adjoint.
units!(Skip);

/// `steady` tells whether the callee can be given an argument again that has not changed.
macro_rules! steadiness {
    ($($read:ident)*; $($other:ident)*) => {
        $(impl $read {
            #[inline(always)]
            pub fn steady<F: Flags>(self, is_unchanged: F) -> F {
                is_unchanged
            }
        })*
        $(impl $other {
            #[inline(always)]
            pub fn steady<F: Flags>(self, _: F) -> No {
                No
            }
        })*
    };
}
steadiness! {
    ActiveValue ActiveRef VaryingValue VaryingRef;
    ActiveMut PassiveValue PassiveRef PassiveMut Callback
}

/// An argument on its way to the callee.
pub struct Passed<T, Route>(Option<T>, Route);

/// A converted argument, which the callee borrows.
pub struct Kept<T, Route>(T, Route);

#[inline(always)]
fn passed<T, Route: Default>(value: T) -> Passed<T, Route> {
    Passed(Some(value), Route::default())
}

#[inline(always)]
fn kept<T, Route: Default>(value: T) -> Kept<T, Route> {
    Kept(value, Route::default())
}

impl<T, Route: Default> Passed<T, Route> {
    #[inline(always)]
    pub fn get(&mut self) -> T {
        super::given(self.0.take())
    }

    #[inline(always)]
    pub fn route(&self) -> Route {
        Route::default()
    }
}

impl<T, Route: Default> Kept<T, Route> {
    #[inline(always)]
    pub fn get(&mut self) -> &mut T {
        &mut self.0
    }

    #[inline(always)]
    pub fn route(&self) -> Route {
        Route::default()
    }
}

/// How long the argument's adjoint must be, since a callee cannot grow a slice.
pub trait Extent {
    fn extent(&self) -> usize;
}

impl<T> Extent for Passed<T, Skip> {
    #[inline(always)]
    fn extent(&self) -> usize {
        0
    }
}

impl<T> Extent for Kept<T, Skip> {
    #[inline(always)]
    fn extent(&self) -> usize {
        0
    }
}

impl<T: Twin, B> Extent for Kept<T, Scratch<B>> {
    #[inline(always)]
    fn extent(&self) -> usize {
        self.0.extent()
    }
}

impl<T: Lendable + ?Sized, R: std::ops::Deref<Target = T>> Extent for Passed<R, Direct<T>> {
    #[inline(always)]
    fn extent(&self) -> usize {
        self.0.as_deref().map_or(0, Lendable::count)
    }
}

impl<T: Lendable + ?Sized, B> Extent for Passed<&T, Scratch<B>> {
    #[inline(always)]
    fn extent(&self) -> usize {
        self.0.map_or(0, T::count)
    }
}

impl<T: Lendable + ?Sized> Direct<T> {
    #[inline(always)]
    pub fn has_extent(self) -> bool {
        T::MAY_GROW
    }

    #[inline(always)]
    pub fn bar<B: Cover + ?Sized>(self, bar: &mut B, len: usize) -> Passed<&mut B, Skip> {
        bar.cover(len);
        passed(bar)
    }
}

impl<B: Adjoint> Scratch<B> {
    #[inline(always)]
    pub fn has_extent(self) -> bool {
        std::mem::needs_drop::<B>()
    }

    #[inline(always)]
    pub fn bar<Any: ?Sized>(self, _: &mut Any, len: usize) -> Kept<B, Skip> {
        let mut bar = B::zero();
        bar.grow(len);
        kept(bar)
    }
}

impl Skip {
    #[inline(always)]
    pub fn has_extent(self) -> bool {
        false
    }

    #[inline(always)]
    pub fn bar<Any: ?Sized>(self, _: &mut Any, _: usize) -> Passed<(), Skip> {
        passed(())
    }
}

type Constant<T> = Kept<T, Scratch<<T as Twin>::Bar>>;

// `plain` takes an argument that the caller holds as the user's own value.
macro_rules! plain_arguments {
    ($by_value:ident, $route:ty) => {
        impl $by_value {
            #[inline(always)]
            pub fn plain<S: Scalar, T, L>(self, _: &Stack<S>, value: T) -> Kept<L, $route>
            where
                T: Differentiable<Twin<S> = L>,
                L: Twin<Primal = T>,
            {
                kept(L::embed(value))
            }
        }
    };
}
plain_arguments!(ActiveValue, Scratch<L::Bar>);
plain_arguments!(VaryingValue, Skip);

impl ActiveRef {
    #[inline(always)]
    pub fn plain<S: Scalar, T>(self, _: &Stack<S>, value: &T) -> Constant<T::Lifted<S>>
    where
        T: Source + ?Sized,
    {
        kept(value.to_lifted())
    }
}

impl VaryingRef {
    #[inline(always)]
    pub fn plain<S: Scalar, T>(self, _: &Stack<S>, value: &T) -> Kept<T::Lifted<S>, Skip>
    where
        T: Source + ?Sized,
    {
        kept(value.to_lifted())
    }
}

#[diagnostic::on_unimplemented(
    message = "the callee may write an active value here, but this argument is passive",
    note = "pass `&mut` of a local variable that is not marked `#[passive]`",
    note = "or mark the callee's parameter `#[passive]`"
)]
pub trait Writable {
    /// It is never known, which spares the user a second error.
    type Lent;
    fn lend(self) -> Self::Lent;
}

impl ActiveMut {
    #[inline(always)]
    pub fn plain<S: Scalar, T: Writable>(self, _: &Stack<S>, value: T) -> Passed<T::Lent, Skip> {
        passed(value.lend())
    }
}

#[diagnostic::on_unimplemented(
    message = "this closure is differentiated, but its parameter is passive",
    note = "if it uses no active value, write `adjoint::detach(|…| …)`; else remove `#[passive]`"
)]
pub trait TakesClosure {}

#[diagnostic::do_not_recommend]
impl TakesClosure for Callback {}

#[inline(always)]
pub fn takes_a_closure(_: &impl TakesClosure) {}

impl PassiveValue {
    #[inline(always)]
    pub fn plain<S: Scalar, T>(self, _: &Stack<S>, value: T) -> Passed<T, Skip> {
        passed(value)
    }
}

impl PassiveRef {
    #[inline(always)]
    pub fn plain<'a, S: Scalar, T: ?Sized>(
        self,
        _: &Stack<S>,
        value: &'a T,
    ) -> Passed<&'a T, Skip> {
        passed(value)
    }
}

impl PassiveMut {
    #[inline(always)]
    pub fn plain<'a, S: Scalar, T>(self, _: &Stack<S>, value: &'a mut T) -> Passed<&'a mut T, Skip>
    where
        T: ?Sized,
    {
        passed(value)
    }
}

/// A twin, or a slice of them.
pub trait Lendable {
    /// Whether its adjoint may be a `Vec`.
    const MAY_GROW: bool;
    type Bar;
    fn count(&self) -> usize;
}

impl<T: Twin> Lendable for T {
    const MAY_GROW: bool = std::mem::needs_drop::<T::Bar>();
    type Bar = T::Bar;

    #[inline(always)]
    fn count(&self) -> usize {
        self.extent()
    }
}

impl<T: Twin> Lendable for [T] {
    const MAY_GROW: bool = false;
    type Bar = Vec<T::Bar>;

    #[inline(always)]
    fn count(&self) -> usize {
        self.len()
    }
}

/// An argument that has an adjoint.
pub struct Lent<R>(R);
/// An argument that differs between lanes but has no adjoint.
pub struct Varied<R>(R);
/// An argument from a passive field.
pub struct Fixed<R>(pub R);

pub trait Lend: Lendable {
    #[inline(always)]
    fn __lend(&self) -> Lent<&Self> {
        Lent(self)
    }

    #[inline(always)]
    fn __lend_mut(&mut self) -> Lent<&mut Self> {
        Lent(self)
    }

    #[inline(always)]
    fn __lend_varied(&self) -> Varied<&Self> {
        Varied(self)
    }
}

impl<T: Lendable + ?Sized> Lend for T {}

impl<T: ?Sized> Inert<T> {
    #[inline(always)]
    pub fn __lend(&self) -> Fixed<&T> {
        Fixed(&self.0)
    }

    #[inline(always)]
    pub fn __lend_mut(&mut self) -> Fixed<&mut T> {
        Fixed(&mut self.0)
    }

    #[inline(always)]
    pub fn __lend_varied(&self) -> Fixed<&T> {
        Fixed(&self.0)
    }
}

/// Lends a closure's parameter, which may be a shared or a mutable reference.
pub trait Reborrow {
    type Reference<'a>
    where
        Self: 'a;
    fn reborrow(&mut self) -> Lent<Self::Reference<'_>>;
}

impl<T: ?Sized> Reborrow for &T {
    type Reference<'a>
        = &'a T
    where
        Self: 'a;

    #[inline(always)]
    fn reborrow(&mut self) -> Lent<&T> {
        Lent(self)
    }
}

impl<T: ?Sized> Reborrow for &mut T {
    type Reference<'a>
        = &'a mut T
    where
        Self: 'a;

    #[inline(always)]
    fn reborrow(&mut self) -> Lent<&mut T> {
        Lent(self)
    }
}

/// Turns an argument that the caller holds as a twin into what a parameter of mode `M` takes.
#[diagnostic::on_unimplemented(
    message = "this argument does not suit its parameter",
    note = "an active value cannot go to a passive parameter unless wrapped in `adjoint::detach`",
    note = "a passive field cannot be lent to a parameter that may write an active value",
    note = "a method's arguments cannot change its receiver; copy that into a `let` first"
)]
pub trait Argument<M, S: Scalar> {
    type Ready;
    fn pass(self, mode: M, stack: &Stack<S>) -> Result<Self::Ready, Diverged>;
}

macro_rules! arguments {
    ($($mode:ident: $argument:ty, [$($bounds:tt)*] => $ready:ty, |$value:ident, $stack:pat_param| $body:expr;)*) => {$(
        impl<'a, S: Scalar, T: $($bounds)*> Argument<$mode, S> for $argument {
            type Ready = $ready;

            #[inline(always)]
            fn pass(self, _: $mode, $stack: &Stack<S>) -> Result<Self::Ready, Diverged> {
                let $value = self.0;
                Ok($body)
            }
        }
    )*};
}

macro_rules! read_only_arguments {
    ($($active:ident $varying:ident),*) => {$(
        arguments! {
            $active: Lent<&'a T>, [?Sized] => Passed<&'a T, Direct<T>>, |x, _| passed(x);
            $active: Lent<&'a mut T>, [?Sized] => Passed<&'a T, Direct<T>>, |x, _| passed(&*x);
            $active: Varied<&'a T>, [?Sized + Lendable] => Passed<&'a T, Scratch<T::Bar>>, |x, _| passed(x);
            $active: Fixed<&'a T>, [?Sized + Source] => Constant<T::Lifted<S>>, |x, _| kept(x.to_lifted());
            $active: Fixed<&'a mut T>, [?Sized + Source] => Constant<T::Lifted<S>>, |x, _| kept(T::to_lifted(x));
            $varying: Varied<&'a T>, [?Sized] => Passed<&'a T, Skip>, |x, _| passed(x);
            $varying: Fixed<&'a T>, [?Sized + Source] => Kept<T::Lifted<S>, Skip>, |x, _| kept(x.to_lifted());
        }
    )*};
}
read_only_arguments!(ActiveValue VaryingValue, ActiveRef VaryingRef);

arguments! {
    ActiveMut: Lent<&'a mut T>, [?Sized] => Passed<&'a mut T, Direct<T>>, |x, _| passed(x);
    PassiveValue: Lent<&'a T>, [Discrete] => Passed<T::Owned, Skip>, |x, _| passed(x.owned());
    PassiveValue: Fixed<&'a T>, [Clone] => Passed<T, Skip>, |x, _| passed(x.clone());
    PassiveValue: Fixed<&'a mut T>, [Clone] => Passed<T, Skip>, |x, _| passed(x.clone());
    PassiveValue: Varied<&'a T>, [Shape<S>] => Passed<T::Primal, Skip>, |x, stack| passed(detached(x, stack)?);
    PassiveRef: Lent<&'a T>, [?Sized + Discrete] => Passed<&'a T, Skip>, |x, _| passed(x);
    PassiveRef: Fixed<&'a T>, [?Sized] => Passed<&'a T, Skip>, |x, _| passed(x);
    PassiveRef: Fixed<&'a mut T>, [?Sized] => Passed<&'a T, Skip>, |x, _| passed(&*x);
    PassiveRef: Varied<&'a T>, [?Sized + Shape<S>] => Kept<T::Primal, Skip>, |x, stack| kept(detached(x, stack)?);
    PassiveMut: Lent<&'a mut T>, [?Sized + Discrete] => Passed<&'a mut T, Skip>, |x, _| passed(x);
    PassiveMut: Fixed<&'a mut T>, [?Sized] => Passed<&'a mut T, Skip>, |x, _| passed(x);
}

#[inline(always)]
fn detached<S: Scalar, T>(twin: &T, stack: &Stack<S>) -> Result<T::Primal, Diverged>
where
    T: Shape<S> + ?Sized,
{
    twin.__detach(stack).map(|Detached(primal)| primal)
}

/// Types that mention a const parameter, named after its type.
#[allow(non_camel_case_types)]
pub mod constant {
    macro_rules! markers {
        ($($type:ident)*) => {$(
            pub struct $type<const VALUE: core::primitive::$type>;
        )*};
    }
    markers!(bool char u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);
}
