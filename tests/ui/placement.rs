//! The attribute and the derive on items that do not take them.

use adjoint::{Differentiable, adjoint};

#[adjoint]
struct Attributed(f64);

struct Spring(f64);

impl Spring {
    #[adjoint]
    fn energy(&self) -> f64 {
        self.0
    }
}

#[derive(Differentiable)]
struct Mass(f64);

#[adjoint(tangent = slope)]
impl Mass {
    fn weight(&self) -> f64 {
        self.0
    }
}

#[derive(Differentiable)]
struct Borrowed<'a> {
    values: &'a [f64],
}

#[derive(Differentiable)]
enum Empty {}

#[derive(Differentiable)]
union Bits {
    float: f64,
    whole: u64,
}

fn main() {}
