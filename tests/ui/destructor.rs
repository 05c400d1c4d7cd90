//! The sweeps would not run a destructor, so a differentiable type may not have one.

use adjoint::Differentiable;

#[derive(Differentiable)]
struct Logged(f64);

impl Drop for Logged {
    fn drop(&mut self) {}
}

fn main() {}
