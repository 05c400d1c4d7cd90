//! `f64` as a scalar of one lane. Every value has the bits that the standard library gives.

use super::simd::apart::Instructions;
use super::{Binary, Lanes, Mask, Scalar, Sealed, Simd, Unary};

/// Without the instruction, a fused multiply-add is a slow library call.
const FUSING_IS_FAST: bool = cfg!(any(target_feature = "fma", target_arch = "aarch64"));

impl Sealed for f64 {}

impl Scalar for f64 {
    type Mask = bool;
    const LANES: usize = 1;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        value
    }
    #[inline(always)]
    fn from_lanes(mut value: impl FnMut(usize) -> f64) -> Self {
        value(0)
    }
    #[inline(always)]
    fn lane(self, _: usize) -> f64 {
        self
    }
    #[inline(always)]
    fn constant(self) -> Self {
        self
    }
    #[inline(always)]
    fn enter<R>(code: impl FnOnce() -> R) -> R {
        code()
    }
    #[inline(always)]
    fn lt(self, other: Self) -> bool {
        self < other
    }
    #[inline(always)]
    fn le(self, other: Self) -> bool {
        self <= other
    }
    #[inline(always)]
    fn eq(self, other: Self) -> bool {
        self == other
    }
    #[inline(always)]
    fn select(mask: bool, yes: Self, no: Self) -> Self {
        if mask { yes } else { no }
    }
    #[inline(always)]
    fn add_weighted(self, weight: Self, slope: Self) -> Self {
        if weight == 0.0 {
            self
        } else {
            self.add_product(weight, slope)
        }
    }
    #[inline(always)]
    fn add_product(self, a: Self, b: Self) -> Self {
        if FUSING_IS_FAST {
            a.mul_add(b, self)
        } else {
            self + a * b
        }
    }
    #[inline(always)]
    fn is_zero(self) -> bool {
        self == 0.0
    }
    #[inline(always)]
    fn unary<P: Unary>(self) -> Self {
        P::float(self)
    }
    #[inline(always)]
    fn binary<P: Binary>(self, other: Self) -> Self {
        P::float(self, other)
    }
    #[inline(always)]
    fn power(self, exponent: i32) -> Self {
        self.powi(exponent)
    }
    #[inline(always)]
    fn fused(self, a: Self, b: Self) -> Self {
        self.mul_add(a, b)
    }
}

impl Lanes for f64 {
    const SIMD: Simd = Simd::Scalar;

    #[inline(always)]
    fn load(values: &[f64]) -> Self {
        values[0]
    }
    #[inline(always)]
    fn store(self, values: &mut [f64]) {
        values[0] = self;
    }
}

impl Sealed for bool {}

impl Mask for bool {
    #[inline(always)]
    fn splat(value: bool) -> Self {
        value
    }
    #[inline(always)]
    fn any(self) -> bool {
        self
    }
    #[inline(always)]
    fn all(self) -> bool {
        self
    }
    #[inline(always)]
    fn to_bits(self) -> u64 {
        u64::from(self)
    }
    #[inline(always)]
    fn from_bits(bits: u64) -> Self {
        bits & 1 == 1
    }
}

impl Instructions for f64 {
    const INSTRUCTIONS: Simd = Simd::Scalar;
}
