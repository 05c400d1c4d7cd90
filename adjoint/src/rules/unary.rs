//! Primitives of one argument.

use std::f64::consts::{FRAC_2_SQRT_PI, LN_2, LN_10, LOG2_E, LOG10_E, PI};

use super::extension::{self, argument, gaussian_integral, sine};
use super::hypot;
use super::primitive::{Unary, c, unary_rules};
use crate::scalar::simd::{Pack, Register};
use crate::scalar::{Complex, Scalar, approximations, strong_product};

const FRAC_1_SQRT_2PI: f64 = 0.398_942_280_401_432_7;

unary_rules! { |x, h, y|
    exp {
        float: x.exp(),
        lanes: approximations::exp(x),
        slope: y,
        imaginary: strong_product(y, sine(h)),
    }
    exp2 {
        float: x.exp2(),
        slope: y * c(LN_2),
        imaginary: strong_product(y, sine(h * ln::value(c(2.0)))),
    }
    exp_m1 {
        float: x.exp_m1(),
        slope: exp::value(x),
        imaginary: exp::value(Complex::new(x, h)).im,
    }
    ln {
        float: x.ln(),
        lanes: approximations::ln(x),
        slope: c::<S>(1.0) / x,
        imaginary: argument(x, h),
    }
    ln_1p {
        float: x.ln_1p(),
        slope: c::<S>(1.0) / (x + c(1.0)),
        imaginary: argument(x + c(1.0), h),
    }
    log2 {
        float: x.log2(),
        slope: c::<S>(LOG2_E) / x,
        imaginary: argument(x, h) / c(LN_2),
    }
    log10 {
        float: x.log10(),
        slope: c::<S>(LOG10_E) / x,
        imaginary: argument(x, h) / c(LN_10),
    }
    sqrt {
        float: x.sqrt(),
        lanes: Pack(x.0.sqrt()),
        slope: S::select(x.eq(c(0.0)), c(0.0), c::<S>(0.5) / y),
        imaginary: S::select(x.eq(c(0.0)), c(0.0), y * sine(argument(x, h) * c(0.5))),
    }
    cbrt {
        float: x.cbrt(),
        slope: c::<S>(1.0 / 3.0) / (y * y),
        imaginary: S::select(x.eq(c(0.0)), h / c(0.0), y * sine(argument(x, h) / c(3.0))),
    }
    recip {
        float: x.recip(),
        lanes: Pack::splat(1.0) / x,
        slope: -(y * y),
        imaginary: (Complex::splat(1.0) / Complex::new(x, h)).im,
    }

    sin {
        float: x.sin(),
        slope: cos::value(x),
        imaginary: cos::value(x) * sinh::value(h),
    }
    cos {
        float: x.cos(),
        slope: -sin::value(x),
        imaginary: -sin::value(x) * sinh::value(h),
    }
    tan {
        float: x.tan(),
        slope: c::<S>(1.0).add_product(y, y),
        imaginary: (sin::value(Complex::new(x, h)) / cos::value(Complex::new(x, h))).im,
    }
    asin {
        float: x.asin(),
        slope: c::<S>(1.0) / sqrt::value((c::<S>(1.0) - x) * (x + c(1.0))),
        imaginary: asinh::value(h / sin::value(acos::value(abs::value(x)))),
    }
    acos {
        float: x.acos(),
        slope: -asin::slope(x, y),
        imaginary: -asin::value(Complex::new(x, h)).im,
    }
    atan {
        float: x.atan(),
        slope: c::<S>(1.0) / c::<S>(1.0).add_product(x, x),
        imaginary: atanh::value((h + h) / (x * x + h * h + c(1.0))) * c(0.5),
    }

    sinh {
        float: x.sinh(),
        slope: cosh::value(x),
        imaginary: cosh::value(x) * sine(h),
    }
    cosh {
        float: x.cosh(),
        slope: sinh::value(x),
        imaginary: sinh::value(x) * sine(h),
    }
    tanh {
        float: x.tanh(),
        // 1 - y² would cancel to nothing for large x.
        slope: cosh::value(x).power(-2),
        imaginary: sine(h + h) / (cosh::value(x + x) + cos::value(h + h)),
    }
    asinh {
        float: x.asinh(),
        slope: c::<S>(1.0) / hypot::value(x, c(1.0)),
        imaginary: asin::value(h / cosh::value(y)),
    }
    acosh {
        float: x.acosh(),
        slope: c::<S>(1.0) / (sqrt::value(x - c(1.0)) * sqrt::value(x + c(1.0))),
        imaginary: asin::value(h / sinh::value(y)),
    }
    atanh {
        float: x.atanh(),
        slope: c::<S>(1.0) / ((c::<S>(1.0) - x) * (x + c(1.0))),
        imaginary: (argument(x + c(1.0), h) + argument(c::<S>(1.0) - x, h)) * c(0.5),
    }

    abs {
        float: x.abs(),
        lanes: x.abs(),
        slope: S::select(x.eq(c(0.0)), c(0.0), signum::value(x.constant())),
        imaginary: extension::abs(x, h),
    }
    fract {
        float: x.fract(),
        lanes: x - x.trunc(),
        slope: c(1.0),
        imaginary: h,
    }
    to_degrees {
        float: x.to_degrees(),
        lanes: x * c(180.0 / PI),
        slope: c(180.0 / PI),
        imaginary: to_degrees::value(h),
    }
    to_radians {
        float: x.to_radians(),
        lanes: x * c(PI / 180.0),
        slope: c(PI / 180.0),
        imaginary: to_radians::value(h),
    }

    erf {
        float: libm::erf(x),
        slope: exp::value(-(x * x)) * c(FRAC_2_SQRT_PI),
        imaginary: gaussian_integral(x, h, 1.0) * c(2.0),
    }
    erfc {
        float: libm::erfc(x),
        slope: -erf::slope(x, y),
        imaginary: gaussian_integral(x, h, 1.0) * c(-2.0),
    }
    norm_cdf {
        float: approximations::float_norm_cdf(x),
        lanes: approximations::norm_cdf(x),
        slope: norm_pdf::value(x),
        imaginary: gaussian_integral(x, h, 0.5),
    }
    norm_pdf {
        float: (-0.5 * x * x).exp() * FRAC_1_SQRT_2PI,
        lanes: approximations::exp(x * c(-0.5) * x) * c(FRAC_1_SQRT_2PI),
        slope: S::select(y.is_zero(), c(0.0), -(x * y)),
        imaginary: S::select(y.is_zero(), c(0.0), y * sine(-(x * h))),
    }
    norm_inv {
        float: approximations::norm_inv(x),
        lanes: approximations::norm_inv(x),
        slope: c::<S>(1.0) / norm_pdf::value(y),
        imaginary: extension::norm_inv(h, y),
    }

    floor {
        float: x.floor(),
        lanes: x.floor(),
        slope: c(0.0),
        imaginary: c(0.0),
    }
    ceil {
        float: x.ceil(),
        lanes: -(-x).floor(),
        slope: c(0.0),
        imaginary: c(0.0),
    }
    round {
        float: x.round(),
        slope: c(0.0),
        imaginary: c(0.0),
    }
    round_ties_even {
        float: x.round_ties_even(),
        lanes: Pack(x.0.round_ties_even()),
        slope: c(0.0),
        imaginary: c(0.0),
    }
    trunc {
        float: x.trunc(),
        lanes: x.trunc(),
        slope: c(0.0),
        imaginary: c(0.0),
    }
    signum {
        float: x.signum(),
        lanes: Pack::select(x.eq(x), Pack::splat(1.0).copysign(x), x),
        slope: c(0.0),
        imaginary: c(0.0),
    }
}
