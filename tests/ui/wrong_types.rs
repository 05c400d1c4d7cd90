//! Types that an entry point or a solver cannot work with.

use adjoint::adjoint;

type Pair = (f64, f64);

#[adjoint]
fn both(x: f64) -> Pair {
    (x, x)
}

fn gradient_of_a_pair() {
    both::grad(1.0);
}

#[adjoint]
fn residual(root: Pair, x: f64) -> Pair {
    (root.0 - x, root.1 - x)
}

#[adjoint(root_of = residual)]
fn solve(x: f64) -> Pair {
    (x, x)
}

fn main() {}
