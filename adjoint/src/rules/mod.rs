//! The one table of primitives: each one's value, its slopes, and its extension off the real axis.
//!
//! Reverse sweeps and duals read the slopes. Complex numbers read only the extensions, so the
//! complex step checks the slopes independently. In a formula `y` is the primitive's value.
//!
//! At kinks, `abs'(0) = 0`, `sqrt'(0) = 0` and a tie in `max` or `min` splits in half. At base 0,
//! `powf` has slope 1 by the base for exponent 1, else 0, and slope 0 by the exponent.

#![allow(missing_docs)]

mod binary;
mod extension;
pub(crate) mod primitive;
mod unary;

pub use binary::*;
pub use unary::*;

pub mod powi {
    use crate::scalar::Scalar;

    #[inline(always)]
    pub fn value<S: Scalar>(x: S, n: i32) -> S {
        x.power(n)
    }

    #[inline(always)]
    pub fn slope<S: Scalar>(x: S, n: i32) -> S {
        match n {
            0 => S::splat(0.0),
            i32::MIN => S::splat(f64::from(n)) * x.power(n) / x,
            _ => S::splat(f64::from(n)) * x.power(n - 1),
        }
    }
}

pub mod mul_add {
    use crate::scalar::Scalar;

    #[inline(always)]
    pub fn value<S: Scalar>(a: S, b: S, c: S) -> S {
        a.fused(b, c)
    }
}

/// The slopes of `max` add up to one, as do those of `min`.
pub mod share {
    use crate::scalar::Scalar;

    #[inline(always)]
    pub fn rest<S: Scalar>(other: S) -> S {
        S::splat(1.0) - other
    }
}
