use adjoint::adjoint;

#[adjoint]
fn conditional(x: f64) -> f64 {
    let mut y = x;
    #[cfg(any())]
    {
        y *= 2.0;
    }
    y *= x;
    y
}

#[allow(non_upper_case_globals)]
const one: usize = 1;

#[adjoint]
fn constant_in_lower_case(x: f64, n: usize) -> f64 {
    match n {
        one => x,
        _ => x * x,
    }
}

#[adjoint]
fn range_in_a_variable(x: &mut Vec<f64>) -> f64 {
    let head = 0..2;
    x.drain(head).sum()
}

fn main() {}
