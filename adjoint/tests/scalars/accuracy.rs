//! The error of the functions that lanes approximate.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use adjoint::rules::{exp, ln, norm_cdf, norm_inv, powf};
use adjoint::scalar::{Simd, dispatch_at, norm_inv_in_place};

use crate::{Evaluate, SPECIAL, assert_within, formula, special_pairs, spread};

/// Probabilities and their quantiles, computed to 60 digits with mpmath.
const QUANTILES: [(f64, f64); 20] = [
    (5e-324, -38.467405617144344),
    (1e-310, -37.663060331949524),
    (1e-200, -30.20559417957964),
    (1e-100, -21.273453560965326),
    (1e-40, -13.31092137142517),
    (1e-20, -9.262340089798407),
    (5e-17, -8.304785425194114),
    (1e-16, -8.222082216130435),
    (1e-12, -7.034483825301132),
    (1e-08, -5.612001244174789),
    (1e-05, -4.264890793922825),
    (0.00048, -3.3019943613003306),
    (0.00049, -3.296206365092308),
    (0.01, -2.326347874040841),
    (0.1, -1.2815515655446004),
    (0.3, -0.5244005127080408),
    (0.4999999, -2.5066282747031063e-07),
    (0.75, 0.6744897501960817),
    (0.999, 3.090232306167813),
    (0.9999999999999999, 8.209536151601387),
];

fn with_specials(values: impl Iterator<Item = f64>) -> Vec<(f64, f64)> {
    values.chain(SPECIAL).map(|x| (x, 0.0)).collect()
}

// The reference is itself up to half an ulp out, so one ulp from it is within two of the truth.
#[test]
fn exp_is_within_two_ulps() {
    let points = with_specials(spread(-760.0, 720.0).chain(spread(-1.0, 1.0)));
    assert_within(
        "exp",
        1.0,
        formula!(|x, _| exp::value(x)),
        |x, _| x.exp(),
        &points,
    );
}

#[test]
fn ln_is_within_two_ulps() {
    let wide = spread(-745.0, 709.7).map(f64::exp);
    let points = with_specials(wide.chain(spread(0.3, 3.0)).chain(spread(0.9999, 1.0001)));
    assert_within(
        "ln",
        1.0,
        formula!(|x, _| ln::value(x)),
        |x, _| x.ln(),
        &points,
    );
}

#[test]
fn powf_is_within_two_ulps() {
    let bases = spread(-30.0, 30.0).map(f64::exp).chain(spread(0.5, 2.0));
    let exponents = (0..).map(|i| f64::from(i % 997) * 0.07 - 35.0);
    let points: Vec<_> = bases.zip(exponents).chain(special_pairs()).collect();
    assert_within(
        "powf",
        1.0,
        formula!(|a, b| powf::value(a, b)),
        f64::powf,
        &points,
    );
}

/// `erfc(-x / √2) / 2`, corrected for the rounding of its argument.
fn reference_cdf(x: f64) -> f64 {
    let argument = -x * FRAC_1_SQRT_2;
    let rounding = (-x).mul_add(FRAC_1_SQRT_2, -argument) + x * 4.833_646_656_726_457e-17;
    let correction = (-argument * argument).exp() / PI.sqrt() * rounding;
    0.5 * libm::erfc(argument) - if x.abs() < 40.0 { correction } else { 0.0 }
}

#[test]
fn norm_cdf_keeps_its_relative_accuracy_in_the_tail() {
    let points = with_specials(spread(-40.0, 10.0).chain(spread(-2.0, 2.0)));
    assert_within(
        "norm_cdf",
        10.0,
        formula!(|x, _| norm_cdf::value(x)),
        |x, _| reference_cdf(x),
        &points,
    );
}

#[test]
fn norm_inv_matches_tabulated_quantiles() {
    for level in Simd::available() {
        let results = dispatch_at(
            level,
            Evaluate(formula!(|p, _| norm_inv::value(p)), &QUANTILES),
        );
        for (got, (p, want)) in results.into_iter().zip(QUANTILES) {
            assert!(
                (got / want - 1.0).abs() < 1e-14,
                "at {p:e} on {level}: {got}"
            );
        }
    }
}

#[test]
fn norm_inv_inverts_the_distribution_function() {
    let tails = spread(-700.0, -1.0)
        .chain(spread(-45.0, -1.0))
        .map(f64::exp);
    let points: Vec<_> = tails.chain(spread(0.0, 0.4)).map(|p| (p, 0.0)).collect();
    for level in Simd::available() {
        let results = dispatch_at(
            level,
            Evaluate(formula!(|p, _| norm_inv::value(p)), &points),
        );
        for (x, &(p, _)) in results.into_iter().zip(&points) {
            let density = (-0.5 * x * x).exp() / (2.0 * PI).sqrt();
            let error = (reference_cdf(x) - p) / density / x;
            assert!(error.abs() < 1e-14, "at {p:e} on {level}: {error:e}");
        }
    }
}

#[test]
fn norm_inv_is_right_at_the_ends() {
    let (infinity, nan) = (f64::INFINITY, f64::NAN);
    let cases = [
        (0.0, -infinity),
        (1.0, infinity),
        (0.5, 0.0),
        (-0.1, nan),
        (1.1, nan),
        (infinity, nan),
        (nan, nan),
    ];
    assert_within(
        "norm_inv",
        0.0,
        formula!(|p, _| norm_inv::value(p)),
        |_, want| want,
        &cases,
    );
}

#[test]
fn a_slice_of_quantiles_is_each_in_turn() {
    let mut values = QUANTILES.map(|(p, _)| p);
    norm_inv_in_place(&mut values);
    assert_eq!(values, QUANTILES.map(|(p, _)| norm_inv::value(p)));
}
