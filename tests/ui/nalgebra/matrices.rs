//! What nalgebra has, and active matrices do not.

use adjoint::adjoint;
use nalgebra::{DMatrix, DVector, Point3};

#[adjoint]
fn other_decomposition(m: &DMatrix<f64>) -> f64 {
    m.clone().qr().r()[(0, 0)]
}

#[adjoint]
fn mutable_view(m: &mut DMatrix<f64>) {
    m.column_mut(0)[0] = 1.0;
}

#[adjoint]
fn point(p: Point3<f64>) -> f64 {
    p.x
}

#[adjoint]
fn passive_view(v: &DVector<f64>, #[passive] m: &DMatrix<f64>) -> f64 {
    v.dot(&m.column(0))
}

#[adjoint]
fn storage(v: &DVector<f64>) -> DVector<f64> {
    let doubled = v * 2.0;
    println!("{:?}", doubled.data);
    doubled
}

fn main() {}
