//! Patterns that cannot bind active values.

use adjoint::{Differentiable, adjoint};

#[derive(Differentiable)]
struct Triple(f64, f64, f64);

#[adjoint]
fn unknown_length(triple: Triple) -> f64 {
    let Triple(.., last) = triple;
    last
}

#[adjoint]
fn alternatives(pair: (Option<f64>, Option<f64>)) -> f64 {
    match (pair, 0) {
        ((Some(x), _) | (_, Some(x)), _) => x,
        _ => 0.0,
    }
}

fn main() {}
