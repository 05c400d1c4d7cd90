//! Writes and references that cannot be followed.

use adjoint::{Differentiable, adjoint};

#[derive(Differentiable)]
struct Point {
    x: f64,
}

#[adjoint]
fn into_a_passive_parameter(x: f64, #[passive] out: &mut f64) {
    *out = x;
}

fn slot() -> &'static mut f64 {
    Box::leak(Box::new(0.0))
}

#[adjoint]
fn into_a_passive_place(x: f64) {
    *slot() = x;
}

#[adjoint]
fn by_a_struct_pattern(point: Point) -> f64 {
    let y;
    Point { x: y } = point;
    y
}

#[adjoint]
fn chosen_reference(mut a: f64, mut b: f64) -> f64 {
    let larger = if a > b { &mut a } else { &mut b };
    *larger *= 2.0;
    a + b
}

#[adjoint]
fn detached_reference(mut x: f64) -> f64 {
    *adjoint::detach(&mut x) = 1.0;
    x
}

#[adjoint]
fn stored_closure(x: f64) -> f64 {
    let scale = [|y: f64| x * y];
    scale[0](2.0)
}

fn main() {}
