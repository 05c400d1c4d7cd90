//! Two lanes in a NEON register.
//!
//! SAFETY, for every block here: the processor has the instructions (see [`Register`]), and a
//! pointer comes from a slice just cut to the register's length.

use std::arch::aarch64::*;

use super::{Register, Simd, TWO_TO_52, intrinsics};

#[derive(Clone, Copy)]
pub struct Neon(float64x2_t);

impl Neon {
    #[inline(always)]
    fn to_bits(self) -> uint64x2_t {
        unsafe { vreinterpretq_u64_f64(self.0) }
    }

    #[inline(always)]
    fn from_bits(bits: uint64x2_t) -> Self {
        Self(unsafe { vreinterpretq_f64_u64(bits) })
    }

    /// `2^self`, for a whole number in the range of normal exponents.
    #[inline(always)]
    fn power_of_two(self) -> Self {
        let biased = self.add(Self::splat(TWO_TO_52 + 1023.0));
        Self::from_bits(unsafe { vshlq_n_u64::<52>(biased.to_bits()) })
    }
}

impl Register for Neon {
    type Mask = uint64x2_t;
    const LANES: usize = 2;
    const SIMD: Simd = Simd::Neon;

    intrinsics! {
        add(other) = vaddq_f64;
        sub(other) = vsubq_f64;
        mul(other) = vmulq_f64;
        div(other) = vdivq_f64;
        sqrt() = vsqrtq_f64;
        floor() = vrndmq_f64;
        round_ties_even() = vrndnq_f64;
    }

    #[inline(always)]
    fn enter<R>(code: impl FnOnce() -> R) -> R {
        code()
    }
    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(unsafe { vdupq_n_f64(value) })
    }
    #[inline(always)]
    fn load(values: &[f64]) -> Self {
        Self(unsafe { vld1q_f64(values[..2].as_ptr()) })
    }
    #[inline(always)]
    fn store(self, values: &mut [f64]) {
        unsafe { vst1q_f64(values[..2].as_mut_ptr(), self.0) }
    }
    #[inline(always)]
    fn mul_add(self, a: Self, b: Self) -> Self {
        Self(unsafe { vfmaq_f64(b.0, self.0, a.0) })
    }
    #[inline(always)]
    fn and(self, other: Self) -> Self {
        Self::from_bits(unsafe { vandq_u64(self.to_bits(), other.to_bits()) })
    }
    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        Self::from_bits(unsafe { veorq_u64(self.to_bits(), other.to_bits()) })
    }
    /// In two halves, so that the result may be subnormal or infinite.
    #[inline(always)]
    fn scale(self, power: Self) -> Self {
        let half = power.mul(Self::splat(0.5)).floor();
        self.mul(half.power_of_two())
            .mul(power.sub(half).power_of_two())
    }
    #[inline(always)]
    fn exponent(self) -> Self {
        Self(unsafe { vcvtq_f64_u64(vshrq_n_u64::<52>(self.to_bits())) }).sub(Self::splat(1023.0))
    }
    #[inline(always)]
    fn lt(self, other: Self) -> uint64x2_t {
        unsafe { vcltq_f64(self.0, other.0) }
    }
    #[inline(always)]
    fn le(self, other: Self) -> uint64x2_t {
        unsafe { vcleq_f64(self.0, other.0) }
    }
    #[inline(always)]
    fn eq(self, other: Self) -> uint64x2_t {
        unsafe { vceqq_f64(self.0, other.0) }
    }
    #[inline(always)]
    fn select(mask: uint64x2_t, yes: Self, no: Self) -> Self {
        Self(unsafe { vbslq_f64(mask, yes.0, no.0) })
    }
    #[inline(always)]
    fn mask_and(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t {
        unsafe { vandq_u64(a, b) }
    }
    #[inline(always)]
    fn mask_or(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t {
        unsafe { vorrq_u64(a, b) }
    }
    #[inline(always)]
    fn mask_not(mask: uint64x2_t) -> uint64x2_t {
        unsafe { veorq_u64(mask, vdupq_n_u64(u64::MAX)) }
    }
    #[inline(always)]
    fn mask_to_bits(mask: uint64x2_t) -> u64 {
        unsafe { (vgetq_lane_u64::<0>(mask) & 1) | (vgetq_lane_u64::<1>(mask) & 2) }
    }
    #[inline(always)]
    fn mask_from_bits(bits: u64) -> uint64x2_t {
        unsafe { vtstq_u64(vdupq_n_u64(bits), vld1q_u64([1, 2].as_ptr())) }
    }
}
