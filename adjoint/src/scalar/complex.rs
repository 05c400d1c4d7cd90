//! Complex numbers close to the real axis, for the complex step.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::Simd;
use super::simd::apart::Instructions;
use super::{Binary, Scalar, Sealed, Unary, power_by_squaring, strong_product};

/// The imaginary step to use, 2⁻⁵⁶⁰. Its square underflows to zero, so real parts, and with them
/// branches and ties, are exactly those of the real computation.
pub const COMPLEX_STEP: f64 = f64::from_bits((1023 - 560) << 52);

/// A complex number for the complex step: `f'(x) = Im f(x + ih) / h`, with `h` [`COMPLEX_STEP`].
///
/// Arithmetic is complex. A function gives the imaginary part of its analytic extension, which
/// owes nothing to the table of slopes, and drops the term in `h²` from its real part.
/// Comparisons go by the real part.
#[derive(Clone, Copy, Debug, Default)]
pub struct Complex<S> {
    /// The real part.
    pub re: S,
    /// The imaginary part.
    pub im: S,
}

impl<S: Scalar> Complex<S> {
    /// `re + i im`.
    #[inline(always)]
    pub fn new(re: S, im: S) -> Self {
        Self { re, im }
    }

    /// `self` where `is_real` does not hold, and its real part where it does.
    #[inline(always)]
    fn real_where(self, is_real: S::Mask) -> Self {
        Self::new(self.re, S::select(is_real, S::splat(0.0), self.im))
    }
}

impl<S: Scalar> Add for Complex<S> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::new(self.re + other.re, self.im + other.im)
    }
}

impl<S: Scalar> Sub for Complex<S> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::new(self.re - other.re, self.im - other.im)
    }
}

impl<S: Scalar> Mul for Complex<S> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self::new(
            self.re * other.re - strong_product(self.im, other.im),
            strong_product(self.re, other.im) + strong_product(self.im, other.re),
        )
    }
}

impl<S: Scalar> Div for Complex<S> {
    type Output = Self;
    /// Scales by the divisor's real part, which is the larger, so that no square overflows.
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        let zero = S::splat(0.0);
        let tilt = S::select(other.im.is_zero(), zero, other.im / other.re);
        let finite_tilt = S::select(other.re.is_zero(), zero, tilt);
        let scale = other.re + strong_product(other.im, finite_tilt);
        let re = self.re + strong_product(self.im, finite_tilt);
        let im = self.im - strong_product(self.re, tilt);
        Self::new(re / scale, im / scale).real_where(im.is_zero())
    }
}

impl<S: Scalar> Neg for Complex<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self::new(-self.re, -self.im)
    }
}

impl<S: Scalar> Sealed for Complex<S> {}

impl<S: Scalar> Scalar for Complex<S> {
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
        self.re.lane(lane)
    }
    #[inline(always)]
    fn with_value(self, value: f64) -> Self {
        Self::new(self.re.with_value(value), self.im)
    }
    #[inline(always)]
    fn constant(self) -> Self {
        Self::new(self.re.constant(), S::splat(0.0))
    }
    #[inline(always)]
    fn enter<R>(code: impl FnOnce() -> R) -> R {
        S::enter(code)
    }
    #[inline(always)]
    fn lt(self, other: Self) -> S::Mask {
        self.re.lt(other.re)
    }
    #[inline(always)]
    fn le(self, other: Self) -> S::Mask {
        self.re.le(other.re)
    }
    #[inline(always)]
    fn eq(self, other: Self) -> S::Mask {
        self.re.eq(other.re)
    }
    #[inline(always)]
    fn select(mask: S::Mask, yes: Self, no: Self) -> Self {
        Self::new(
            S::select(mask, yes.re, no.re),
            S::select(mask, yes.im, no.im),
        )
    }
    #[inline(always)]
    fn add_weighted(self, weight: Self, slope: Self) -> Self {
        Self::select(weight.is_zero(), self, self + weight * slope)
    }
    #[inline(always)]
    fn add_product(self, a: Self, b: Self) -> Self {
        self + a * b
    }
    #[inline(always)]
    fn is_zero(self) -> S::Mask {
        self.re.is_zero() & self.im.is_zero()
    }
    #[inline(always)]
    fn unary<P: Unary>(self) -> Self {
        let re = self.re.unary::<P>();
        Self::new(re, P::imaginary(self.re, self.im, re)).real_where(self.im.is_zero())
    }
    #[inline(always)]
    fn binary<P: Binary>(self, other: Self) -> Self {
        let re = self.re.binary::<P>(other.re);
        Self::new(re, P::imaginary(self, other, re))
            .real_where(self.im.is_zero() & other.im.is_zero())
    }
    #[inline(always)]
    fn power(self, exponent: i32) -> Self {
        power_by_squaring(self, exponent)
    }
    #[inline(always)]
    fn fused(self, a: Self, b: Self) -> Self {
        Self::new(self.re.fused(a.re, b.re), (self * a + b).im)
    }
}

impl<S: Scalar> Instructions for Complex<S> {
    const INSTRUCTIONS: Simd = S::INSTRUCTIONS;
}
