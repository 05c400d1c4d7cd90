//! Expressions that would lose a derivative. All of a function's errors come at once.

use adjoint::adjoint;

#[adjoint]
fn casts(x: f64) -> f64 {
    let narrow = x as f32;
    let bits = x.to_bits();
    f64::from(narrow) + f64::from_bits(bits)
}

#[adjoint]
fn pointers(x: f64) -> f64 {
    let cast = &x as *const f64;
    let raw = &raw const x;
    unsafe { *cast + *raw + x }
}

#[adjoint]
fn future(x: f64) -> f64 {
    let _later = async { x };
    x
}

#[adjoint]
fn boxed(x: f64) -> f64 {
    *Box::new(x)
}

#[adjoint]
fn inner_item(x: f64) -> f64 {
    if x > 0.0 {
        const TWO: f64 = 2.0;
        TWO * x
    } else {
        x
    }
}

#[adjoint]
fn active_error(x: f64) -> Result<f64, f64> {
    Err(x)
}

#[adjoint]
fn active_range(x: f64) -> f64 {
    let band = 0.0..x;
    band.end
}

#[adjoint]
fn own_static(x: f64) -> f64 {
    static SCALE: f64 = 2.0;
    SCALE * x
}

#[adjoint]
fn function_pointer(x: f64, #[passive] g: fn(f64) -> f64) -> f64 {
    g(x)
}

fn __adjoint_mine(x: f64) -> f64 {
    x
}

#[adjoint]
fn reserved_name(x: f64) -> f64 {
    __adjoint_mine(x)
}

fn main() {}
