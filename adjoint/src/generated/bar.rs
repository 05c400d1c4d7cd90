//! Adjoints. A zero one needs no knowledge of its value's size, since a `Vec` grows on demand.

use super::Pass;
use crate::scalar::{Mask, Scalar};
use crate::sweep::Real;

pub trait Adjoint: Clone {
    fn zero() -> Self;
    fn add(&mut self, other: Self);

    #[inline(always)]
    fn zeros<const N: usize>() -> [Self; N] {
        std::array::from_fn(|_| Self::zero())
    }

    /// Sets every entry to zero, and keeps the memory.
    #[inline(always)]
    fn clear(&mut self) {
        *self = Self::zero();
    }

    /// Makes a `Vec` at least `len` long.
    #[inline(always)]
    fn grow(&mut self, _len: usize) {}
}

impl<S: Scalar> Adjoint for Real<S> {
    #[inline(always)]
    fn zero() -> Self {
        Self::splat(0.0)
    }

    #[inline(always)]
    fn add(&mut self, other: Self) {
        *self = *self + other;
    }

    #[inline(always)]
    fn zeros<const N: usize>() -> [Self; N] {
        [empty(); N]
    }
}

impl<B: Adjoint> Adjoint for Vec<B> {
    #[inline(always)]
    fn zero() -> Self {
        Self::new()
    }

    #[inline(always)]
    fn add(&mut self, mut other: Self) {
        if other.len() > self.len() {
            std::mem::swap(self, &mut other);
        }
        self[..].__add(other);
    }

    #[inline]
    fn clear(&mut self) {
        self.iter_mut().for_each(B::clear);
    }

    #[inline(always)]
    fn grow(&mut self, len: usize) {
        #[cold]
        #[inline(never)]
        fn extend<B: Adjoint>(bars: &mut Vec<B>, len: usize) {
            bars.resize(len, B::zero());
        }
        if len > self.len() {
            extend(self, len);
        }
    }
}

impl<B: Adjoint, const N: usize> Adjoint for [B; N] {
    #[inline(always)]
    fn zero() -> Self {
        B::zeros()
    }

    #[inline(always)]
    fn add(&mut self, other: Self) {
        for (bar, other) in self.iter_mut().zip(other) {
            bar.add(other);
        }
    }
}

/// The reverse of reading a place.
pub trait Accumulate {
    type Owned;
    fn __add(&mut self, other: Self::Owned);
}

impl<B: Adjoint> Accumulate for B {
    type Owned = B;

    #[inline(always)]
    fn __add(&mut self, other: B) {
        self.add(other);
    }
}

impl<B: Adjoint> Accumulate for [B] {
    type Owned = Vec<B>;

    #[inline(always)]
    fn __add(&mut self, other: Vec<B>) {
        for (bar, other) in self.iter_mut().zip(other) {
            bar.add(other);
        }
    }
}

/// The reverse of overwriting a place: the old value has had no influence since.
#[inline(always)]
pub fn take<B: Adjoint>(bar: &mut B) -> B {
    std::mem::replace(bar, B::zero())
}

/// [`take`] for a float, which is often added to again at once.
#[inline(always)]
pub fn take_float<S: Scalar>(bar: &mut Real<S>) -> Real<S> {
    std::mem::replace(bar, empty())
}

/// The reverse of overwriting a float in some lanes only.
#[inline(always)]
pub fn take_lanes<S: Scalar>(mask: S::Mask, bar: &mut Real<S>) -> Real<S> {
    let (all, zero) = (bar.0, S::splat(0.0));
    bar.0 = S::select(mask, zero, all);
    Real(S::select(mask, all, zero))
}

#[inline(always)]
pub fn zero_like<B: Adjoint>(_: &B) -> B {
    B::zero()
}

/// The reverse of repeating a value.
#[inline(always)]
pub fn total<B: Adjoint>(bars: impl IntoIterator<Item = B>) -> B {
    let mut sum = B::zero();
    for bar in bars {
        sum.add(bar);
    }
    sum
}

/// `bar + weight * slope`. A weight of zero adds nothing, even if the slope is NaN or infinite.
#[inline(always)]
pub fn chain<S: Scalar, P: Pass>(_: P, bar: Real<S>, weight: Real<S>, slope: Real<S>) -> Real<S> {
    Real(match (P::GUARDS, P::IS_WIDE) {
        // Choosing the slope and not the sum leaves the optimiser no reason to branch.
        (true, true) => weight
            .0
            .fused(S::select(weight.0.is_zero(), S::splat(0.0), slope.0), bar.0),
        (true, false) => bar.0.add_weighted(weight.0, slope.0),
        (false, _) => unguarded::<S, P>(bar.0, weight.0, slope.0),
    })
}

/// [`chain`] for a constant slope, where the optimiser can see that no guard is needed.
#[inline(always)]
pub fn scale<S: Scalar, P: Pass>(pass: P, bar: Real<S>, weight: Real<S>, slope: f64) -> Real<S> {
    if slope.is_finite() {
        Real(unguarded::<S, P>(bar.0, weight.0, S::splat(slope)))
    } else {
        chain(pass, bar, weight, Real::splat(slope))
    }
}

#[inline(always)]
fn unguarded<S: Scalar, P: Pass>(bar: S, weight: S, slope: S) -> S {
    if P::IS_WIDE {
        weight.fused(slope, bar)
    } else {
        bar.add_product(weight, slope)
    }
}

/// Whether these adjoints would carry nothing back in any lane.
#[inline(always)]
pub fn are_zero<S: Scalar, const N: usize>(bars: [Real<S>; N]) -> bool {
    let mut are_zero = true;
    for bar in bars {
        are_zero &= bar.0.is_zero().all();
    }
    are_zero
}

/// An adjoint to add to. It is minus zero, the one number that the optimiser may drop from a sum.
#[inline(always)]
pub fn empty<S: Scalar>() -> Real<S> {
    Real::splat(-0.0)
}
