//! The sweeps copy a value field by field, so its `clone` must do so too.

use adjoint::Differentiable;

#[derive(Differentiable)]
struct Halving(f64);

impl Clone for Halving {
    fn clone(&self) -> Self {
        Self(0.5 * self.0)
    }
}

#[derive(Clone, Differentiable)]
struct Resetting(f64);

impl Resetting {
    fn clone(&self) -> Self {
        Self(0.0)
    }
}

fn main() {}
