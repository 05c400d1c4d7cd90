//! Lanes against `f64`, and the choice of level.

use adjoint::rules;
use adjoint::scalar::{Kernel, Lanes, Mask, Simd, dispatch_at};

use crate::{assert_within, formula, special_pairs, spread};

fn points() -> Vec<(f64, f64)> {
    let ordinary = spread(-4.0, 4.0).zip(spread(3.0, -5.0).skip(7)).take(200);
    ordinary.chain(special_pairs()).collect()
}

#[test]
fn exact_primitives_give_the_values_of_std() {
    let points = points();
    macro_rules! same {
        ($($unary:ident)*; $($binary:ident)*) => {
            $(let formula = formula!(|x, _| rules::$unary::value(x));
            assert_within(stringify!($unary), 0.0, formula, |x, _| x.$unary(), &points);)*
            $(let formula = formula!(|a, b| rules::$binary::value(a, b));
            assert_within(stringify!($binary), 0.0, formula, f64::$binary, &points);)*
        };
    }
    same!(sqrt recip sin abs fract to_degrees to_radians floor ceil round round_ties_even trunc signum;
        max min copysign atan2);
    let fused = formula!(|a, b| rules::mul_add::value(a, b, -(a * b)));
    assert_within(
        "mul_add",
        0.0,
        fused,
        |a, b| a.mul_add(b, -(a * b)),
        &points,
    );
    let power = formula!(|x, _| rules::powi::value(x, -5));
    assert_within("powi", 2.0, power, |x, _| x.powi(-5), &points);
    let arithmetic = formula!(|a, b| -(a + b) * (a - b) / b);
    assert_within(
        "arithmetic",
        0.0,
        arithmetic,
        |a, b| -(a + b) * (a - b) / b,
        &points,
    );
}

#[test]
fn comparisons_are_false_for_nan() {
    let formula = formula!(|a, b| {
        let bit = |mask, value| S::select(mask, S::splat(value), S::splat(0.0));
        bit(a.lt(b), 1.0) + bit(a.le(b) & !a.lt(b), 2.0) + bit(a.eq(b) | b.lt(a), 4.0)
    });
    let reference =
        |a: f64, b: f64| f64::from(u8::from(a < b) + 2 * u8::from(a == b) + 4 * u8::from(a >= b));
    assert_within("comparisons", 0.0, formula, reference, &points());
}

#[test]
fn a_zero_weight_adds_nothing() {
    let formula = formula!(|weight, slope| S::splat(1.0).add_weighted(weight, slope));
    let reference = |weight: f64, slope| {
        if weight == 0.0 {
            1.0
        } else {
            1.0 + weight * slope
        }
    };
    assert_within("add_weighted", 1.0, formula, reference, &special_pairs());
}

struct Masks;

impl Kernel for Masks {
    type Output = Simd;

    fn run<S: Lanes>(self) -> Simd {
        let full = (1 << S::LANES) - 1;
        for bits in 0..=full {
            let mask = S::Mask::from_bits(bits);
            assert_eq!((mask.to_bits(), (!mask).to_bits()), (bits, full ^ bits));
            assert_eq!((mask.any(), mask.all()), (bits != 0, bits == full));
            let mut chosen = vec![0.0; S::LANES];
            S::select(mask, S::splat(1.0), S::splat(0.0)).store(&mut chosen);
            assert!((0..S::LANES).all(|lane| chosen[lane] == (bits >> lane & 1) as f64));
        }
        assert!(S::Mask::splat(true).all() && !S::Mask::splat(false).any());
        S::SIMD
    }
}

#[test]
fn each_level_runs_when_asked_and_its_masks_round_trip() {
    for level in Simd::available() {
        assert_eq!(dispatch_at(level, Masks), level);
        assert_eq!(level.name().parse(), Ok(level));
    }
}

#[test]
fn a_cap_that_the_processor_lacks_falls_to_a_lower_level() {
    for cap in [Simd::Neon, Simd::Avx2, Simd::Avx512] {
        let level = dispatch_at(cap, Masks);
        assert!(level <= cap && Simd::available().any(|available| available == level));
    }
}

#[test]
fn an_unknown_level_is_named() {
    let message = "sse9".parse::<Simd>().unwrap_err().to_string();
    assert!(message.contains("`sse9`") && message.contains("ADJOINT_SIMD"));
}
