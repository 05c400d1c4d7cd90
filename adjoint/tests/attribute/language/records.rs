//! The ways in which the reverse sweep gets by without a record, and what must still be recorded.

use adjoint::adjoint;

use crate::oracle::{assert_close, differences};

#[adjoint]
fn quadratic(matrix: &[f64], vector: &[f64; 3]) -> f64 {
    let mut sum = 0.0;
    for (i, row) in matrix.chunks_exact(3).enumerate() {
        let product: f64 = row.iter().zip(vector).map(|(a, x)| a * x).sum();
        sum += vector[i] * product.sin();
    }
    sum
}

#[adjoint]
fn relayed(matrix: &[f64], vector: &[f64; 3]) -> f64 {
    quadratic(&matrix[3..], vector) * quadratic(&matrix[..6], vector)
}

/// One callee gets an argument that stays as it is, and then one that changes after the call.
#[adjoint]
fn steady_then_changed(x: &[f64]) -> f64 {
    let mut vector = [x[0], x[1] * x[2], x[3]];
    let mut matrix = x.to_vec();
    let mut sum = relayed(x, &vector);
    for i in 0..3 {
        sum += relayed(&matrix, &vector);
        vector[i] *= sum.cos();
        matrix[2 * i] += vector[i];
    }
    sum
}

/// Nested loops read a local, which is overwritten afterwards, and may be left by a jump.
#[adjoint]
fn copied_local(x: &[f64]) -> f64 {
    let mut sum = 0.0;
    for round in 0..2 {
        let mut weights: Vec<f64> = x.iter().map(|x| (x + sum).cos()).collect();
        'rows: for i in 0..x.len() {
            for j in 0..=i {
                sum += 0.1 * weights[j] * x[i] * weights[i];
                if i + j + round > 7 {
                    break 'rows;
                }
            }
        }
        weights.fill(sum);
        sum = weights[0] * weights[1];
    }
    sum
}

/// The checkpointed loop keeps what it only reads, and lends that on.
#[adjoint]
fn steady_under_checkpoints(x: &[f64]) -> f64 {
    let mut matrix: Vec<f64> = x.iter().map(|x| x * x).collect();
    let mut vector = [x[0], x[1], x[2]];
    #[checkpoint(2)]
    for step in 0..5 {
        vector[step % 3] = relayed(&matrix, &vector) + matrix[step] * vector[0];
    }
    matrix.fill(vector[1]);
    matrix[0] * vector[0] + vector[2]
}

#[adjoint]
#[allow(clippy::useless_vec)]
fn attributes_within_a_macro(x: &[f64]) -> f64 {
    let levels = vec![x[1], {
        #[passive]
        let mut steps = 3;
        steps += 1;
        let mut level = x[0];
        #[checkpoint(2)]
        for step in 0..steps {
            level = (level * x[step]).cos();
        }
        level
    }];
    levels[0] * levels[1]
}

#[adjoint]
fn stirred(x: &[f64], #[passive] seed: &mut u32, #[passive] weights: &mut [f64]) -> f64 {
    let mut level = x[0];
    #[checkpoint(2)]
    for step in 0..7 {
        *seed = (*seed * 5 + 3) % 17;
        weights[step % 2] += 0.25;
        level = (level * x[step] * weights[0] + f64::from(*seed)).cos();
    }
    level
}

/// Each snapshot must hold what the passive references pointed to at its step.
#[adjoint]
fn passive_references_under_checkpoints(x: &[f64]) -> f64 {
    #[passive]
    let mut seed = 1;
    #[passive]
    let mut weights = [1.0, 2.0];
    stirred(x, &mut seed, &mut weights) * stirred(x, &mut seed, &mut weights) * weights[1]
}

#[adjoint]
fn branches_within_a_frame(x: &[f64]) -> f64 {
    let mut level = x[0];
    for i in 0..x.len() {
        if i % 3 == 0 {
            level *= x[i].exp();
        } else if x[i] > 0.42 {
            level = if i == 1 {
                level * level
            } else {
                level * x[i - 1]
            };
        }
    }
    level
}

#[adjoint]
fn excess(x: &[f64], #[passive] strike: f64) -> f64 {
    let mut sum = 0.0;
    for i in 0..3 {
        sum += quadratic(x, &[x[i], 1.0, x[i + 1]]).abs();
    }
    (sum - strike).max(0.0)
}

/// The loop of the second call is skipped, and must leave the stack to the records before it.
#[adjoint]
fn out_of_the_money(x: &[f64]) -> f64 {
    (excess(x, 0.0).sin() + excess(x, 100.0)) * excess(x, 0.1)
}

macro_rules! long_function {
    ($($k:literal)*) => {
        #[adjoint]
        fn long(x: &[f64]) -> f64 {
            let (mut level, count, mut kept) = (x[0], x.len(), vec![x[1]]);
            // Only a format string uses this, many closures later.
            let last = count - 1;
            $(
                let scale = (level * x[$k % count]).cos();
                let weights = [0.25, 0.5];
                for i in 1..count {
                    level += 0.1 * weights[i % 2] * scale * x[i] / (1.0 + x[i - 1] * x[i - 1]);
                }
                if level > 0.6 { level *= 0.7 * scale } else { level += scale * x[2] }
                if $k % 5 == 0 {
                    kept.push(level * scale);
                }
            )*
            assert!(count > 2, "the last index is {last}");
            level * kept.iter().sum::<f64>()
        }
    };
}
long_function!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);

const POINT: [f64; 9] = [0.3, 0.7, -0.4, 0.9, 0.5, 0.2, -0.6, 0.8, 0.1];

against_differences! {
    steady_then_changed at super::POINT;
    copied_local at super::POINT;
    steady_under_checkpoints at super::POINT;
    branches_within_a_frame at super::POINT;
    out_of_the_money at super::POINT;
    attributes_within_a_macro at super::POINT;
    passive_references_under_checkpoints at super::POINT;
    long at super::POINT;
}

/// Long enough to be reversed without guards first, which the unused root of a negative spoils.
#[adjoint]
fn long_with_a_dead_nan(x: &[f64]) -> f64 {
    let (mut level, mut roots) = (x[0], [0.0; 2]);
    for step in 0..200 {
        level = (level * x[1]).cos();
        roots[step % 2] = (level * (1.0 - 2.0 * (step % 2) as f64)).sqrt();
    }
    roots[0]
}

#[test]
fn a_second_sweep_starts_from_the_adjoints_that_were_given() {
    let (x, mut bars) = ([0.3, 0.9], [1.0, 2.0]);
    long_with_a_dead_nan::reverse(&mut adjoint::Workspace::new(), &x, &mut bars, 1.0);
    let wanted = differences(long_with_a_dead_nan, &x);
    assert_close(&[bars[0] - 1.0, bars[1] - 2.0], &wanted, 1e-7, "reverse");
}
