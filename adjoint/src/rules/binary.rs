//! Primitives of two arguments.

use super::primitive::{Binary, binary_rules, c};
use super::{abs, extension, ln, round};
use crate::scalar::simd::{Pack, Register};
use crate::scalar::{Complex, Mask, Scalar, approximations, strong_product};

binary_rules! { |a, b, y|
    powf {
        float: a.powf(b),
        lanes: approximations::powf(a, b),
        slope_left: slope_by_base(a, b, y),
        slope_right: S::select(a.eq(c(0.0)), c(0.0), strong_product(y, ln::value(a))),
        imaginary: extension::powf(a, b, y),
    }
    log {
        float: a.log(b),
        lanes: ln::value(a) / ln::value(b),
        slope_left: c::<S>(1.0) / (a * ln::value(b)),
        slope_right: -y / (b * ln::value(b)),
        imaginary: (ln::value(a) / ln::value(b)).im,
    }
    hypot {
        float: a.hypot(b),
        slope_left: S::select(y.eq(c(0.0)), c(0.0), a / y),
        slope_right: hypot::slope_left(b, a, y),
        imaginary: extension::hypot(a, b, y),
    }
    atan2 {
        float: a.atan2(b),
        slope_left: over_squared_length(b, a),
        slope_right: -over_squared_length(a, b),
        imaginary: extension::atan2(a, b),
    }
    max {
        float: a.max(b),
        lanes: Pack::select(a.lt(b) | is_nan(a), b, a),
        slope_left: share(b.lt(a), a, b),
        slope_right: share(a.lt(b), b, a),
        imaginary: extension::chosen(a, b, y),
    }
    min {
        float: a.min(b),
        lanes: Pack::select(b.lt(a) | is_nan(a), b, a),
        slope_left: share(a.lt(b), a, b),
        slope_right: share(b.lt(a), b, a),
        imaginary: extension::chosen(a, b, y),
    }
    copysign {
        float: a.copysign(b),
        lanes: a.copysign(b),
        slope_left: abs::slope(a, y) * copysign::value(c(1.0), b.constant()),
        slope_right: c(0.0),
        imaginary: abs::value(a).im * copysign::value(c(1.0), b.re),
    }
    rem {
        float: a % b,
        slope_left: c(1.0),
        slope_right: -whole_quotient(a, b, y),
        imaginary: a.im - strong_product(b.im, whole_quotient(a.re, b.re, y)),
    }
    rem_euclid {
        float: a.rem_euclid(b),
        slope_left: c(1.0),
        slope_right: -whole_quotient(a, b, y),
        imaginary: a.im - strong_product(b.im, whole_quotient(a.re, b.re, y)),
    }
    div_euclid {
        float: a.div_euclid(b),
        slope_left: c(0.0),
        slope_right: c(0.0),
        imaginary: c(0.0),
    }
    midpoint {
        float: a.midpoint(b),
        slope_left: c(0.5),
        slope_right: c(0.5),
        imaginary: midpoint::value(a.im, b.im),
    }
}

#[inline(always)]
fn is_nan<S: Scalar>(x: S) -> S::Mask {
    !x.eq(x)
}

/// How much of the slope of a `max` or `min` goes to `own`.
#[inline(always)]
fn share<S: Scalar>(wins: S::Mask, own: S, other: S) -> S {
    S::select(
        wins | is_nan(other),
        c(1.0),
        S::select(own.eq(other), c(0.5), c(0.0)),
    )
}

/// `b a^(b - 1)`, from `y = a^b` unless that has left the range of normal numbers.
#[inline(always)]
fn slope_by_base<S: Scalar>(a: S, b: S, y: S) -> S {
    let size = abs::value(y.constant());
    let at_zero = a.eq(c(0.0));
    let reusable = c::<S>(f64::MIN_POSITIVE).le(size) & size.le(c(f64::MAX)) & !at_zero;
    let mut lower_power = y / a;
    if !reusable.all() {
        let afresh = S::select(at_zero & b.lt(c(1.0)), c(0.0), powf::value(a, b - c(1.0)));
        lower_power = S::select(reusable, lower_power, afresh);
    }
    strong_product(b, lower_power)
}

/// `a / (a² + b²)`, without overflow.
#[inline(always)]
fn over_squared_length<S: Scalar>(a: S, b: S) -> S {
    let length = hypot::value(a, b);
    a / length / length
}

/// How many times `b` was taken from `a` to leave `remainder`. Rounding `a / b` can be one off.
#[inline(always)]
fn whole_quotient<S: Scalar>(a: S, b: S, remainder: S) -> S {
    round::value(((a - remainder) / b).constant())
}
