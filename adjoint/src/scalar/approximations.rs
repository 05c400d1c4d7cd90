//! Elementary and normal functions computed in all lanes at once.
//!
//! A lane's result never depends on its neighbours: a rare case is computed for all, then selected.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E, SQRT_2};

use super::coefficients::{EXP, LN, MILLS, QUANTILE_BODY, QUANTILE_FAR_TAIL, QUANTILE_TAIL};
use super::simd::{Pack, Register};
use super::{Lanes, Mask, Scalar};
use crate::rules;

/// `ln 2` with its low bits cleared, so that a product with any exponent is exact.
const LN_2_HIGH: f64 = f64::from_bits(LN_2.to_bits() & !0xffff);
/// `ln 2 - LN_2_HIGH`, with the part of `ln 2` that `LN_2` rounds away.
const LN_2_LOW: f64 = (LN_2 - LN_2_HIGH) + 2.319_046_813_846_299_6e-17;
/// How far `FRAC_1_SQRT_2` is above `1/√2`.
const FRAC_1_SQRT_2_EXCESS: f64 = 4.833_646_656_726_457e-17;

/// `e^x`, within 2 ulps.
#[inline(always)]
pub fn exp<R: Register>(x: Pack<R>) -> Pack<R> {
    exp_of_sum(x, None)
}

/// `ln x`, within 2 ulps.
#[inline(always)]
pub fn ln<R: Register>(x: Pack<R>) -> Pack<R> {
    let ordinary = is_ordinary(x);
    let (exponent, f) = split(x);
    // ln(1 + f) = 2 atanh(s) = f - s (f - s² P(s²)), which leaves the leading term exact.
    let s = f / (f + Pack::splat(2.0));
    let square = s * s;
    let shortfall = (-f).add_product(square, polynomial(square, &LN));
    let low = (exponent * Pack::splat(LN_2_LOW)).add_product(s, shortfall);
    let result = (f + low).add_product(exponent, Pack::splat(LN_2_HIGH));
    if ordinary.all() {
        result
    } else {
        Pack::select(ordinary, result, x.map(f64::ln))
    }
}

/// `base^exponent`, within 2 ulps.
#[inline(always)]
pub fn powf<R: Register>(base: Pack<R>, exponent: Pack<R>) -> Pack<R> {
    // A larger exponent would magnify the logarithm's error past that bound.
    let ordinary = is_ordinary(base) & exponent.abs().le(Pack::splat(32.0));
    let (high, low) = ln_in_two_parts(base);
    let product = exponent * high;
    let rest = exponent.fused(high, -product).add_product(exponent, low);
    let result = exp_of_sum(product, Some(rest));
    if ordinary.all() {
        result
    } else {
        Pack::select(ordinary, result, base.zip(exponent, f64::powf))
    }
}

/// The standard normal distribution function, within 2e-15 relative.
#[inline(always)]
pub fn norm_cdf<R: Register>(x: Pack<R>) -> Pack<R> {
    let (distance, limit) = (x.abs(), Pack::splat(39.0));
    let distance = Pack::select(limit.lt(distance), limit, distance);
    let half = distance * Pack::splat(-0.5);
    let exponent = half * distance;
    let tail =
        exp_of_sum(exponent, Some(half.fused(distance, -exponent))) * ratio(distance, &MILLS);
    Pack::select(x.lt(Pack::splat(0.0)), tail, Pack::splat(1.0) - tail)
}

/// [`norm_cdf`] for one number.
#[inline]
pub fn float_norm_cdf(x: f64) -> f64 {
    let t = -x * FRAC_1_SQRT_2;
    let value = 0.5 * libm::erfc(t);
    if t < 1.0 || value == 0.0 {
        return value;
    }
    // The tail magnifies the rounding of `t` by its logarithmic slope, about 2t.
    let rounding = (-x).mul_add(FRAC_1_SQRT_2, -t) + x * FRAC_1_SQRT_2_EXCESS;
    value * (1.0 - rounding * (2.0 * t + 1.0 / t))
}

/// The standard normal quantile, within 1e-14 relative, for `f64` as well as lanes.
///
/// One formula in `w = -ln(4p(1 - p))` covers all but one draw in a thousand, so lanes rarely
/// need a second.
#[inline(always)]
pub fn norm_inv<S: Scalar>(p: S) -> S {
    quantile(p, depth(p))
}

/// Replaces each probability by its standard normal quantile: the fast way from uniforms to normals.
#[inline(always)]
pub fn norm_inv_in_place<S: Lanes>(values: &mut [S]) {
    // Two short passes let the processor overlap more values than one long one does.
    let mut depths = [S::splat(0.0); 8];
    for chunk in values.chunks_mut(depths.len()) {
        for (w, p) in depths.iter_mut().zip(&*chunk) {
            *w = depth(*p);
        }
        for (w, p) in depths.iter().zip(chunk) {
            *p = quantile(*p, *w);
        }
    }
}

/// How far into either tail `p` lies.
#[inline(always)]
fn depth<S: Scalar>(p: S) -> S {
    -rules::ln::value(S::splat(4.0) * p * (S::splat(1.0) - p))
}

#[inline(always)]
fn quantile<S: Scalar>(p: S, w: S) -> S {
    let in_tail = S::splat(6.25).lt(w);
    let mut factor = ratio(w, &QUANTILE_BODY);
    if in_tail.any() {
        factor = S::select(in_tail, quantile_tail(w), factor);
    }
    (p - S::splat(0.5)) * factor
}

#[inline(always)]
fn quantile_tail<S: Scalar>(w: S) -> S {
    let root = rules::sqrt::value(w);
    let near = ratio(root - S::splat(2.5), &QUANTILE_TAIL);
    let far = ratio(root - S::splat(6.0), &QUANTILE_FAR_TAIL);
    let finite = S::select(root.le(S::splat(6.0)), near, far);
    S::select(w.eq(S::splat(f64::INFINITY)), w, finite)
}

/// `e^(x + correction)`, where `correction` is of the order of the rounding of `x`.
#[inline(always)]
fn exp_of_sum<R: Register>(x: Pack<R>, correction: Option<Pack<R>>) -> Pack<R> {
    // Beyond the limit the result is 0 or infinity anyway. NaN passes through.
    let limit = Pack::splat(750.0);
    let x = Pack::select(limit.lt(x.abs()), limit.copysign(x), x);
    let power = Pack((x * Pack::splat(LOG2_E)).0.round_ties_even());
    let high = x.add_product(power, Pack::splat(-LN_2_HIGH));
    let r = match correction {
        Some(correction) => high + correction.add_product(power, Pack::splat(-LN_2_LOW)),
        None => high.add_product(power, Pack::splat(-LN_2_LOW)),
    };
    let near_one = Pack::splat(1.0) + r.add_product(r * r, polynomial(r, &EXP));
    Pack(near_one.0.scale(power.0))
}

/// `ln x` as a sum whose absolute error is about 1e-18.
#[inline(always)]
fn ln_in_two_parts<R: Register>(x: Pack<R>) -> (Pack<R>, Pack<R>) {
    let two = Pack::splat(2.0);
    let (exponent, f) = split(x);
    let inverse = Pack::splat(1.0) / (f + two);
    let s = f * inverse;
    let s_error = (f - two * s).add_product(-s, f) * inverse;
    let square = s * s;
    let rest = (s * square * polynomial(square, &LN))
        .add_product(s_error, two.add_product(two, square))
        .add_product(exponent, Pack::splat(LN_2_LOW));
    let (leading, error) = exact_sum(exponent * Pack::splat(LN_2_HIGH), two * s);
    exact_sum(leading, rest + error)
}

/// The rounded sum and its error, where `large` is zero or has the larger exponent.
#[inline(always)]
fn exact_sum<S: Scalar>(large: S, small: S) -> (S, S) {
    let sum = large + small;
    (sum, small - (sum - large))
}

/// Where [`split`] works: at positive numbers away from both ends of the range.
#[inline(always)]
fn is_ordinary<S: Scalar>(x: S) -> S::Mask {
    S::splat(f64::MIN_POSITIVE).le(x) & x.le(S::splat(f64::MAX / 2.0))
}

/// `k` and `f` such that `x = 2^k (1 + f)`, with `1 + f` between `1/√2` and `√2`.
#[inline(always)]
fn split<R: Register>(x: Pack<R>) -> (Pack<R>, Pack<R>) {
    let exponent = Pack((x * Pack::splat(SQRT_2)).0.exponent());
    (exponent, Pack(x.0.scale((-exponent).0)) - Pack::splat(1.0))
}

#[inline(always)]
fn ratio<S: Scalar, const M: usize, const N: usize>(
    x: S,
    (above, below): &([f64; M], [f64; N]),
) -> S {
    polynomial(x, above) / polynomial(x, below)
}

/// Horner's rule in `x²` on pairs of terms, which halves the chain of dependent operations.
#[inline(always)]
fn polynomial<S: Scalar, const N: usize>(x: S, coefficients: &[f64; N]) -> S {
    let square = x * x;
    let mut next = N - 1;
    let mut sum = S::splat(coefficients[next]);
    if N.is_multiple_of(2) {
        next -= 1;
        sum = S::splat(coefficients[next]).add_product(sum, x);
    }
    while next > 0 {
        next -= 2;
        let pair = S::splat(coefficients[next]).add_product(S::splat(coefficients[next + 1]), x);
        sum = pair.add_product(sum, square);
    }
    sum
}
