//! Imaginary parts of analytic extensions that are too long for a row of the table.

use std::f64::consts::PI;

use super::primitive::c;
use crate::rules;
use crate::scalar::{COMPLEX_STEP, Complex, Mask, Scalar, strong_product};

/// Where an angle, its sine and its arctangent are the same `f64`.
#[inline(always)]
fn is_tiny<S: Scalar>(angle: S) -> S::Mask {
    rules::abs::value(angle).lt(c(1e-9))
}

/// `sin h`, without the call where `h` is as small as a step makes it.
#[inline(always)]
pub fn sine<S: Scalar>(h: S) -> S {
    if is_tiny(h).all() {
        h
    } else {
        rules::sin::value(h)
    }
}

/// The angle between `x + ih` and the nearer half of the real axis.
#[inline(always)]
pub fn argument<S: Scalar>(x: S, h: S) -> S {
    let tangent = h / x;
    if is_tiny(tangent).all() {
        return tangent;
    }
    // At a branch point a right angle would pass for a finite slope.
    S::select(x.eq(c(0.0)), tangent, rules::atan::value(tangent))
}

/// The imaginary part of the integral of `√(rate / π) exp(-rate z²)` up to `x + ih`, which is the
/// integral of its real part along the step: here by two-point Gauss quadrature on `[-h, h]`.
#[inline(always)]
pub fn gaussian_integral<S: Scalar>(x: S, h: S, rate: f64) -> S {
    let node = Complex::new(x, h * c(3f64.sqrt().recip()));
    h * rules::exp::value(node * node * c(-rate)).re * c((rate / PI).sqrt())
}

/// The step from `y` that moves `norm_cdf` by `ih`.
#[inline(always)]
pub fn norm_inv<S: Scalar>(h: S, y: S) -> S {
    // Larger than the usual step, so that its product with a tail's density does not underflow.
    let probe = c::<S>(COMPLEX_STEP.sqrt().sqrt().sqrt());
    h / (gaussian_integral(y, probe, 0.5) / probe)
}

/// `z` to the right of the imaginary axis, `-z` to the left, and their mean on it.
#[inline(always)]
pub fn abs<S: Scalar>(x: S, h: S) -> S {
    S::select(x.lt(c(0.0)), -h, S::select(x.eq(c(0.0)), c(0.0), h))
}

/// The operand whose real part is `y`, or the mean of both on a tie.
#[inline(always)]
pub fn chosen<S: Scalar>(a: Complex<S>, b: Complex<S>, y: S) -> S {
    let untied = S::select(a.re.eq(y), a.im, b.im);
    S::select(a.re.eq(b.re), (a.im + b.im) * c(0.5), untied)
}

/// `exp(b ln a)`, which is `y` turned through the imaginary part of `b ln a`.
#[inline(always)]
pub fn powf<S: Scalar>(a: Complex<S>, b: Complex<S>, y: S) -> S {
    let at_zero = S::select(b.re.eq(c(1.0)), a.im, c(0.0));
    let elsewhere = strong_product(y, sine((b * rules::ln::value(a)).im));
    S::select(a.re.eq(c(0.0)), at_zero, elsewhere)
}

/// `√(a² + b²)`, scaled by its real part `y`.
#[inline(always)]
pub fn hypot<S: Scalar>(a: Complex<S>, b: Complex<S>, y: S) -> S {
    let scale = Complex::new(y, c(0.0));
    let unit = rules::sqrt::value((a / scale).power(2) + (b / scale).power(2));
    S::select(y.eq(c(0.0)), c(0.0), y * unit.im)
}

/// Up to a constant, the arctangent of whichever ratio is the smaller.
#[inline(always)]
pub fn atan2<S: Scalar>(a: Complex<S>, b: Complex<S>) -> S {
    let steep = rules::abs::value(b.re).lt(rules::abs::value(a.re));
    rules::atan::value(Complex::select(steep, -b / a, a / b)).im
}
