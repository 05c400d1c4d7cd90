//! Expected values that owe nothing to the macro: differences of the function as written.

/// Richardson's extrapolation of central differences, good to about nine digits.
pub fn differences(f: impl Fn(&[f64]) -> f64, x: &[f64]) -> Vec<f64> {
    let central = |i: usize, step: f64| {
        let at = |offset: f64| {
            let mut moved = x.to_vec();
            moved[i] += offset;
            f(&moved)
        };
        (at(step) - at(-step)) / (2.0 * step)
    };
    let slope = |i: usize| {
        let step = 1e-5 * x[i].abs().max(0.1);
        (4.0 * central(i, step) - central(i, 2.0 * step)) / 3.0
    };
    (0..x.len()).map(slope).collect()
}

#[track_caller]
pub fn assert_close(got: &[f64], wanted: &[f64], tolerance: f64, what: &str) {
    let scale = wanted
        .iter()
        .fold(1e-3, |largest: f64, x| largest.max(x.abs()));
    let close = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance * scale;
    let agree = got.len() == wanted.len() && got.iter().zip(wanted).all(close);
    assert!(agree, "{what}: got {got:?}, wanted {wanted:?}");
}

/// Points around `x` that are far enough apart to take different branches.
pub fn scattered(x: &[f64]) -> Vec<Vec<f64>> {
    let point = |k: usize| {
        let factor = |i: usize| 1.0 - 0.04 * ((k * 7 + i * 3) % 11) as f64 * (k % 3) as f64 / 2.0;
        x.iter().enumerate().map(|(i, x)| x * factor(i)).collect()
    };
    (0..19).map(point).collect()
}

/// Checks every entry point of `$f: fn(&[f64]) -> f64` at `$x` against the gradient `$wanted`.
macro_rules! assert_gradient {
    ($f:path, $x:expr, $wanted:expr, $tolerance:expr) => {{
        use $crate::oracle::{assert_close, scattered};
        use $f as f;
        let (x, wanted): (&[f64], &[f64]) = ($x, $wanted);
        let (value, gradient) = f::grad(x);
        assert_eq!(value, f(x), "the value");
        assert_close(&gradient, wanted, $tolerance, "grad");

        let mut workspace = adjoint::Workspace::new();
        let mut sum = vec![1.0; x.len()];
        for seed in [0.5, -2.0] {
            assert_eq!(f::reverse(&mut workspace, x, &mut sum, seed), value);
        }
        let added: Vec<_> = sum.iter().map(|sum| (1.0 - sum) / 1.5).collect();
        assert_close(&added, &gradient, 1e-12, "reverse");

        let along = |i| (0..x.len()).map(|j| f64::from(i == j)).collect::<Vec<_>>();
        let tangents: Vec<_> = (0..x.len()).map(|i| f::tangent(x, &along(i)).1).collect();
        assert_close(&tangents, &gradient, 1e-12, "tangent");

        let points = scattered(x);
        let batch = f::grad_batch(points.iter().map(Vec::as_slice));
        assert_eq!(batch.len(), points.len());
        for (point, (value, gradient)) in points.iter().zip(batch) {
            assert_close(&[value], &[f(point)], 1e-12, "the value in lanes");
            assert_close(&gradient, &f::grad(point).1, 1e-11, "grad_batch");
        }
    }};
}

/// A test for each function, against its own differences at the given point.
macro_rules! against_differences {
    ($($name:ident at $x:expr;)*) => {
        mod matches_differences {$(
            #[test]
            fn $name() {
                let wanted = $crate::oracle::differences(super::$name, &$x);
                assert_gradient!(super::$name, &$x, &wanted, 1e-7);
            }
        )*}
    };
}
