//! Duals and the complex step against differences, and against the conventions at kinks.

use adjoint::rules::{self, abs, copysign, exp, hypot, ln, max, min, powf, powi, sqrt};
use adjoint::scalar::{COMPLEX_STEP, Complex, Dual, Scalar};

use crate::{Formula, assert_within, formula, special_pairs};

const DIRECTIONS: [(f64, f64); 2] = [(1.0, 0.0), (0.0, 1.0)];

fn by_dual<S: Scalar>(formula: impl Formula, a: S, b: S, (da, db): (f64, f64)) -> S {
    formula
        .at(Dual::new(a, S::splat(da)), Dual::new(b, S::splat(db)))
        .dot
}

fn by_complex_step<S: Scalar>(formula: impl Formula, a: S, b: S, (da, db): (f64, f64)) -> S {
    let step = |x, dx| Complex::new(x, S::splat(dx * COMPLEX_STEP));
    formula.at(step(a, da), step(b, db)).im / S::splat(COMPLEX_STEP)
}

fn difference(function: impl Fn(f64) -> f64) -> f64 {
    (function(1e-6) - function(-1e-6)) / 2e-6
}

/// Checks first and second derivatives wherever the formula is defined among some smooth points.
fn check(name: &str, formula: impl Formula) {
    let points = [
        (0.3, 1.7),
        (0.8, -0.35),
        (-0.6, 2.0),
        (2.7, 0.4),
        (-3.2, -1.3),
    ];
    let defined: Vec<_> = points
        .into_iter()
        .filter(|&(a, b)| formula.at(a, b).is_finite())
        .collect();
    assert!(!defined.is_empty(), "{name} is defined nowhere");
    for ((a, b), (da, db)) in defined
        .into_iter()
        .flat_map(|point| DIRECTIONS.map(|along| (point, along)))
    {
        let close = |got: f64, want: f64, tolerance: f64| {
            let agree = (got - want).abs() <= tolerance * want.abs().max(1.0);
            assert!(
                agree || (got.is_nan() && want.is_nan()),
                "{name}({a}, {b}) along ({da}, {db}): {got}, {want}"
            );
        };
        let slope = by_dual(formula, a, b, (da, db));
        close(
            slope,
            difference(|h| formula.at(a + h * da, b + h * db)),
            1e-7,
        );
        close(by_complex_step(formula, a, b, (da, db)), slope, 1e-14);
        let second = by_dual(formula, Dual::new(a, 1.0), Dual::splat(b), (da, db)).dot;
        close(
            second,
            difference(|h| by_dual(formula, a + h, b, (da, db))),
            1e-7,
        );
    }
}

#[test]
fn every_rule_agrees_with_differences_and_the_complex_step() {
    macro_rules! check_all {
        ($($unary:ident)*; $($binary:ident)*) => {
            $(check(stringify!($unary), formula!(|x, _| rules::$unary::value(x)));)*
            $(check(stringify!($binary), formula!(|a, b| rules::$binary::value(a, b)));)*
        };
    }
    check_all!(exp exp2 exp_m1 ln ln_1p log2 log10 sqrt cbrt recip sin cos tan asin acos atan
        sinh cosh tanh asinh acosh atanh abs fract to_degrees to_radians
        erf erfc norm_cdf norm_pdf norm_inv floor ceil round round_ties_even trunc signum;
        powf log hypot atan2 max min copysign rem rem_euclid div_euclid midpoint);
    check(
        "powi",
        formula!(|a, b| powi::value(a, 3) + powi::value(b, -2) + powi::value(a, 0)),
    );
    check("mul_add", formula!(|a, b| rules::mul_add::value(a, b, a)));
    check(
        "arithmetic",
        formula!(|a, b| (-a * b / (a - b)).add_product(a, a).add_weighted(a, b)),
    );
}

#[track_caller]
fn assert_slopes(formula: impl Formula, (a, b): (f64, f64), want: [f64; 2]) {
    assert_eq!(
        DIRECTIONS.map(|along| by_dual(formula, a, b, along)),
        want,
        "dual"
    );
    assert_eq!(
        DIRECTIONS.map(|along| by_complex_step(formula, a, b, along)),
        want,
        "complex step"
    );
}

#[test]
fn kinks_follow_the_conventions() {
    let origin = (0.0, 0.0);
    assert_slopes(
        formula!(|a, b| abs::value(a) + sqrt::value(b)),
        origin,
        [0.0, 0.0],
    );
    assert_slopes(
        formula!(|a, b| sqrt::value(a * a + b * b)),
        origin,
        [0.0, 0.0],
    );
    assert_slopes(
        formula!(|a, b| hypot::value(a, b) + copysign::value(a, b)),
        origin,
        [0.0, 0.0],
    );
    for (point, want) in [
        ((2.0, 2.0), [0.5, 0.5]),
        ((f64::NAN, 2.0), [0.0, 1.0]),
        ((2.0, f64::NAN), [1.0, 0.0]),
    ] {
        assert_slopes(formula!(|a, b| max::value(a, b)), point, want);
        assert_slopes(formula!(|a, b| min::value(a, b)), point, want);
    }
    for exponent in [-1.0, 0.0, 0.5, 1.0, 2.0] {
        let want = [f64::from(exponent == 1.0), 0.0];
        assert_slopes(formula!(|a, b| powf::value(a, b)), (0.0, exponent), want);
    }
}

#[test]
fn what_does_not_reach_the_result_adds_nothing() {
    assert_slopes(
        formula!(|a, b| max::value(ln::value(a), b)),
        (0.0, 1.0),
        [0.0, 1.0],
    );
    assert_slopes(
        formula!(|a, b| min::value(b / a, b)),
        (0.0, 1.0),
        [0.0, 1.0],
    );
    assert_slopes(
        formula!(|a, b| exp::value(-b / a.constant())),
        (0.0, 1.0),
        [0.0, 0.0],
    );
    assert_slopes(
        formula!(|a, _| powf::value(a, S::splat(2.0))),
        (-4.0, 0.0),
        [-8.0, 0.0],
    );
}

#[test]
fn a_square_by_powf_has_its_curvature_at_zero() {
    let square = formula!(|a, b| powf::value(a, b));
    assert_eq!(
        by_dual(square, Dual::new(0.0, 1.0), Dual::splat(2.0), (1.0, 0.0)).dot,
        2.0
    );
}

#[test]
fn a_dual_weight_is_zero_only_if_both_parts_are() {
    let start = Dual::new(1.0, 2.0);
    let untouched = start.add_weighted(Dual::splat(0.0), Dual::new(f64::NAN, f64::INFINITY));
    let moved = start.add_weighted(Dual::new(0.0, 3.0), Dual::new(5.0, 7.0));
    assert_eq!(
        [untouched.value, untouched.dot, moved.value, moved.dot],
        [1.0, 2.0, 1.0, 17.0]
    );
}

#[test]
fn duals_and_complex_numbers_in_lanes_match_one_lane() {
    fn kinked() -> impl Formula {
        formula!(|a, b| max::value(abs::value(a), sqrt::value(b)) + min::value(a, b))
    }
    let (points, along) = (special_pairs(), (1.0, 0.25));
    let dual = formula!(|a, b| by_dual(kinked(), a, b, (1.0, 0.25)));
    assert_within(
        "dual",
        0.0,
        dual,
        |a, b| by_dual(kinked(), a, b, along),
        &points,
    );
    let complex = formula!(|a, b| by_complex_step(kinked(), a, b, (1.0, 0.25)));
    assert_within(
        "complex",
        0.0,
        complex,
        |a, b| by_complex_step(kinked(), a, b, along),
        &points,
    );
}
