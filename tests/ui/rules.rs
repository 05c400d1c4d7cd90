//! Custom rules that are asked for wrongly.

use adjoint::adjoint;

#[adjoint(gradient = slope)]
fn unknown_option(x: f64) -> f64 {
    x
}

#[adjoint(tangent = slope)]
fn no_result(_x: f64) {}

#[adjoint(tangent = slope)]
fn mutable_argument(x: &mut f64) -> f64 {
    *x
}

fn main() {}
