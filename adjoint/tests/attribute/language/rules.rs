//! Custom rules, implicit functions and checkpoints.

use std::cell::Cell;

use adjoint::adjoint;

use crate::oracle::{assert_close, differences};

against_differences! {
    through_rules at [0.7, 1.3, 0.4];
    through_solvers at [0.7, 1.3, 0.4];
    checkpointed at [0.7, 1.3, 0.4];
}

/// Opaque, as a call into C would be.
#[adjoint(tangent = softplus_tangent)]
fn softplus(x: f64, #[passive] sharpness: f64) -> f64 {
    f64::from_bits((sharpness * x).exp().ln_1p().to_bits())
}

#[adjoint]
fn softplus_tangent(x: f64, dx: f64, #[passive] sharpness: f64) -> f64 {
    sharpness * dx / (1.0 + (-sharpness * x).exp())
}

#[adjoint(tangent = scaled_squares_tangent)]
fn scaled_squares(x: &[f64], scale: f64) -> Vec<f64> {
    x.iter().peekable().map(|x| scale * x * x).collect()
}

#[adjoint]
fn scaled_squares_tangent(x: &[f64], dx: &[f64], scale: f64, dscale: f64) -> Vec<f64> {
    x.iter()
        .zip(dx)
        .map(|(x, dx)| 2.0 * scale * x * dx + dscale * x * x)
        .collect()
}

#[adjoint]
fn through_rules(x: &[f64]) -> f64 {
    let squares = scaled_squares(&x[1..], softplus(x[0], 2.0));
    squares[0] * squares[1].sin()
}

#[adjoint(tangent = wrong_tangent)]
fn cube(x: f64) -> f64 {
    x * x * x
}

#[adjoint]
fn wrong_tangent(x: f64, dx: f64) -> f64 {
    2.0 * x * x * dx
}

#[test]
fn check_tells_a_right_rule_from_a_wrong_one() {
    assert!(softplus::check(0.3, 2.0).passed());
    assert!(!cube::check(0.3).passed());
}

#[adjoint]
fn kepler(anomaly: f64, mean: f64, eccentricity: f64) -> f64 {
    anomaly - eccentricity * anomaly.sin() - mean
}

/// Bisection, whose own derivative is zero.
#[adjoint(root_of = kepler)]
fn eccentric_anomaly(mean: f64, eccentricity: f64) -> f64 {
    let (mut low, mut high) = (0.0, 4.0);
    for _ in 0..60 {
        let middle = f64::midpoint(low, high);
        *(if kepler(middle, mean, eccentricity) < 0.0 {
            &mut low
        } else {
            &mut high
        }) = middle;
    }
    low
}

#[adjoint]
fn respond(prices: &[f64], costs: &[f64], rounds: usize) -> Vec<f64> {
    assert!(rounds > 0);
    vec![
        costs[0] + 0.3 * prices[1].cos(),
        costs[1] * 0.2 * prices[0] + 0.1 * prices[1],
    ]
}

#[adjoint(fixed_point_of = respond)]
fn equilibrium(costs: &[f64], rounds: usize) -> Vec<f64> {
    (0..rounds).fold(vec![0.0; 2], |prices, _| respond(&prices, costs, rounds))
}

#[adjoint]
fn through_solvers(x: &[f64]) -> f64 {
    let prices = equilibrium(&x[..2], 80);
    eccentric_anomaly(prices[0] + prices[1], x[2])
}

#[test]
fn rules_give_second_derivatives_too() {
    let x = [0.7, 1.3, 0.4];
    for row in 0..3 {
        let wanted = differences(|x| through_rules::grad(x).1[row], &x);
        assert_close(&through_rules::hessian(&x)[row], &wanted, 1e-7, "a rule");
        let wanted = differences(|x| through_solvers::grad(x).1[row], &x);
        assert_close(
            &through_solvers::hessian(&x)[row],
            &wanted,
            1e-7,
            "a solver",
        );
    }
}

#[adjoint]
fn relax(state: &mut [f64], rate: f64) {
    for i in 1..state.len() {
        state[i] += rate * (state[i - 1] - state[i]).sin();
    }
}

#[adjoint]
fn simulate(x: &[f64], #[passive] forcing: &[f64], steps: usize, snapshots: usize) -> f64 {
    let (mut state, mut work, mut phase) = (x.to_vec(), 0.0, 0);
    let rate = 0.1 * x[2];
    #[checkpoint(snapshots)]
    for step in 0..steps {
        phase = (phase + step) % forcing.len();
        state[0] += rate * forcing[phase] * x[1];
        relax(&mut state, rate);
        if state[1] > state[2] {
            work += state[1] * rate;
        }
    }
    work + state[2] * phase as f64
}

#[adjoint]
fn checkpointed(x: &[f64]) -> f64 {
    simulate(x, &[0.3, -0.2, 0.5], 7, 3) * simulate(x, &[0.1, 0.4], 5, 2)
}

#[test]
fn any_number_of_snapshots_gives_the_same_gradient() {
    let (x, forcing) = ([0.7, 1.3, 0.4], [0.3, -0.2, 0.5]);
    for steps in 0..40 {
        let wanted = differences(|x| simulate(x, &forcing, steps, 1), &x);
        for snapshots in [1, 2, 3, 5, 50] {
            assert_close(
                &simulate::grad(&x, &forcing, steps, snapshots).1,
                &wanted,
                1e-7,
                "checkpoints",
            );
        }
    }
}

thread_local!(static STEPS: Cell<u32> = const { Cell::new(0) });

fn noise(size: f64) -> f64 {
    STEPS.set(STEPS.get() + 1);
    1.0 + size * f64::from(STEPS.get())
}

#[adjoint]
fn noisy(mut x: f64, #[passive] size: f64) -> f64 {
    #[checkpoint(3)]
    for _ in 0..10 {
        x = x.sin() * noise(size);
    }
    x
}

#[test]
fn the_schedule_is_binomial() {
    noisy::grad(0.5, 0.0);
    // Griewank's least number of advances for 10 steps and 3 snapshots is 15, with snapshots at 0,
    // 4 and 7, and each step is recorded once. The forward sweep must also finish the last three.
    assert_eq!(STEPS.get(), 15 + 10 + 3);
}

#[test]
#[should_panic(expected = "gave another result when it was run again")]
fn a_step_that_cannot_be_repeated_is_refused() {
    noisy::grad(0.5, 0.01);
}
