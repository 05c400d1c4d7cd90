//! A method without the attribute gets no active value, whatever its name.

use adjoint::{Differentiable, adjoint};

#[derive(Clone, Copy, Differentiable)]
struct Angle {
    degrees: f64,
}

impl Angle {
    fn doubled(&self) -> f64 {
        2.0 * self.degrees
    }
    fn sin(self) -> f64 {
        self.degrees.to_radians().sin()
    }
    fn halved(degrees: f64) -> f64 {
        degrees / 2.0
    }
}

impl std::ops::Add for Angle {
    type Output = f64;
    fn add(self, other: Self) -> f64 {
        self.degrees + other.degrees
    }
}

#[adjoint]
impl Angle {
    #[passive]
    fn unmarked(&self) -> f64 {
        self.degrees
    }
}

#[adjoint]
fn method(angle: Angle) -> f64 {
    angle.doubled()
}

#[adjoint]
fn named_like_a_rule(angle: Angle) -> f64 {
    angle.sin()
}

#[adjoint]
fn associated_function(x: f64) -> f64 {
    Angle::halved(x)
}

#[adjoint]
fn operator(angle: Angle) -> f64 {
    angle + angle
}

#[adjoint]
fn passive_method(angle: Angle) -> f64 {
    angle.unmarked()
}

fn main() {}
