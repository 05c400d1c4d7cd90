//! `Option` and `Result`, which generated code treats alike: `Ok` is spelt `Some` here.

use bytemuck::TransparentWrapper;

use super::{Adjoint, Blank, Convert, Inert, MAX_LANES, Sink, Twin};
use crate::scalar::Scalar;
use crate::sweep::Lifted;

/// The adjoint of an `Option` or a `Result`: that of its payload, whether or not there is one.
#[derive(Clone, Default)]
pub struct PayloadBar<B>(pub B);

impl<B: Adjoint> Adjoint for PayloadBar<B> {
    #[inline(always)]
    fn zero() -> Self {
        Self(B::zero())
    }

    #[inline(always)]
    fn add(&mut self, other: Self) {
        self.0.add(other.0);
    }

    fn clear(&mut self) {
        self.0.clear();
    }
}

impl<S: Scalar, B: Lifted<S>> Lifted<S> for PayloadBar<B> {
    fn for_each(&self, visit: &mut impl FnMut(S)) {
        self.0.for_each(visit);
    }

    fn for_each_mut(&mut self, visit: &mut impl FnMut(&mut S)) {
        self.0.for_each_mut(visit);
    }
}

impl<T: Twin> Twin for Option<T> {
    type Primal = Option<T::Primal>;
    type Bar = PayloadBar<T::Bar>;

    #[inline(always)]
    fn embed(primal: Self::Primal) -> Self {
        primal.map(T::embed)
    }
}

impl<T: Convert> Convert for Option<T> {
    fn lift(primal: &Self::Primal) -> Self {
        primal.as_ref().map(T::lift)
    }

    fn lane(&self, lane: usize) -> Self::Primal {
        self.as_ref().map(|value| value.lane(lane))
    }

    fn gather<'a>(lanes: &dyn Fn(usize) -> &'a Self::Primal) -> Option<Self> {
        let present: Vec<_> = (0..MAX_LANES)
            .filter_map(|lane| lanes(lane).as_ref())
            .collect();
        match present.len() {
            0 => Some(None),
            MAX_LANES => T::gather(&|lane| present[lane]).map(Some),
            _ => None,
        }
    }

    fn fit(&self, bar: &mut Self::Bar) {
        self.iter().for_each(|value| value.fit(&mut bar.0));
    }
}

impl<T> Blank for Option<T> {
    fn blank() -> Self {
        None
    }
}

impl<T: Twin, E> Twin for Result<T, Inert<E>> {
    type Primal = Result<T::Primal, E>;
    type Bar = PayloadBar<T::Bar>;

    #[inline(always)]
    fn embed(primal: Self::Primal) -> Self {
        primal.map(T::embed).map_err(Inert)
    }
}

impl<T: Convert, E: Clone + 'static> Convert for Result<T, Inert<E>> {
    fn lift(primal: &Self::Primal) -> Self {
        primal.as_ref().map(T::lift).map_err(Inert::lift)
    }

    fn lane(&self, lane: usize) -> Self::Primal {
        self.as_ref()
            .map(|value| value.lane(lane))
            .map_err(|error| error.0.clone())
    }

    fn gather<'a>(lanes: &dyn Fn(usize) -> &'a Self::Primal) -> Option<Self> {
        let values = (0..MAX_LANES).map(|lane| lanes(lane).as_ref().ok());
        let values: Vec<_> = values.collect::<Option<_>>()?;
        T::gather(&|lane| values[lane]).map(Ok)
    }

    fn fit(&self, bar: &mut Self::Bar) {
        self.iter().for_each(|value| value.fit(&mut bar.0));
    }
}

const TESTED: &str = "the variant was tested first";

/// The accessors that the derive gives every enum's twin.
#[diagnostic::on_unimplemented(
    message = "this was taken for an `Option` or a `Result`, but it is not one",
    note = "to call a method of your own of this name, write `Type::method(value, …)`"
)]
pub trait Variants: Payload {
    fn __is_Some(&self) -> bool;
    fn __Some_0(&self) -> &Self::Value;
}

pub trait Payload {
    type Value;
    fn __Some_0_mut(&mut self) -> &mut Self::Value;
}

/// Spares the user more errors where a struct was taken for an `Option`, which [`Variants`] refuses.
pub trait NoPayload: super::Record {
    fn __Some_0<T>(&self) -> &T {
        unreachable!("{TESTED}")
    }

    fn __Some_0_mut<T>(&mut self) -> &mut T {
        unreachable!("{TESTED}")
    }
}

impl<T: super::Record> NoPayload for T {}

macro_rules! payloads {
    ($([$($generics:tt)*] $type:ty),*) => {$(
        impl<$($generics)*> Variants for $type {
            #[inline(always)]
            fn __is_Some(&self) -> bool {
                self.iter().next().is_some()
            }

            #[inline(always)]
            fn __Some_0(&self) -> &T {
                self.iter().next().expect(TESTED)
            }
        }

        impl<$($generics)*> Payload for $type {
            type Value = T;

            #[inline(always)]
            fn __Some_0_mut(&mut self) -> &mut T {
                self.iter_mut().next().expect(TESTED)
            }
        }
    )*};
}
payloads!([T] Option<T>, [T, E] Result<T, E>);

impl<T: Variants> Variants for Inert<T> {
    #[inline(always)]
    fn __is_Some(&self) -> bool {
        self.0.__is_Some()
    }

    #[inline(always)]
    fn __Some_0(&self) -> &Self::Value {
        Inert::wrap_ref(self.0.__Some_0())
    }
}

impl<T: Payload> Payload for Inert<T> {
    type Value = Inert<T::Value>;

    #[inline(always)]
    fn __Some_0_mut(&mut self) -> &mut Self::Value {
        Inert::wrap_mut(self.0.__Some_0_mut())
    }
}

impl<T: Payload> Payload for Sink<T> {
    type Value = Sink<T::Value>;

    #[inline(always)]
    fn __Some_0_mut(&mut self) -> &mut Self::Value {
        Sink::anywhere()
    }
}

impl<B> Payload for PayloadBar<B> {
    type Value = B;

    #[inline(always)]
    fn __Some_0_mut(&mut self) -> &mut B {
        &mut self.0
    }
}

/// What `map` needs: the same kind of container around another payload.
#[diagnostic::on_unimplemented(
    message = "this was taken for an `Option` or a `Result`, but it is not one",
    note = "the attribute sees spelling, not types: name the type, as in `let v: [f64; 3] = …`"
)]
pub trait Fallible {
    type With<U>;

    fn hit<U>(&self, value: U) -> Self::With<U>;
    fn miss<U>(self) -> Self::With<U>;
}

impl<T> Fallible for Option<T> {
    type With<U> = Option<U>;

    #[inline(always)]
    fn hit<U>(&self, value: U) -> Option<U> {
        Some(value)
    }

    #[inline(always)]
    fn miss<U>(self) -> Option<U> {
        None
    }
}

impl<T, E> Fallible for Result<T, E> {
    type With<U> = Result<U, E>;

    #[inline(always)]
    fn hit<U>(&self, value: U) -> Result<U, E> {
        Ok(value)
    }

    #[inline(always)]
    fn miss<U>(self) -> Result<U, E> {
        Err(self.err().expect(TESTED))
    }
}

/// What `?` returns for `From`, a twin or a passive value that holds no payload.
pub trait Residual<From> {
    fn residual(from: From) -> Self;
}

impl<T, U> Residual<Option<T>> for Option<U> {
    #[inline(always)]
    fn residual(_: Option<T>) -> Self {
        None
    }
}

impl<T, U, E, F: From<E>> Residual<Result<T, Inert<E>>> for Result<U, Inert<F>> {
    #[inline(always)]
    fn residual(from: Result<T, Inert<E>>) -> Self {
        Err(Inert(into_error(from).into()))
    }
}

#[inline(always)]
pub fn into_error<T, E>(result: Result<T, Inert<E>>) -> E {
    result.err().expect(TESTED).0
}

/// Splits a passive `Option` or `Result` into its payload, or what `?` hands to [`Residual`].
pub trait Split {
    type Value;
    type Rest;
    fn split(self) -> Result<Self::Value, Self::Rest>;
}

impl<T> Split for Option<T> {
    type Value = T;
    type Rest = Option<()>;

    #[inline(always)]
    fn split(self) -> Result<T, Option<()>> {
        self.ok_or(None)
    }
}

impl<T, E> Split for Result<T, E> {
    type Value = T;
    type Rest = Result<(), Inert<E>>;

    #[inline(always)]
    fn split(self) -> Result<T, Self::Rest> {
        self.map_err(|error| Err(Inert(error)))
    }
}

#[inline(always)]
pub fn hit<T, E>(split: Result<T, E>) -> T {
    split.ok().expect(TESTED)
}

#[inline(always)]
pub fn rest<T, E>(split: Result<T, E>) -> E {
    split.err().expect(TESTED)
}

/// `Some(value)` or `Ok(value)`, whichever is wanted.
pub trait Success<T> {
    fn success(value: T) -> Self;
}

impl<T> Success<T> for Option<T> {
    #[inline(always)]
    fn success(value: T) -> Self {
        Some(value)
    }
}

impl<T, E> Success<T> for Result<T, E> {
    #[inline(always)]
    fn success(value: T) -> Self {
        Ok(value)
    }
}
