//! The number types that sweeps run on: `f64`, SIMD lanes, duals and complex numbers.

use std::fmt::Debug;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

/// What an `f64` of the user's code becomes in a sweep.
pub trait Scalar:
    Copy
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
}

/// The outcome of a comparison in each lane. It is `bool` for one lane.
pub trait Mask: Copy + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self> {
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
