//! A function without the attribute gets no active value, whatever its name.

use adjoint::adjoint;

fn square(x: f64) -> f64 {
    x * x
}

#[adjoint]
fn calls_a_helper(x: f64) -> f64 {
    square(x).sin() * x
}

fn sin(x: f64) -> f64 {
    3.0 * x
}

#[adjoint]
fn named_like_a_rule(x: f64) -> f64 {
    sin(x)
}

fn detach(x: f64) -> f64 {
    x
}

#[adjoint]
fn named_like_detach(x: f64) -> f64 {
    detach(x)
}

fn at_two(g: impl Fn(f64) -> f64) -> f64 {
    g(2.0)
}

#[adjoint]
fn captured_by_a_closure(x: f64) -> f64 {
    at_two(|y| x * y)
}

fn main() {}
