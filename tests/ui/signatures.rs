//! Signatures that cannot be differentiated.

use adjoint::adjoint;

#[adjoint]
async fn asynchronous(x: f64) -> f64 {
    x
}

#[adjoint]
unsafe fn unchecked(x: f64) -> f64 {
    x
}

#[adjoint]
fn opaque_result(x: f64) -> impl Iterator<Item = f64> {
    std::iter::once(x)
}

#[adjoint]
fn mutable_result(x: &mut [f64]) -> &mut f64 {
    &mut x[0]
}

#[adjoint]
fn varying_output(x: f64, #[passive(varying)] z: &mut [f64]) -> f64 {
    x * z[0]
}

trait Curve {}

#[adjoint]
fn behind_dyn(x: f64, _curve: &dyn Curve) -> f64 {
    x
}

#[adjoint]
fn pointer(x: f64, _p: *const f64) -> f64 {
    x
}

#[adjoint]
fn nested_mutable(_out: Option<&mut f64>, then: impl Fn(f64) -> f64) -> f64 {
    then(1.0)
}

#[adjoint]
fn misspelt(x: f64, #[passive(constant)] k: f64) -> f64 {
    x * k
}

fn main() {}
