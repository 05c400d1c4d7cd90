//! An active value cannot be kept in a passive field.

use adjoint::{Differentiable, adjoint};

#[derive(Differentiable)]
struct Bond {
    rate: f64,
    #[passive]
    notional: f64,
}

#[adjoint]
fn built(x: f64) -> f64 {
    let bond = Bond {
        rate: x,
        notional: x,
    };
    bond.rate * bond.notional
}

#[adjoint]
fn assigned(bond: &mut Bond) {
    bond.notional = bond.rate;
}

#[adjoint]
fn updated(bond: &mut Bond) {
    bond.notional *= bond.rate;
}

#[adjoint]
fn lent(bond: &mut Bond) {
    double(&mut bond.notional);
}

#[adjoint]
fn double(x: &mut f64) {
    *x *= 2.0;
}

fn main() {}
