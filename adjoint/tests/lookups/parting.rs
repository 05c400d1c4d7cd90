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

#[adjoint]
fn iterates_by_value(x: f64, v: &[f64], #[passive] k: &[f64]) -> f64 {
    let (weights, mut total) = (k.to_vec(), 0.0);
    let i = (x as usize).min(5);
    for weight in weights {
        total += weight * v[i];
    }
    total * x
}

#[adjoint]
fn finishes_an_iterator(x: f64, v: &[f64], #[passive] k: &[f64]) -> f64 {
    let later = k.iter().copied();
    let i = (x as usize).min(5);
    v[i] * x * later.skip(i).sum::<f64>()
}

#[adjoint]
fn unwraps_a_vector(x: f64, v: &[f64], #[passive] k: &[f64]) -> f64 {
    let weights = (k.len() > 5).then(|| k.to_vec());
    let i = (x as usize).min(5);
    v[i] * x * weights.unwrap_or(vec![1.0; 6])[i]
}

#[adjoint]
fn moves_a_field(x: f64, v: &[f64], #[passive] k: &[f64]) -> f64 {
    let pair = (k.to_vec(), 1.0);
    let i = (x as usize).min(5);
    let weights = pair.0;
    v[i] * x * weights[i]
}

#[adjoint]
fn moves_into_a_closure(x: f64, v: &[f64], #[passive] k: &[f64]) -> f64 {
    let weights = k.to_vec();
    let i = (x as usize).min(5);
    v[i] * x * (0..i).map(move |j| weights[j]).sum::<f64>()
}

#[adjoint]
fn lends_a_counter(x: f64, v: &[f64], #[passive] _k: &[f64]) -> f64 {
    let mut visits = [0_usize; 6];
    let counts = &mut visits;
    let i = (x as usize).min(5);
    counts[i] += 1;
    v[visits[2]] * x
}

#[adjoint]
fn moves_and_returns(x: f64, v: &[f64], #[passive] k: &[f64]) -> f64 {
    let weights = k.to_vec();
    let i = x as usize;
    if i > 3 {
        let owned = weights;
        return owned[1] * x;
    }
    weights[i] * v[i]
}

#[adjoint]
fn moves_under_a_guard(x: f64, v: &[f64], #[passive] k: &[f64]) -> f64 {
    let weights = k.to_vec();
    if x > 3.0 {
        let owned = weights;
        return owned[1] * x;
    }
    weights[2] * v[2]
}

crate::look_ups! {
    together: false;
    index_from_a_call grows_a_vector consumes_a_vector counts_along_a_path iterates_by_value
    finishes_an_iterator unwraps_a_vector moves_a_field moves_into_a_closure lends_a_counter
    moves_and_returns moves_under_a_guard
}
