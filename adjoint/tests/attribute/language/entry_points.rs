//! The shapes of arguments and results, against derivatives worked out by hand.

use std::panic::{AssertUnwindSafe, catch_unwind};

use adjoint::scalar::{Kernel, Lanes, dispatch};
use adjoint::sweep::{Real, Stack};
use adjoint::{Differentiable, Workspace, adjoint};

#[derive(Differentiable)]
struct Line {
    slope: f64,
    offsets: Vec<f64>,
    terms: usize,
    #[passive]
    unit: f64,
}

type Count = usize;

#[adjoint]
fn height(line: &Line, at: [f64; 2], cap: Option<f64>, #[passive] lift: f64, count: Count) -> f64 {
    line.slope * at[0] * line.unit
        + line.offsets[line.terms] * at[1]
        + cap.unwrap_or(0.0) * lift
        + count as f64
}

fn line() -> Line {
    Line {
        slope: 2.0,
        offsets: vec![5.0, 7.0],
        terms: 1,
        unit: 10.0,
    }
}

#[test]
fn a_gradient_has_the_shape_of_its_argument() {
    let by_line = LineGradient {
        slope: 30.0,
        offsets: vec![0.0, 4.0],
        terms: (),
    };
    let wanted = (91.5, (by_line, [20.0, 7.0], Some(0.5), ()));
    assert_eq!(height::grad(&line(), [3.0, 4.0], Some(1.0), 0.5, 3), wanted);
    assert_eq!(
        height::grad_batch([(&line(), [3.0, 4.0], Some(1.0), 0.5, 3)]),
        [wanted]
    );
    assert_eq!(height::grad(&line(), [3.0, 4.0], None, 0.5, 3).1.2, None);
}

#[adjoint]
fn scale_and_grow(values: &mut Vec<f64>, factor: f64) {
    values.push(values[0] * factor);
    values[0] *= values[0];
}

#[test]
fn the_adjoint_of_a_mutable_argument_is_seed_and_result() {
    let (mut values, mut adjoint, mut by_factor) = (vec![3.0], vec![1.0, 10.0], 0.5);
    scale_and_grow::reverse(
        &mut Workspace::new(),
        &mut values,
        &mut adjoint,
        2.0,
        &mut by_factor,
    );
    assert_eq!(
        (values, adjoint, by_factor),
        (vec![9.0, 6.0], vec![26.0], 30.5)
    );

    let (mut values, mut direction) = (vec![3.0], vec![1.0]);
    scale_and_grow::tangent(&mut values, &mut direction, 2.0, 1.0);
    assert_eq!((values, direction), (vec![9.0, 6.0], vec![6.0, 5.0]));
}

#[adjoint]
fn spread(x: f64) -> (f64, Vec<f64>) {
    (x * x, vec![x, 3.0 * x])
}

#[test]
fn a_seed_has_the_shape_of_the_result() {
    let mut by_x = 0.0;
    let result = spread::reverse(
        &mut Workspace::new(),
        2.0,
        &mut by_x,
        (1.0, vec![10.0, 100.0]),
    );
    assert_eq!((result, by_x), ((4.0, vec![2.0, 6.0]), 314.0));
    assert_eq!(spread::tangent(2.0, 1.0).1, (4.0, vec![1.0, 3.0]));
}

#[adjoint]
fn cubic(x: &[f64], y: f64) -> f64 {
    assert!(y > 0.0, "y is {y}");
    x[0] * x[0] * x[1] + y.ln() * x[1]
}

#[test]
fn second_derivatives() {
    let hessian = [[6.0, 4.0, 0.0], [4.0, 0.0, 1.0], [0.0, 1.0, -3.0]];
    assert_eq!(cubic::hessian(&[2.0, 3.0], 1.0), hessian);
    let wanted = (12.0, (vec![12.0, 4.0], 3.0), (vec![14.0, 5.0], -1.0));
    assert_eq!(cubic::hvp(&[2.0, 3.0], &[1.0, 2.0], 1.0, 1.0), wanted);
}

#[test]
fn check_names_each_float() {
    let check = cubic::check(&[2.0, 3.0], 1.0);
    assert!(check.passed(), "{check}");
    let rows: Vec<_> = check
        .rows
        .iter()
        .map(|row| (row.input.as_str(), row.complex_step))
        .collect();
    assert_eq!(rows, [("x[0]", 12.0), ("x[1]", 4.0), ("y", 3.0)]);
}

#[adjoint]
fn kinked(x: f64) -> f64 {
    x.max(1.0) + x * adjoint::detach(x - 1.0)
}

#[test]
fn check_allows_a_kink_but_not_a_dropped_derivative() {
    #[adjoint]
    fn ramp(x: f64) -> f64 {
        x.max(1.0)
    }
    assert!(ramp::check(1.0).passed() && ramp::check(1.0 + 1e-7).passed());
    assert!(!kinked::check(2.0).passed());
}

fn message_of(code: impl FnOnce()) -> String {
    let panic = catch_unwind(AssertUnwindSafe(code)).expect_err("it should panic");
    panic.downcast_ref::<String>().cloned().unwrap_or_default()
}

#[test]
fn a_workspace_survives_a_panic_and_a_mismatch_is_named() {
    let (workspace, mut by_x, mut by_y) = (&mut Workspace::new(), [0.0; 2], 0.0);
    let message =
        message_of(|| _ = cubic::reverse(workspace, &[2.0, 3.0], &mut by_x, -1.0, &mut by_y, 1.0));
    assert_eq!(message, "y is -1");
    let message = message_of(|| {
        _ = cubic::reverse(workspace, &[2.0, 3.0, 4.0], &mut by_x, 1.0, &mut by_y, 1.0)
    });
    assert_eq!(
        message,
        "the adjoint of `x` has length 2, but the value has length 3"
    );
    let message = message_of(|| _ = cubic::tangent(&[2.0, 3.0], &[1.0], 1.0, 0.0));
    assert_eq!(
        message,
        "the direction of `x` has length 1, but the value has length 2"
    );
    cubic::reverse(workspace, &[2.0, 3.0], &mut by_x, 1.0, &mut by_y, 1.0);
    assert_eq!((by_x, by_y), ([12.0, 4.0], 3.0));
}

#[adjoint]
fn knock_out(spot: f64) -> f64 {
    let mut level = spot;
    for _ in 0..4 {
        level *= 1.5;
        if level > 6.0 {
            return 0.5 * level;
        }
        if level > 2.0 && level < 3.0 {
            continue;
        }
        level += adjoint::special::interpolate(&[0.0, 2.0, 4.0], &[0.0, 0.1, 0.4], level);
    }
    level
}

#[test]
fn branches_exits_and_look_ups_stay_in_lanes() {
    struct Together;
    impl Kernel for Together {
        type Output = ();
        fn run<S: Lanes>(self) {
            let (stack, mut bar) = (&mut Stack::<S>::new(), Real::splat(0.0));
            let spot = |lane: usize| 0.3 + 0.6 * lane as f64;
            let spots = Real(S::from_lanes(spot));
            let value = knock_out::forward(stack, &spots).expect("no divergence");
            knock_out::backward(stack, &spots, &mut bar, Real::splat(1.0));
            for lane in 0..S::LANES {
                let slope = crate::oracle::differences(|x| knock_out(x[0]), &[spot(lane)])[0];
                crate::oracle::assert_close(
                    &[value.0.lane(lane), bar.0.lane(lane)],
                    &[knock_out(spot(lane)), slope],
                    1e-8,
                    "a lane",
                );
            }
        }
    }
    dispatch(Together);
}

#[adjoint]
fn long_with_a_dead_logarithm(x: &[f64]) -> f64 {
    let mut total = 0.0;
    for k in 0..100 {
        let logarithm = (x[0] * f64::from(k)).ln();
        total += logarithm.max(-5.0) * x[1];
    }
    total
}

/// A long sweep first runs without the guards against `0 * inf`, which here it needs.
#[test]
fn a_sweep_that_meets_an_infinite_slope_is_redone() {
    let mut adjoint = [1.0, 1.0];
    let value =
        long_with_a_dead_logarithm::reverse(&mut Workspace::new(), &[2.0, 4.0], &mut adjoint, 1.0);
    crate::oracle::assert_close(
        &adjoint,
        &[1.0 + 99.0 * 2.0, 1.0 + value / 4.0],
        1e-13,
        "the adjoints",
    );
}

#[adjoint]
fn path(spot: f64, #[passive] vol: f64, #[passive] z: &[f64]) -> f64 {
    z.iter().fold(spot, |level, z| level * (vol * z).exp())
}

#[test]
fn each_item_of_a_batch_has_its_own_passive_floats() {
    let draws: Vec<_> = (0..11).map(|k| [0.1 * f64::from(k), 0.3]).collect();
    let batch = path::grad_batch(draws.iter().map(|z| (2.0, z[0], &z[..])));
    for (z, (value, slope)) in draws.iter().zip(batch) {
        let growth = (z[0] * (z[0] + z[1])).exp();
        crate::oracle::assert_close(&[value, slope], &[2.0 * growth, growth], 1e-14, "an item");
    }
}

struct Borrowing<'a>(&'a [f64]);

#[test]
fn a_passive_type_may_hide_a_lifetime() {
    #[adjoint]
    fn weighted(x: f64, #[passive] weights: &Borrowing) -> f64 {
        x * weights.0[0]
    }
    let weights = Borrowing(&[3.0]);
    assert_eq!(weighted::grad_batch([(2.0, &weights)]), [(6.0, 3.0)]);
}

#[test]
fn any_name_will_do() {
    #[adjoint]
    fn r#fn(stack: f64, _: f64, (seed, r#in): (f64, f64)) -> f64 {
        stack * seed + r#in
    }
    assert_eq!(
        r#fn::grad(2.0, 0.0, (3.0, 1.0)),
        (7.0, (3.0, 0.0, (2.0, 1.0)))
    );
}
