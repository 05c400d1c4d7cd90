//! Code whose meaning the attribute cannot read from its spelling.

use adjoint::adjoint;

#[adjoint]
fn conditional(mut x: f64) -> f64 {
    #[cfg(any())]
    {
        x *= x;
    }
    x
}

#[allow(non_upper_case_globals)]
const one: usize = 1;

#[adjoint]
fn constant_in_lower_case(x: f64) -> f64 {
    match x as usize {
        one => x * x,
        _ => x,
    }
}

fn main() {}
