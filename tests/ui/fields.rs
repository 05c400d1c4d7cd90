//! A field that does not suit the derive is one error, however the type is used.

use std::collections::HashMap;

use adjoint::{Differentiable, adjoint};

struct Generator(u64);

#[derive(Differentiable)]
struct Model {
    rate: f64,
    generator: Generator,
}

#[adjoint]
fn uses_it(model: &Model) -> f64 {
    model.rate * model.rate
}

#[derive(Differentiable)]
enum Curve {
    Flat(f64),
    Pillars(HashMap<u32, f64>),
}

#[derive(Differentiable)]
struct Seeded {
    rate: f64,
    #[passive]
    generator: Generator,
}

fn main() {}
