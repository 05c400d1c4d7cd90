//! A type without the derive holds no active value.

use adjoint::adjoint;

struct Spring {
    stiffness: f64,
}

#[adjoint]
fn local(x: f64) -> f64 {
    let spring = Spring { stiffness: x };
    spring.stiffness
}

#[adjoint]
fn parameter(spring: &Spring) -> f64 {
    spring.stiffness
}

fn main() {}
