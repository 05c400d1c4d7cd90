//! An active value cannot be passed where its derivative would be dropped.

use adjoint::adjoint;

#[adjoint]
fn scaled(x: f64, #[passive] factor: f64) -> f64 {
    x * factor
}

#[adjoint]
fn to_passive(x: f64) -> f64 {
    scaled(x, x)
}

#[adjoint]
fn shocked(x: f64, #[passive(varying)] draw: f64) -> f64 {
    x * draw
}

#[adjoint]
fn to_varying(x: f64) -> f64 {
    shocked(x, x)
}

#[adjoint]
fn to_a_passive_local(x: f64) -> f64 {
    #[passive]
    let square = x * x;
    square
}

#[adjoint]
fn overwrite(out: &mut f64, x: f64) {
    *out = x;
}

#[adjoint]
fn passive_output(x: f64) -> f64 {
    #[passive]
    let mut out = 0.0;
    overwrite(&mut out, x);
    out
}

#[adjoint]
fn weighted(x: f64, #[passive] weight: impl Fn(f64) -> f64) -> f64 {
    x * weight(1.0)
}

#[adjoint]
fn closure_to_passive(x: f64) -> f64 {
    weighted(x, |time| 0.5 * time)
}

fn main() {}
