//! Passive values of types that cannot meet an active one.

use adjoint::{Differentiable, adjoint};

struct Table(f64);

#[adjoint]
fn generic<T: Differentiable>(_: &T, x: f64) -> f64 {
    x
}

#[adjoint]
fn lent_to_an_active_parameter(x: f64) -> f64 {
    generic(&Table(1.0), x)
}

trait Apply {
    fn apply(&self, x: f64) -> f64;
}

impl<F: Fn(f64) -> f64> Apply for F {
    fn apply(&self, x: f64) -> f64 {
        self(x)
    }
}

#[adjoint]
fn method_of_a_function(x: f64) -> f64 {
    f64::exp.apply(x)
}

#[adjoint]
fn first(x: f64, table: &[f64]) -> f64 {
    x * table[0]
}

#[adjoint]
fn boxed(x: f64, #[passive] table: Box<[f64]>) -> f64 {
    first(x, &table)
}

#[adjoint]
fn beside_an_active_value(x: f64) -> f64 {
    let pair = (x, Table(1.0));
    [pair][0].0
}

fn main() {}
