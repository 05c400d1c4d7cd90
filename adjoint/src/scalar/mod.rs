//! The number types that sweeps run on: `f64`, SIMD lanes, duals and complex numbers.

pub(crate) mod approximations;
mod coefficients;
mod complex;
mod dispatch;
mod dual;
mod float;
pub(crate) mod simd;

use std::fmt::Debug;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

pub use approximations::norm_inv_in_place;
pub use complex::{COMPLEX_STEP, Complex};
pub(crate) use dispatch::has_avx2;
pub use dispatch::{Kernel, Simd, SimdError, dispatch, dispatch_at};
pub use dual::Dual;

use crate::rules::primitive::{Binary, Unary};

mod sealed {
    pub trait Sealed {}
}
use sealed::Sealed;

/// What an `f64` of the user's code becomes in a sweep.
pub trait Scalar:
    Sealed
    + simd::apart::Instructions
    + Copy
    + Default
    + Debug
    + Send
    + Sync
    + 'static
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    /// One truth value for each lane.
    type Mask: Mask;
    /// How many independent evaluations run side by side.
    const LANES: usize;

    /// A constant, the same in every lane.
    fn splat(value: f64) -> Self;
    /// A constant with its own value in each lane.
    fn from_lanes(value: impl FnMut(usize) -> f64) -> Self;
    /// One lane's value, without any derivative that it carries.
    fn lane(self, lane: usize) -> f64;
    /// The values, without any derivative that they carry.
    fn constant(self) -> Self;
    /// Runs `code` with this type's instruction set enabled.
    ///
    /// Only what is inlined into `code` gains from it, so mark the closure and the generic
    /// functions that it calls `#[inline(always)]`.
    fn enter<R>(code: impl FnOnce() -> R) -> R;

    /// Where `self < other`, by value.
    fn lt(self, other: Self) -> Self::Mask;
    /// Where `self <= other`, by value.
    fn le(self, other: Self) -> Self::Mask;
    /// Where `self == other`, by value.
    fn eq(self, other: Self) -> Self::Mask;
    /// `yes` where `mask` holds and `no` elsewhere.
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;
    /// `self + weight * slope`, or `self` where `weight` is zero, even if `slope` is not finite.
    fn add_weighted(self, weight: Self, slope: Self) -> Self;
    /// `self + a * b`, fused where that is faster.
    fn add_product(self, a: Self, b: Self) -> Self;

    /// Where the value and every derivative that it carries are zero.
    #[doc(hidden)]
    fn is_zero(self) -> Self::Mask;
    /// The derivatives that `self` carries, around another `value`.
    #[doc(hidden)]
    #[inline(always)]
    fn with_value(self, value: f64) -> Self {
        Self::splat(value)
    }
    /// Applies a primitive of one argument.
    #[doc(hidden)]
    fn unary<P: Unary>(self) -> Self;
    /// Applies a primitive of two arguments.
    #[doc(hidden)]
    fn binary<P: Binary>(self, other: Self) -> Self;
    /// `self` to a whole power.
    #[doc(hidden)]
    fn power(self, exponent: i32) -> Self;
    /// `self * a + b`, rounded once.
    #[doc(hidden)]
    fn fused(self, a: Self, b: Self) -> Self;
}

/// Plain numbers side by side, with no derivative: what [`dispatch`] picks. One lane is `f64`.
pub trait Lanes: Scalar {
    /// The instruction set that these lanes use.
    const SIMD: Simd;

    /// The first [`Scalar::LANES`] of `values`. Panics if there are fewer.
    fn load(values: &[f64]) -> Self;
    /// Overwrites the first [`Scalar::LANES`] of `values`. Panics if there are fewer.
    fn store(self, values: &mut [f64]);
}

/// The outcome of a comparison in each lane. It is `bool` for one lane.
pub trait Mask:
    Sealed
    + Copy
    + Debug
    + Send
    + Sync
    + 'static
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + Not<Output = Self>
{
    /// The same answer in every lane.
    fn splat(value: bool) -> Self;
    /// Whether any lane holds.
    fn any(self) -> bool;
    /// Whether every lane holds.
    fn all(self) -> bool;
    /// Lane `i` as bit `i`.
    fn to_bits(self) -> u64;
    /// The inverse of [`Mask::to_bits`].
    fn from_bits(bits: u64) -> Self;
}

/// `e^x` in every lane, for code that works on scalars directly.
#[inline(always)]
pub fn exp<S: Scalar>(x: S) -> S {
    crate::rules::exp::value(x)
}

/// The natural logarithm in every lane.
#[inline(always)]
pub fn ln<S: Scalar>(x: S) -> S {
    crate::rules::ln::value(x)
}

/// The square root in every lane.
#[inline(always)]
pub fn sqrt<S: Scalar>(x: S) -> S {
    crate::rules::sqrt::value(x)
}

/// `a * b`, or zero where either is zero, even if the other is not finite.
#[inline(always)]
pub(crate) fn strong_product<S: Scalar>(a: S, b: S) -> S {
    S::select(a.is_zero() | b.is_zero(), S::splat(0.0), a * b)
}

/// `base` to a whole power, multiplied in the order that `f64::powi` uses.
#[inline(always)]
fn power_by_squaring<S: Scalar>(mut base: S, exponent: i32) -> S {
    let mut product = S::splat(1.0);
    let mut bits = exponent.unsigned_abs();
    while bits != 0 {
        if bits & 1 == 1 {
            product = product * base;
        }
        bits >>= 1;
        base = base * base;
    }
    if exponent < 0 {
        S::splat(1.0) / product
    } else {
        product
    }
}
