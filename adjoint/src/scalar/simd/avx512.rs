//! Eight lanes in an AVX-512 register.
//!
//! SAFETY, for every block here: the processor has the instructions (see [`Register`]), and a
//! pointer comes from a slice just cut to the register's length.

use std::arch::x86_64::*;

use super::{Register, Simd, intrinsics};

#[derive(Clone, Copy)]
pub struct Avx512(__m512d);

#[target_feature(enable = "avx512f,avx512dq,avx512vl,avx2,fma")]
#[inline]
fn with_features<R>(code: impl FnOnce() -> R) -> R {
    code()
}

impl Register for Avx512 {
    type Mask = __mmask8;
    const LANES: usize = 8;
    const SIMD: Simd = Simd::Avx512;

    intrinsics! {
        add(other) = _mm512_add_pd;
        sub(other) = _mm512_sub_pd;
        mul(other) = _mm512_mul_pd;
        div(other) = _mm512_div_pd;
        mul_add(a, b) = _mm512_fmadd_pd;
        sqrt() = _mm512_sqrt_pd;
        floor() = _mm512_roundscale_pd::<{ _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC }>;
        round_ties_even() = _mm512_roundscale_pd::<_MM_FROUND_NO_EXC>;
        and(other) = _mm512_and_pd;
        xor(other) = _mm512_xor_pd;
        scale(power) = _mm512_scalef_pd;
        exponent() = _mm512_getexp_pd;
    }

    #[inline(always)]
    fn enter<R>(code: impl FnOnce() -> R) -> R {
        unsafe { with_features(code) }
    }
    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(unsafe { _mm512_set1_pd(value) })
    }
    #[inline(always)]
    fn load(values: &[f64]) -> Self {
        Self(unsafe { _mm512_loadu_pd(values[..8].as_ptr()) })
    }
    #[inline(always)]
    fn store(self, values: &mut [f64]) {
        unsafe { _mm512_storeu_pd(values[..8].as_mut_ptr(), self.0) }
    }
    #[inline(always)]
    fn lt(self, other: Self) -> __mmask8 {
        unsafe { _mm512_cmp_pd_mask::<_CMP_LT_OQ>(self.0, other.0) }
    }
    #[inline(always)]
    fn le(self, other: Self) -> __mmask8 {
        unsafe { _mm512_cmp_pd_mask::<_CMP_LE_OQ>(self.0, other.0) }
    }
    #[inline(always)]
    fn eq(self, other: Self) -> __mmask8 {
        unsafe { _mm512_cmp_pd_mask::<_CMP_EQ_OQ>(self.0, other.0) }
    }
    #[inline(always)]
    fn select(mask: __mmask8, yes: Self, no: Self) -> Self {
        Self(unsafe { _mm512_mask_blend_pd(mask, no.0, yes.0) })
    }
    #[inline(always)]
    fn mask_and(a: __mmask8, b: __mmask8) -> __mmask8 {
        a & b
    }
    #[inline(always)]
    fn mask_or(a: __mmask8, b: __mmask8) -> __mmask8 {
        a | b
    }
    #[inline(always)]
    fn mask_not(mask: __mmask8) -> __mmask8 {
        !mask
    }
    #[inline(always)]
    fn mask_to_bits(mask: __mmask8) -> u64 {
        u64::from(mask)
    }
    #[inline(always)]
    fn mask_from_bits(bits: u64) -> __mmask8 {
        bits as u8
    }
}
