//! Table look-ups whose index differs between lanes: they stay in lanes, and give what each lane
//! would alone.

// These forms are among those under test.
#![allow(clippy::needless_range_loop)]

mod parting;
mod together;

const KNOTS: [f64; 6] = [0.0, 0.5, 1.25, 2.0, 3.5, 5.0];
const VALUES: [f64; 6] = [0.3, 0.7, -0.2, 1.1, 0.9, 0.4];

/// Out of order, with several in some pieces, and some beyond each end. None is near a knot.
const POINTS: [f64; 19] = [
    1.7, 0.2, 4.3, 1.8, -0.6, 2.7, 5.9, 0.8, 3.1, 3.2, 3.3, 0.1, 7.3, -1.4, 4.9, 1.1, 2.2, 0.3, 3.7,
];

type Gradient = (f64, (f64, Vec<f64>));

/// Checks a batch against the function as written, and against its central differences.
fn assert_right(batch: &[Gradient], plain: fn(f64, &[f64], &[f64]) -> f64) {
    const STEP: f64 = 1e-6;
    assert_eq!(batch.len(), POINTS.len());
    for (x, (value, (by_x, by_values))) in POINTS.into_iter().zip(batch) {
        let moved = |input: usize, step: f64| {
            let mut inputs = [&[x][..], &VALUES].concat();
            inputs[input] += step;
            plain(inputs[0], &inputs[1..], &KNOTS)
        };
        let wanted = moved(0, 0.0);
        assert!(
            (value - wanted).abs() < 1e-13,
            "at {x}: {value}, not {wanted}"
        );
        assert_eq!(by_values.len(), VALUES.len());
        for (input, slope) in [by_x].into_iter().chain(by_values).enumerate() {
            let wanted = (moved(input, STEP) - moved(input, -STEP)) / (2.0 * STEP);
            assert!(
                (slope - wanted).abs() < 1e-7,
                "at {x}, by input {input}: {slope}, not {wanted}"
            );
        }
    }
}

/// A test for each function: its gradients are right, and `$together` says whether lanes stay so.
macro_rules! look_ups {
    (together: $together:literal; $($name:ident)*) => {mod checks {$(
        #[test]
        fn $name() {
            use adjoint::scalar::{Kernel, Lanes, dispatch};
            use adjoint::sweep::{Real, Stack, lift};
            use super::$name as f;
            use $crate::{KNOTS, POINTS, VALUES, assert_right};

            struct Forward;
            impl Kernel for Forward {
                type Output = ();

                #[inline(always)]
                fn run<S: Lanes>(self) {
                    let (x, values) = (Real(S::load(&POINTS)), lift::<_, S>(&VALUES[..]));
                    let outcome = f::forward(&mut Stack::<S>::new(), &x, &values, &KNOTS);
                    assert_eq!(outcome.is_ok(), $together || S::LANES == 1);
                }
            }
            dispatch(Forward);
            let items = POINTS.map(|x| (x, &VALUES[..], &KNOTS[..]));
            assert_right(&f::grad_batch(items), f);
            assert_right(&items.map(|(x, values, knots)| f::grad(x, values, knots)), f);
        }
    )*}};
}
use look_ups;
