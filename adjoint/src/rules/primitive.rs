//! What a row of the table holds, and the macros that turn a row into a module.

use crate::scalar::simd::{Pack, Register};
use crate::scalar::{Complex, Scalar};

/// A primitive of one argument.
pub trait Unary {
    fn float(x: f64) -> f64;
    #[inline(always)]
    fn lanes<R: Register>(x: Pack<R>) -> Pack<R> {
        x.map(Self::float)
    }
    fn slope<S: Scalar>(x: S, y: S) -> S;
    /// The imaginary part at `x + ih`, for a small `h`.
    fn imaginary<S: Scalar>(x: S, h: S, y: S) -> S;
}

/// A primitive of two arguments.
pub trait Binary {
    fn float(a: f64, b: f64) -> f64;
    #[inline(always)]
    fn lanes<R: Register>(a: Pack<R>, b: Pack<R>) -> Pack<R> {
        a.zip(b, Self::float)
    }
    fn slope_left<S: Scalar>(a: S, b: S, y: S) -> S;
    fn slope_right<S: Scalar>(a: S, b: S, y: S) -> S;
    /// The imaginary part, for arguments close to the real axis.
    fn imaginary<S: Scalar>(a: Complex<S>, b: Complex<S>, y: S) -> S;
}

/// A constant, under a name short enough for formulas.
#[inline(always)]
pub fn c<S: Scalar>(value: f64) -> S {
    S::splat(value)
}

macro_rules! unary_rules {
    (|$x:ident, $h:ident, $y:ident| $($name:ident {
        float: $float:expr,
        $(lanes: $lanes:expr,)?
        slope: $slope:expr,
        imaginary: $imaginary:expr $(,)?
    })*) => {$(
        #[allow(unused_variables)]
        pub mod $name {
            use super::*;

            enum Rule {}

            #[inline(always)]
            pub fn value<S: Scalar>(x: S) -> S {
                x.unary::<Rule>()
            }

            #[inline(always)]
            pub fn slope<S: Scalar>($x: S, $y: S) -> S {
                $slope
            }

            impl Unary for Rule {
                #[inline(always)]
                fn float($x: f64) -> f64 {
                    $float
                }
                $(#[inline(always)]
                fn lanes<R: Register>($x: Pack<R>) -> Pack<R> {
                    $lanes
                })?
                #[inline(always)]
                fn slope<S: Scalar>(x: S, y: S) -> S {
                    slope(x, y)
                }
                #[inline(always)]
                fn imaginary<S: Scalar>($x: S, $h: S, $y: S) -> S {
                    $imaginary
                }
            }
        }
    )*};
}

macro_rules! binary_rules {
    (|$a:ident, $b:ident, $y:ident| $($name:ident {
        float: $float:expr,
        $(lanes: $lanes:expr,)?
        slope_left: $left:expr,
        slope_right: $right:expr,
        imaginary: $imaginary:expr $(,)?
    })*) => {$(
        #[allow(unused_variables)]
        pub mod $name {
            use super::*;

            enum Rule {}

            #[inline(always)]
            pub fn value<S: Scalar>(a: S, b: S) -> S {
                a.binary::<Rule>(b)
            }

            #[inline(always)]
            pub fn slope_left<S: Scalar>($a: S, $b: S, $y: S) -> S {
                $left
            }

            #[inline(always)]
            pub fn slope_right<S: Scalar>($a: S, $b: S, $y: S) -> S {
                $right
            }

            impl Binary for Rule {
                #[inline(always)]
                fn float($a: f64, $b: f64) -> f64 {
                    $float
                }
                $(#[inline(always)]
                fn lanes<R: Register>($a: Pack<R>, $b: Pack<R>) -> Pack<R> {
                    $lanes
                })?
                #[inline(always)]
                fn slope_left<S: Scalar>(a: S, b: S, y: S) -> S {
                    slope_left(a, b, y)
                }
                #[inline(always)]
                fn slope_right<S: Scalar>(a: S, b: S, y: S) -> S {
                    slope_right(a, b, y)
                }
                #[inline(always)]
                fn imaginary<S: Scalar>($a: Complex<S>, $b: Complex<S>, $y: S) -> S {
                    $imaginary
                }
            }
        }
    )*};
}

pub(super) use {binary_rules, unary_rules};
