//! Look-ups that part the lanes. They must still compile, and be right.

use adjoint::adjoint;

#[adjoint]
fn bucket(x: f64) -> usize {
    (x as usize).min(5)
}

#[adjoint]
fn index_from_a_call(x: f64, v: &[f64], #[passive] _k: &[f64]) -> f64 {
    v[bucket(x)] * x
}

#[adjoint]
fn grows_a_vector(x: f64, v: &[f64], #[passive] _k: &[f64]) -> f64 {
    let mut picked = vec![x];
    for i in 0..(x as usize).min(5) {
        picked.push(v[i]);
    }
    picked.iter().sum::<f64>() * x
}

#[adjoint]
fn consumes_a_vector(x: f64, v: &[f64], #[passive] k: &[f64]) -> f64 {
    let weights = k.to_vec();
    let i = (x as usize).min(5);
    let owned = weights;
    v[i] * owned[i] * x
}

#[adjoint]
fn counts_along_a_path(x: f64, v: &[f64], #[passive] _k: &[f64]) -> f64 {
    let mut hits = 0;
    let mut level = x;
    for i in 0..4 {
        level += 0.31 * v[i];
        if level > 2.0 {
            hits += 1;
        }
    }
    level * v[hits]
}

crate::look_ups! {
    together: false;
    index_from_a_call grows_a_vector consumes_a_vector counts_along_a_path
}
