//! Loops whose steps cannot be run again.

use adjoint::adjoint;

#[adjoint]
fn no_count(mut x: f64) -> f64 {
    #[checkpoint]
    for _ in 0..9 {
        x = x.sin();
    }
    x
}

#[adjoint]
fn unknown_length(mut x: f64) -> f64 {
    #[checkpoint(3)]
    while x > 0.5 {
        x = x.sin();
    }
    x
}

#[adjoint]
fn leaves_early(mut x: f64) -> f64 {
    #[checkpoint(3)]
    for _ in 0..9 {
        x = x.sin();
        if x < 0.5 {
            break;
        }
    }
    x
}

#[adjoint]
fn prints(mut x: f64) -> f64 {
    #[checkpoint(3)]
    for step in 0..9 {
        x = x.sin();
        println!("{step}");
    }
    x
}

#[adjoint]
fn calls_back(mut x: f64, step: impl Fn(f64) -> f64) -> f64 {
    #[checkpoint(3)]
    for _ in 0..9 {
        x = step(x);
    }
    x
}

#[adjoint]
fn endless(mut x: f64) -> f64 {
    #[checkpoint(3)]
    loop {
        x *= 0.5;
        if x < 1.0 {
            return x;
        }
    }
}

fn main() {}
