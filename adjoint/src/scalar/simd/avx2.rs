//! Four lanes in an AVX2 register.
//!
//! SAFETY, for every block here: the processor has the instructions (see [`Register`]), and a
//! pointer comes from a slice just cut to the register's length.

use std::arch::x86_64::*;

use super::{Register, Simd, TWO_TO_52, intrinsics};

#[derive(Clone, Copy)]
pub struct Avx2(__m256d);

#[target_feature(enable = "avx2,fma")]
#[inline]
fn with_features<R>(code: impl FnOnce() -> R) -> R {
    code()
}

impl Avx2 {
    /// `2^self`, for a whole number in the range of normal exponents.
    #[inline(always)]
    fn power_of_two(self) -> Self {
        let biased = self.add(Self::splat(TWO_TO_52 + 1023.0)).0;
        Self(unsafe { _mm256_castsi256_pd(_mm256_slli_epi64::<52>(_mm256_castpd_si256(biased))) })
    }
}

impl Register for Avx2 {
    type Mask = __m256d;
    const LANES: usize = 4;
    const SIMD: Simd = Simd::Avx2;

    intrinsics! {
        add(other) = _mm256_add_pd;
        sub(other) = _mm256_sub_pd;
        mul(other) = _mm256_mul_pd;
        div(other) = _mm256_div_pd;
        mul_add(a, b) = _mm256_fmadd_pd;
        sqrt() = _mm256_sqrt_pd;
        floor() = _mm256_floor_pd;
        round_ties_even() = _mm256_round_pd::<_MM_FROUND_NO_EXC>;
        and(other) = _mm256_and_pd;
        xor(other) = _mm256_xor_pd;
    }

    #[inline(always)]
    fn enter<R>(code: impl FnOnce() -> R) -> R {
        unsafe { with_features(code) }
    }
    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(unsafe { _mm256_set1_pd(value) })
    }
    #[inline(always)]
    fn load(values: &[f64]) -> Self {
        Self(unsafe { _mm256_loadu_pd(values[..4].as_ptr()) })
    }
    #[inline(always)]
    fn store(self, values: &mut [f64]) {
        unsafe { _mm256_storeu_pd(values[..4].as_mut_ptr(), self.0) }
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
        let biased = Self(unsafe {
            _mm256_castsi256_pd(_mm256_srli_epi64::<52>(_mm256_castpd_si256(self.0)))
        });
        biased
            .xor(Self::splat(TWO_TO_52))
            .sub(Self::splat(TWO_TO_52 + 1023.0))
    }
    #[inline(always)]
    fn lt(self, other: Self) -> __m256d {
        unsafe { _mm256_cmp_pd::<_CMP_LT_OQ>(self.0, other.0) }
    }
    #[inline(always)]
    fn le(self, other: Self) -> __m256d {
        unsafe { _mm256_cmp_pd::<_CMP_LE_OQ>(self.0, other.0) }
    }
    #[inline(always)]
    fn eq(self, other: Self) -> __m256d {
        unsafe { _mm256_cmp_pd::<_CMP_EQ_OQ>(self.0, other.0) }
    }
    #[inline(always)]
    fn select(mask: __m256d, yes: Self, no: Self) -> Self {
        Self(unsafe { _mm256_blendv_pd(no.0, yes.0, mask) })
    }
    #[inline(always)]
    fn mask_and(a: __m256d, b: __m256d) -> __m256d {
        unsafe { _mm256_and_pd(a, b) }
    }
    #[inline(always)]
    fn mask_or(a: __m256d, b: __m256d) -> __m256d {
        unsafe { _mm256_or_pd(a, b) }
    }
    #[inline(always)]
    fn mask_not(mask: __m256d) -> __m256d {
        unsafe { _mm256_xor_pd(mask, _mm256_castsi256_pd(_mm256_set1_epi64x(-1))) }
    }
    #[inline(always)]
    fn mask_to_bits(mask: __m256d) -> u64 {
        unsafe { _mm256_movemask_pd(mask) as u64 }
    }
    #[inline(always)]
    fn mask_from_bits(bits: u64) -> __m256d {
        unsafe {
            let places = _mm256_set_epi64x(8, 4, 2, 1);
            let set = _mm256_and_si256(_mm256_set1_epi64x(bits as i64), places);
            _mm256_castsi256_pd(_mm256_cmpeq_epi64(set, places))
        }
    }
}
