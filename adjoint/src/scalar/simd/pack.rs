//! The scalar type over any [`Register`].

use std::fmt;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use super::apart::Instructions;
use super::{MAX_LANES, Register};
use crate::scalar::{Binary, Lanes, Mask, Scalar, Sealed, Simd, Unary, power_by_squaring};

/// Numbers side by side in registers of type `R`.
#[derive(Clone, Copy)]
pub struct Pack<R>(pub(crate) R);

/// A truth value for each lane of a [`Pack`].
#[derive(Clone, Copy)]
pub struct PackMask<R: Register>(R::Mask);

impl<R: Register> Pack<R> {
    #[inline(always)]
    fn to_array(self) -> [f64; MAX_LANES] {
        let mut values = [0.0; MAX_LANES];
        self.store(&mut values);
        values
    }

    /// `function` of each lane in turn.
    #[inline(always)]
    pub(crate) fn map(self, function: impl Fn(f64) -> f64) -> Self {
        let values = self.to_array();
        Self::from_lanes(|lane| function(values[lane]))
    }

    /// `function` of each pair of lanes in turn.
    #[inline(always)]
    pub(crate) fn zip(self, other: Self, function: impl Fn(f64, f64) -> f64) -> Self {
        let (left, right) = (self.to_array(), other.to_array());
        Self::from_lanes(|lane| function(left[lane], right[lane]))
    }

    #[inline(always)]
    pub(crate) fn abs(self) -> Self {
        Self(self.0.and(R::splat(f64::from_bits(u64::MAX >> 1))))
    }

    #[inline(always)]
    pub(crate) fn copysign(self, sign: Self) -> Self {
        Self(self.abs().0.xor(sign.0.and(R::splat(-0.0))))
    }

    #[inline(always)]
    pub(crate) fn floor(self) -> Self {
        Self(self.0.floor())
    }

    #[inline(always)]
    pub(crate) fn trunc(self) -> Self {
        self.abs().floor().copysign(self)
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl<R: Register> $operator for Pack<R> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);

impl<R: Register> Neg for Pack<R> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(self.0.xor(R::splat(-0.0)))
    }
}

impl<R: Register> Default for Pack<R> {
    #[inline(always)]
    fn default() -> Self {
        Self::splat(0.0)
    }
}

impl<R: Register> fmt::Debug for Pack<R> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_array()[..R::LANES].fmt(formatter)
    }
}

impl<R: Register> Sealed for Pack<R> {}

impl<R: Register> Scalar for Pack<R> {
    type Mask = PackMask<R>;
    const LANES: usize = R::LANES;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(R::splat(value))
    }
    #[inline(always)]
    fn from_lanes(mut value: impl FnMut(usize) -> f64) -> Self {
        let mut values = [0.0; MAX_LANES];
        for (lane, slot) in values[..R::LANES].iter_mut().enumerate() {
            *slot = value(lane);
        }
        Self::load(&values)
    }
    #[inline(always)]
    fn lane(self, lane: usize) -> f64 {
        self.to_array()[..R::LANES][lane]
    }
    #[inline(always)]
    fn constant(self) -> Self {
        self
    }
    #[inline(always)]
    fn enter<T>(code: impl FnOnce() -> T) -> T {
        R::enter(code)
    }
    #[inline(always)]
    fn lt(self, other: Self) -> PackMask<R> {
        PackMask(self.0.lt(other.0))
    }
    #[inline(always)]
    fn le(self, other: Self) -> PackMask<R> {
        PackMask(self.0.le(other.0))
    }
    #[inline(always)]
    fn eq(self, other: Self) -> PackMask<R> {
        PackMask(self.0.eq(other.0))
    }
    #[inline(always)]
    fn select(mask: PackMask<R>, yes: Self, no: Self) -> Self {
        Self(R::select(mask.0, yes.0, no.0))
    }
    #[inline(always)]
    fn add_weighted(self, weight: Self, slope: Self) -> Self {
        Self::select(weight.is_zero(), self, self.add_product(weight, slope))
    }
    #[inline(always)]
    fn add_product(self, a: Self, b: Self) -> Self {
        a.fused(b, self)
    }
    #[inline(always)]
    fn is_zero(self) -> PackMask<R> {
        self.eq(Self::splat(0.0))
    }
    #[inline(always)]
    fn unary<P: Unary>(self) -> Self {
        P::lanes(self)
    }
    #[inline(always)]
    fn binary<P: Binary>(self, other: Self) -> Self {
        P::lanes(self, other)
    }
    #[inline(always)]
    fn power(self, exponent: i32) -> Self {
        power_by_squaring(self, exponent)
    }
    #[inline(always)]
    fn fused(self, a: Self, b: Self) -> Self {
        Self(self.0.mul_add(a.0, b.0))
    }
}

impl<R: Register> Lanes for Pack<R> {
    const SIMD: Simd = R::SIMD;

    #[inline(always)]
    fn load(values: &[f64]) -> Self {
        Self(R::load(values))
    }
    #[inline(always)]
    fn store(self, values: &mut [f64]) {
        self.0.store(values);
    }
}

impl<R: Register> BitAnd for PackMask<R> {
    type Output = Self;
    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(R::mask_and(self.0, other.0))
    }
}

impl<R: Register> BitOr for PackMask<R> {
    type Output = Self;
    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(R::mask_or(self.0, other.0))
    }
}

impl<R: Register> Not for PackMask<R> {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        Self(R::mask_not(self.0))
    }
}

impl<R: Register> fmt::Debug for PackMask<R> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:#b}", self.to_bits())
    }
}

impl<R: Register> Sealed for PackMask<R> {}

impl<R: Register> Mask for PackMask<R> {
    #[inline(always)]
    fn splat(value: bool) -> Self {
        Self::from_bits(if value { u64::MAX } else { 0 })
    }
    #[inline(always)]
    fn any(self) -> bool {
        self.to_bits() != 0
    }
    #[inline(always)]
    fn all(self) -> bool {
        self.to_bits() == (1 << R::LANES) - 1
    }
    #[inline(always)]
    fn to_bits(self) -> u64 {
        R::mask_to_bits(self.0)
    }
    #[inline(always)]
    fn from_bits(bits: u64) -> Self {
        Self(R::mask_from_bits(bits))
    }
}

impl<R: Register> Instructions for Pack<R> {
    const INSTRUCTIONS: Simd = R::SIMD;
}
