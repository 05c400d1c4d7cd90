//! The scalars and the table of rules, at every SIMD level that the processor has.

mod accuracy;
mod lanes;
mod slopes;

use adjoint::scalar::{Kernel, Lanes, Scalar, Simd, dispatch_at};

/// A function of two numbers that any scalar can compute.
trait Formula: Copy {
    fn at<S: Scalar>(self, a: S, b: S) -> S;
}

macro_rules! formula {
    (|$a:pat_param, $b:pat_param| $body:expr) => {{
        #[derive(Clone, Copy)]
        struct This;
        impl crate::Formula for This {
            fn at<S: adjoint::scalar::Scalar>(self, $a: S, $b: S) -> S {
                $body
            }
        }
        This
    }};
}
use formula;

struct Evaluate<'a, F>(F, &'a [(f64, f64)]);

impl<F: Formula> Kernel for Evaluate<'_, F> {
    type Output = Vec<f64>;

    fn run<S: Lanes>(self) -> Vec<f64> {
        let mut results = Vec::new();
        for chunk in self.1.chunks(S::LANES) {
            let a = S::from_lanes(|lane| chunk[lane % chunk.len()].0);
            let b = S::from_lanes(|lane| chunk[lane % chunk.len()].1);
            let result = self.0.at(a, b);
            results.extend((0..chunk.len()).map(|lane| result.lane(lane)));
        }
        results
    }
}

/// Asserts at each level that `formula` is within `ulps` of `reference`, or the same non-finite value.
fn assert_within(
    name: &str,
    ulps: f64,
    formula: impl Formula,
    reference: impl Fn(f64, f64) -> f64,
    points: &[(f64, f64)],
) {
    for level in Simd::available() {
        let results = dispatch_at(level, Evaluate(formula, points));
        for (&(a, b), got) in points.iter().zip(results) {
            let want = reference(a, b);
            let distance = ulps_apart(got, want);
            assert!(
                distance <= ulps,
                "{name}({a:e}, {b:e}) on {level}: {got:e} is {distance} ulps from {want:e}"
            );
        }
    }
}

fn ulps_apart(got: f64, want: f64) -> f64 {
    if got == want || (got.is_nan() && want.is_nan()) {
        return 0.0;
    }
    (got - want).abs() / (want.abs().next_up() - want.abs())
}

const SPECIAL: [f64; 17] = [
    0.0,
    -0.0,
    1.0,
    -1.0,
    0.5,
    -0.5,
    2.0,
    -2.5,
    0.3,
    5e-324,
    1e-310,
    f64::MIN_POSITIVE,
    f64::MAX,
    f64::MIN,
    f64::INFINITY,
    f64::NEG_INFINITY,
    f64::NAN,
];

fn special_pairs() -> Vec<(f64, f64)> {
    SPECIAL
        .iter()
        .flat_map(|&b| SPECIAL.map(|a| (a, b)))
        .collect()
}

/// Points spread evenly over a range, in an order that puts distant ones in neighbouring lanes.
fn spread(low: f64, high: f64) -> impl Iterator<Item = f64> {
    (1..20_000).map(move |i| low + (high - low) * (f64::from(i) * 0.618_033_988_749_895).fract())
}
