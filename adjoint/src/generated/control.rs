//! What holds a generated function together, and how its reverse sweep learns types from the forward one.

use std::marker::PhantomData;

use super::{Adjoint, Mask, Real, Scalar, Sequence, Twin};

/// An argument that the running sweep needs. Those of the other sweep are `None`.
#[inline(always)]
pub fn given<T>(argument: Option<T>) -> T {
    argument.expect("each sweep is given its own arguments")
}

/// `Some`, under a name whose definition rustc can always show in a message.
#[inline(always)]
pub fn some<T>(argument: T) -> Option<T> {
    Some(argument)
}

/// A type that the forward sweep fixes and the reverse sweep uses.
pub struct Witness<T>(PhantomData<fn() -> T>);

impl<T> Witness<T> {
    #[inline(always)]
    pub fn unknown() -> Self {
        Self(PhantomData)
    }

    #[inline(always)]
    pub fn is(self, value: T) -> T {
        value
    }

    #[inline(always)]
    pub fn is_bar_of(self, _: &impl Twin<Bar = T>) {}

    #[inline(always)]
    pub fn get(self) -> T
    where
        T: Default,
    {
        T::default()
    }

    #[inline(always)]
    pub fn zero(self) -> T
    where
        T: Adjoint,
    {
        T::zero()
    }
}

impl<T: Sequence + ?Sized> Witness<PhantomData<T>> {
    #[inline(always)]
    pub fn is_sequence(self, _: &T) {}

    /// The `recorded` length, as a constant if it is that of an array, so that loops unroll.
    #[inline(always)]
    pub fn length(self, recorded: usize) -> usize {
        T::LENGTH.unwrap_or(recorded)
    }
}

impl<T> Clone for Witness<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Witness<T> {}

#[inline(always)]
pub fn store_lanes<S: Scalar>(mask: S::Mask, place: &mut Real<S>, value: Real<S>) {
    place.0 = S::select(mask, value.0, place.0);
}

/// The masks of a branch's two arms, as one word.
#[inline(always)]
pub fn pack<S: Scalar>(then: S::Mask, otherwise: S::Mask) -> u64 {
    then.to_bits() | otherwise.to_bits() << S::LANES
}

#[inline(always)]
pub fn unpack<S: Scalar>([word]: [u64; 1]) -> [S::Mask; 2] {
    [
        Mask::from_bits(word & ((1 << S::LANES) - 1)),
        Mask::from_bits(word >> S::LANES),
    ]
}

/// Runs a piece of a long sweep.
#[inline(always)]
pub fn run<R>(piece: impl FnOnce() -> R) -> R {
    piece()
}
