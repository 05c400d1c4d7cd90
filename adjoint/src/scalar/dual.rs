//! Dual numbers: a value with its derivative in one direction.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::Simd;
use super::simd::apart::Instructions;
use super::{Binary, Scalar, Sealed, Unary, strong_product};
use crate::rules;

/// A value and its tangent. Duals nest, for higher derivatives, and work in lanes.
///
/// A zero tangent adds nothing through a slope that is not finite, nor the other way round.
#[derive(Clone, Copy, Debug, Default)]
pub struct Dual<S> {
    /// The primal value.
    pub value: S,
    /// Its derivative.
    pub dot: S,
}

impl<S: Scalar> Dual<S> {
    /// `value`, moving at the rate `dot`.
    #[inline(always)]
    pub fn new(value: S, dot: S) -> Self {
        Self { value, dot }
    }

    #[inline(always)]
    fn product_dot(self, other: Self) -> S {
        strong_product(self.dot, other.value) + strong_product(self.value, other.dot)
    }
}

impl<S: Scalar> Add for Dual<S> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::new(self.value + other.value, self.dot + other.dot)
    }
}

impl<S: Scalar> Sub for Dual<S> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::new(self.value - other.value, self.dot - other.dot)
    }
}

impl<S: Scalar> Mul for Dual<S> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self::new(self.value * other.value, self.product_dot(other))
    }
}

impl<S: Scalar> Div for Dual<S> {
    type Output = Self;
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        let value = self.value / other.value;
        let change = self.dot - strong_product(value, other.dot);
        Self::new(
            value,
            S::select(change.is_zero(), change, change / other.value),
        )
    }
}

impl<S: Scalar> Neg for Dual<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self::new(-self.value, -self.dot)
    }
}

impl<S: Scalar> Sealed for Dual<S> {}

impl<S: Scalar> Scalar for Dual<S> {
    type Mask = S::Mask;
    const LANES: usize = S::LANES;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self::new(S::splat(value), S::splat(0.0))
    }
    #[inline(always)]
    fn from_lanes(value: impl FnMut(usize) -> f64) -> Self {
        Self::new(S::from_lanes(value), S::splat(0.0))
    }
    #[inline(always)]
    fn lane(self, lane: usize) -> f64 {
        self.value.lane(lane)
    }
    #[inline(always)]
    fn with_value(self, value: f64) -> Self {
        Self::new(self.value.with_value(value), self.dot)
    }
    #[inline(always)]
    fn constant(self) -> Self {
        Self::new(self.value.constant(), S::splat(0.0))
    }
    #[inline(always)]
    fn enter<R>(code: impl FnOnce() -> R) -> R {
        S::enter(code)
    }
    #[inline(always)]
    fn lt(self, other: Self) -> S::Mask {
        self.value.lt(other.value)
    }
    #[inline(always)]
    fn le(self, other: Self) -> S::Mask {
        self.value.le(other.value)
    }
    #[inline(always)]
    fn eq(self, other: Self) -> S::Mask {
        self.value.eq(other.value)
    }
    #[inline(always)]
    fn select(mask: S::Mask, yes: Self, no: Self) -> Self {
        Self::new(
            S::select(mask, yes.value, no.value),
            S::select(mask, yes.dot, no.dot),
        )
    }
    #[inline(always)]
    fn add_weighted(self, weight: Self, slope: Self) -> Self {
        Self::new(
            self.value.add_weighted(weight.value, slope.value),
            self.dot + weight.product_dot(slope),
        )
    }
    #[inline(always)]
    fn add_product(self, a: Self, b: Self) -> Self {
        Self::new(
            self.value.add_product(a.value, b.value),
            self.dot + a.product_dot(b),
        )
    }
    #[inline(always)]
    fn is_zero(self) -> S::Mask {
        self.value.is_zero() & self.dot.is_zero()
    }
    #[inline(always)]
    fn unary<P: Unary>(self) -> Self {
        let value = self.value.unary::<P>();
        Self::new(value, strong_product(self.dot, P::slope(self.value, value)))
    }
    #[inline(always)]
    fn binary<P: Binary>(self, other: Self) -> Self {
        let (a, b) = (self.value, other.value);
        let value = a.binary::<P>(b);
        let left = strong_product(self.dot, P::slope_left(a, b, value));
        let right = strong_product(other.dot, P::slope_right(a, b, value));
        Self::new(value, left + right)
    }
    #[inline(always)]
    fn power(self, exponent: i32) -> Self {
        let slope = rules::powi::slope(self.value, exponent);
        Self::new(self.value.power(exponent), strong_product(self.dot, slope))
    }
    #[inline(always)]
    fn fused(self, a: Self, b: Self) -> Self {
        Self::new(
            self.value.fused(a.value, b.value),
            self.product_dot(a) + b.dot,
        )
    }
}

impl<S: Scalar> Instructions for Dual<S> {
    const INSTRUCTIONS: Simd = S::INSTRUCTIONS;
}
