//! The three kinds of number that a pass runs on, each over lanes of any width.

use adjoint::scalar::{COMPLEX_STEP, Complex, Dual, Lanes, Scalar, Simd};
use adjoint::sweep::Real;

/// Tangents and the complex step are for checking, so they are not compiled for AVX-512 as well.
pub const WIDEST_WITH_TANGENTS: Simd = Simd::Avx2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Plain,
    Dual,
    Complex,
}

/// A number built on the lanes `L`.
pub trait Number<L: Lanes>: Scalar {
    const KIND: Kind;
    /// Whether reverse sweeps are compiled for it.
    const REVERSES: bool = matches!(Self::KIND, Kind::Plain);

    /// A constant.
    fn wrap(plain: L) -> Self;
    /// The same memory as plain lanes, if that is what it is.
    #[inline(always)]
    fn as_plain(_: &mut [Real<Self>]) -> Option<&mut [L]> {
        None
    }
    /// The input that a derivative is taken by.
    fn seeded(value: f64) -> Self;
    /// What a pass is run for: the value, or the derivative that it carries.
    fn answer(self, lane: usize) -> f64;
}

impl<L: Lanes> Number<L> for L {
    const KIND: Kind = Kind::Plain;

    #[inline(always)]
    fn wrap(plain: L) -> Self {
        plain
    }

    #[inline(always)]
    fn as_plain(numbers: &mut [Real<L>]) -> Option<&mut [L]> {
        Some(Real::scalars_mut(numbers))
    }

    fn seeded(value: f64) -> Self {
        L::splat(value)
    }

    fn answer(self, lane: usize) -> f64 {
        self.lane(lane)
    }
}

impl<L: Lanes> Number<L> for Dual<L> {
    const KIND: Kind = Kind::Dual;

    #[inline(always)]
    fn wrap(plain: L) -> Self {
        Self::new(plain, L::splat(0.0))
    }

    fn seeded(value: f64) -> Self {
        Self::new(L::splat(value), L::splat(1.0))
    }

    fn answer(self, lane: usize) -> f64 {
        self.dot.lane(lane)
    }
}

impl<L: Lanes> Number<L> for Complex<L> {
    const KIND: Kind = Kind::Complex;

    #[inline(always)]
    fn wrap(plain: L) -> Self {
        Self::new(plain, L::splat(0.0))
    }

    fn seeded(value: f64) -> Self {
        Self::new(L::splat(value), L::splat(COMPLEX_STEP))
    }

    fn answer(self, lane: usize) -> f64 {
        self.im.lane(lane) / COMPLEX_STEP
    }
}
