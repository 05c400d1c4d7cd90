//! Macros hide what they do with an active value.

use adjoint::adjoint;

macro_rules! square {
    ($x:expr) => {
        $x * $x
    };
}

#[adjoint]
fn own_macro(x: f64) -> f64 {
    square!(x)
}

#[adjoint]
fn through_text(x: f64) -> f64 {
    format!("{x}").parse().unwrap()
}

#[adjoint]
fn debugging(x: f64) -> f64 {
    dbg!(x)
}

fn main() {}
