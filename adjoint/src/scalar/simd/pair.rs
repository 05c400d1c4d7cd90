//! Two narrow registers as one, so that each hides the other's latency.

use super::{Register, Simd};

#[derive(Clone, Copy)]
pub struct Pair<R>(R, R);

macro_rules! on_both {
    ($($method:ident($($argument:ident),*)),*) => {$(
        #[inline(always)]
        fn $method(self $(, $argument: Self)*) -> Self {
            Self(self.0.$method($($argument.0),*), self.1.$method($($argument.1),*))
        }
    )*};
}

impl<R: Register> Register for Pair<R> {
    type Mask = (R::Mask, R::Mask);
    const LANES: usize = 2 * R::LANES;
    const SIMD: Simd = R::SIMD;

    on_both! { add(other), sub(other), mul(other), div(other), mul_add(a, b), sqrt(), floor() }
    on_both! { round_ties_even(), and(other), xor(other), scale(power), exponent() }

    #[inline(always)]
    fn enter<T>(code: impl FnOnce() -> T) -> T {
        R::enter(code)
    }
    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(R::splat(value), R::splat(value))
    }
    #[inline(always)]
    fn load(values: &[f64]) -> Self {
        Self(R::load(values), R::load(&values[R::LANES..]))
    }
    #[inline(always)]
    fn store(self, values: &mut [f64]) {
        self.0.store(values);
        self.1.store(&mut values[R::LANES..]);
    }
    #[inline(always)]
    fn lt(self, other: Self) -> Self::Mask {
        (self.0.lt(other.0), self.1.lt(other.1))
    }
    #[inline(always)]
    fn le(self, other: Self) -> Self::Mask {
        (self.0.le(other.0), self.1.le(other.1))
    }
    #[inline(always)]
    fn eq(self, other: Self) -> Self::Mask {
        (self.0.eq(other.0), self.1.eq(other.1))
    }
    #[inline(always)]
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self {
        Self(
            R::select(mask.0, yes.0, no.0),
            R::select(mask.1, yes.1, no.1),
        )
    }
    #[inline(always)]
    fn mask_and(a: Self::Mask, b: Self::Mask) -> Self::Mask {
        (R::mask_and(a.0, b.0), R::mask_and(a.1, b.1))
    }
    #[inline(always)]
    fn mask_or(a: Self::Mask, b: Self::Mask) -> Self::Mask {
        (R::mask_or(a.0, b.0), R::mask_or(a.1, b.1))
    }
    #[inline(always)]
    fn mask_not(mask: Self::Mask) -> Self::Mask {
        (R::mask_not(mask.0), R::mask_not(mask.1))
    }
    #[inline(always)]
    fn mask_to_bits(mask: Self::Mask) -> u64 {
        R::mask_to_bits(mask.0) | R::mask_to_bits(mask.1) << R::LANES
    }
    #[inline(always)]
    fn mask_from_bits(bits: u64) -> Self::Mask {
        (R::mask_from_bits(bits), R::mask_from_bits(bits >> R::LANES))
    }
}
