//! SIMD lanes: one scalar type, [`Pack`], over a small interface to each instruction set.

#![cfg_attr(
    not(any(target_arch = "x86_64", target_arch = "aarch64")),
    allow(dead_code)
)]

pub mod apart;
#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(target_arch = "aarch64")]
mod neon;
mod pack;
mod pair;

use std::fmt::Debug;

use super::Simd;
pub use pack::Pack;

#[cfg(target_arch = "x86_64")]
pub type Avx512Lanes = Pack<avx512::Avx512>;
#[cfg(target_arch = "x86_64")]
pub type Avx2Lanes = Pack<pair::Pair<avx2::Avx2>>;
#[cfg(target_arch = "aarch64")]
pub type NeonLanes = Pack<pair::Pair<neon::Neon>>;

/// No register type has more lanes.
const MAX_LANES: usize = 8;

/// The instructions that lanes are built from. An implementation may assume that the processor
/// has them, since only `dispatch_at` names one.
pub trait Register: Copy + Send + Sync + 'static {
    type Mask: Copy + Debug + Send + Sync + 'static;
    const LANES: usize;
    const SIMD: Simd;

    fn enter<R>(code: impl FnOnce() -> R) -> R;
    fn splat(value: f64) -> Self;
    fn load(values: &[f64]) -> Self;
    fn store(self, values: &mut [f64]);

    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    fn div(self, other: Self) -> Self;
    fn mul_add(self, a: Self, b: Self) -> Self;
    fn sqrt(self) -> Self;
    fn floor(self) -> Self;
    fn round_ties_even(self) -> Self;
    fn and(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    /// `self * 2^power`, for a whole `power` within ±2000, where half of it keeps `self` normal.
    fn scale(self, power: Self) -> Self;
    /// `floor(log2(self))`, for a positive normal number.
    fn exponent(self) -> Self;

    fn lt(self, other: Self) -> Self::Mask;
    fn le(self, other: Self) -> Self::Mask;
    fn eq(self, other: Self) -> Self::Mask;
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;
    fn mask_and(a: Self::Mask, b: Self::Mask) -> Self::Mask;
    fn mask_or(a: Self::Mask, b: Self::Mask) -> Self::Mask;
    fn mask_not(mask: Self::Mask) -> Self::Mask;
    fn mask_to_bits(mask: Self::Mask) -> u64;
    fn mask_from_bits(bits: u64) -> Self::Mask;
}

/// Implements methods of [`Register`] that are one intrinsic on the wrapped registers.
macro_rules! intrinsics {
    ($($method:ident($($argument:ident),*) = $intrinsic:expr;)*) => {$(
        #[inline(always)]
        fn $method(self $(, $argument: Self)*) -> Self {
            // SAFETY: the processor has this instruction; see `Register`.
            Self(unsafe { $intrinsic(self.0 $(, $argument.0)*) })
        }
    )*};
}
use intrinsics;

/// Adding this to a small whole number leaves that number in the low bits.
const TWO_TO_52: f64 = (1u64 << 52) as f64;
