//! The memory and time of a gradient through a million steps of 100 state variables.
//!
//! `cargo bench -p adjoint-ad --bench checkpoint`

#[path = "support/timing.rs"]
mod timing;

use std::hint::black_box;

use adjoint::adjoint;

use timing::fastest;

const ROUNDS: usize = 5;
const STEPS: usize = 1_000_000;
const MASSES: usize = 50;
const DT: f64 = 1e-4;

/// How far a chain of masses on stiffening springs ends from rest, as a sum of squares. It hangs
/// from a wall, and each mass has a position and a velocity.
#[adjoint]
fn displacement(positions: &[f64], velocities: &[f64], stiffening: f64, steps: usize) -> f64 {
    let (mut x, mut v) = (positions.to_vec(), velocities.to_vec());
    #[checkpoint(2_000)]
    for _step in 0..steps {
        let mut pull = 0.0;
        for i in (0..x.len()).rev() {
            let stretch = if i == 0 { x[0] } else { x[i] - x[i - 1] };
            let tension = stretch * (1.0 + stiffening * stretch * stretch);
            v[i] += DT * (pull - tension);
            x[i] += DT * v[i];
            pull = tension;
        }
    }
    x.iter().map(|x| x * x).sum()
}

/// The positions, the velocities and the stiffening.
fn unpack(inputs: &[f64]) -> (&[f64], &[f64], f64) {
    (
        &inputs[..MASSES],
        &inputs[MASSES..2 * MASSES],
        inputs[2 * MASSES],
    )
}

fn plain(inputs: &[f64]) -> f64 {
    let (positions, velocities, stiffening) = unpack(black_box(inputs));
    displacement(positions, velocities, stiffening, black_box(STEPS))
}

fn gradient(inputs: &[f64]) -> Vec<f64> {
    let (positions, velocities, stiffening) = unpack(black_box(inputs));
    let (_, (by_positions, by_velocities, by_stiffening)) =
        displacement::grad(positions, velocities, stiffening, black_box(STEPS));
    [by_positions, by_velocities, vec![by_stiffening]].concat()
}

/// Compares `gradient` with a central difference in a direction that moves every input.
fn check(inputs: &[f64], gradient: &[f64]) {
    const BUMP: f64 = 1e-6;
    let direction = |k: usize| (0.7 * k as f64).cos();
    let moved = |by: f64| {
        let inputs = inputs.iter().enumerate();
        plain(
            &inputs
                .map(|(k, x)| x + by * direction(k))
                .collect::<Vec<_>>(),
        )
    };
    let expected = (moved(BUMP) - moved(-BUMP)) / (2.0 * BUMP);
    let found: f64 = gradient
        .iter()
        .enumerate()
        .map(|(k, bar)| bar * direction(k))
        .sum();
    assert!(
        (found - expected).abs() <= 1e-6 * expected.abs(),
        "the gradient gives a slope of {found}, and differences {expected}"
    );
}

fn main() {
    let mut inputs: Vec<f64> = (0..2 * MASSES).map(|k| 0.1 * (k as f64).sin()).collect();
    inputs.push(0.5);

    let mut found = Vec::new();
    let memory = allocation_counter::measure(|| found = gradient(&inputs));
    check(&inputs, &found);
    let seconds = fastest(ROUNDS, 2, |contender| {
        if contender == 0 {
            black_box(plain(&inputs));
        } else {
            black_box(gradient(&inputs));
        }
    });

    let (megabytes, ratio) = (memory.bytes_max as f64 / 1e6, seconds[1] / seconds[0]);
    println!(
        "{STEPS} steps of {} state variables, best of {ROUNDS} rounds.\n",
        2 * MASSES
    );
    println!("| Plain, s | `grad`, s | Ratio | Peak heap, MB |");
    println!("| -------: | --------: | ----: | ------------: |");
    println!(
        "| {:8.3} | {:9.3} | {ratio:5.2} | {megabytes:13.3} |",
        seconds[0], seconds[1]
    );
}
