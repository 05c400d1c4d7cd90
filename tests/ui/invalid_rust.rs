//! Code that rustc refuses even without the attribute.

use adjoint::{Differentiable, adjoint};

#[adjoint]
fn leaves(x: f64) {
    break 'nowhere x;
}

#[adjoint]
fn continues(mut x: f64) {
    'block: {
        x *= x;
        if x > 0.0 {
            break 'block;
        }
        continue 'block;
    }
}

#[adjoint]
fn assigns(x: f64) {
    (x > 1.0) = x;
}

#[adjoint]
fn updates(x: &[f64]) {
    (x[0] > 1.0) |= true;
}

#[adjoint]
fn shifts(mut x: (f64, f64)) {
    x.0 <<= 1;
}

#[derive(Differentiable)]
struct Point(f64);

#[adjoint]
fn casts(point: Point) -> f64 {
    point as f64
}

#[adjoint]
fn halves(mut x: f64) {
    for _ in 0.5..1.5 {
        x *= x;
    }
}

#[derive(Differentiable)]
struct Counted {
    value: f64,
    count: usize,
}

#[adjoint]
fn mixes_up_fields(counted: &mut Counted) {
    counted.value = counted.count;
}

fn main() {}
