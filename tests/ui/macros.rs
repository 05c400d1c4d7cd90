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
fn through_an_error(x: f64) -> Result<f64, String> {
    Err(format!("{}", 2.0 * x))
}

#[adjoint]
fn debugging(x: f64) -> f64 {
    dbg!(x)
}

fn main() {}
