//! A user's item never gets the rule of std's item of the same name.

use adjoint::{Differentiable, adjoint};

mod mem {
    pub fn swap(a: &mut f64, b: &mut f64) {
        *a *= *b;
    }
}

#[adjoint]
fn own_function(mut a: f64, mut b: f64) -> f64 {
    mem::swap(&mut a, &mut b);
    a
}

trait Backwards {
    fn first(&self) -> Option<f64>;
}

impl Backwards for [f64; 2] {
    fn first(&self) -> Option<f64> {
        Some(self[1])
    }
}

#[adjoint]
fn own_trait(x: [f64; 2]) -> f64 {
    x.first().unwrap()
}

#[derive(Differentiable)]
struct Pair(f64, f64);

impl Pair {
    fn as_ref(&self) -> &f64 {
        &self.1
    }
}

#[adjoint]
fn own_view(pair: Pair) -> f64 {
    let _second = pair.as_ref();
    pair.0
}

fn main() {}
