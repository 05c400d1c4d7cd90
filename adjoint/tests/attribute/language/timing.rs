//! Values that the sweeps could read too late or too often, where the function reads them once.

use std::cell::Cell;

use adjoint::{Differentiable, adjoint};

const X: [f64; 4] = [0.3, 1.7, -0.8, 2.4];

against_differences! {
    next_is_read_at_once at super::X;
    length_runs_no_closure at super::X;
    keys_are_computed_once at super::X;
    arrays_are_mapped_by_value at super::X;
    passive_operands_are_read_in_order at super::X;
    passive_values_change_behind_references at super::X;
    parts_of_a_tuple_have_their_written_types at super::X;
    items_are_copies at super::X;
    guards_end_with_their_block at super::X;
    a_lent_closure_keeps_its_state at super::X;
    a_receiver_may_be_read_in_its_arguments at super::X;
}

#[adjoint]
fn next_is_read_at_once(x: &[f64]) -> f64 {
    let (mut v, mut scale) = (x.to_vec(), x[1]);
    let first = v.iter().copied().next();
    let scaled = x.iter().map(|x| x * scale).next();
    let _unused = x.iter().map(|x| scale *= x).next();
    v[0] = 9.0;
    first.unwrap() * v[0] + scaled.unwrap() * scale
}

#[adjoint]
fn length_runs_no_closure(x: &[f64]) -> f64 {
    let mut product = x[0];
    let len = x.iter().map(|x| product *= x).len();
    product * len as f64
}

#[adjoint]
fn keys_are_computed_once(x: &[f64]) -> f64 {
    let mut seen = 1.0;
    let largest = x.iter().max_by_key(|&&x| {
        seen *= x;
        x as i64
    });
    largest.unwrap() * seen + x.iter().min_by_key(|&&x| x as i64).unwrap()
}

#[adjoint]
fn arrays_are_mapped_by_value(x: &[f64]) -> f64 {
    let mut pair = [x[0], x[1]];
    let old = pair.map(|item| {
        pair[1] *= item;
        item
    });
    old[1] + pair[1]
}

#[adjoint]
fn passive_operands_are_read_in_order(x: &[f64]) -> f64 {
    let (mut last, mut row, table) = (2.0, 0, [[1.0, 2.0], [3.0, 4.0]]);
    let chained = x.iter().copied().chain([last]);
    last = 5.0;
    let entry = table[row][{
        row += 1;
        usize::from(x[1] > 0.0)
    }];
    let mut step = || {
        row += 1;
        x[0] > 1.0
    };
    let mut tries = 0;
    let chosen = match tries + 2 {
        2 if {
            tries += 1;
            step()
        } =>
        {
            x[1]
        }
        2 => x[2],
        _ => x[3],
    };
    chained.product::<f64>() * last + entry * chosen * f64::from(tries)
}

#[adjoint]
fn passive_values_change_behind_references(x: &[f64]) -> f64 {
    let (mut count, mut bases, mut total) = (0_usize, [1.0_f64, 2.0], 0.0);
    let counter = &mut count;
    *counter += 1;
    let &mut index = counter;
    for base in &mut bases {
        *base += 1.0;
        total += base.powf(x[index]);
    }
    total
}

#[adjoint]
fn parts_of_a_tuple_have_their_written_types(x: &[f64]) -> f64 {
    let (single, y): (f32, f64) = (0.1, x[0]);
    let tenth = |x: f64| -> (f32, f64) { (0.1, x) };
    let (other, z) = tenth(x[1]);
    f64::from(single) * y + f64::from(other) * z
}

#[adjoint]
#[allow(clippy::toplevel_ref_arg)]
fn items_are_copies(x: &[f64]) -> f64 {
    let (mut v, mut total) = (x.to_vec(), 0.0);
    v[0] *= 2.0;
    for ref mut item in v.iter().copied() {
        *item *= 3.0;
        total += *item;
    }
    total * v[1]
}

struct Doubling<'a>(&'a Cell<f64>);

impl<'a> Doubling<'a> {
    fn new(scale: &'a Cell<f64>) -> Self {
        Self(scale)
    }
}

impl Drop for Doubling<'_> {
    fn drop(&mut self) {
        self.0.set(2.0 * self.0.get());
    }
}

#[adjoint]
fn guards_end_with_their_block(x: &[f64]) -> f64 {
    let scale = Cell::new(1.0);
    let first = {
        let _guard = Doubling::new(&scale);
        x[0] * scale.get()
    };
    let second = {
        let _guard = Doubling(&scale);
        x[1] * scale.get()
    };
    (first + second) * scale.get()
}

#[adjoint]
fn twice(mut f: impl FnMut(f64) -> f64, x: f64) -> f64 {
    f(x) + f(x)
}

#[adjoint]
fn a_lent_closure_keeps_its_state(x: &[f64]) -> f64 {
    let mut product = x[0];
    let mut multiply = move |by: f64| {
        product *= by;
        product
    };
    twice(&mut multiply, x[1]) + multiply(x[2]) + product
}

#[derive(Clone, Copy, Differentiable)]
struct Level(f64);

#[adjoint]
impl Level {
    fn squared(&self) -> f64 {
        self.0 * self.0
    }

    fn raise(&mut self, by: f64) -> f64 {
        self.0 += by;
        self.0
    }
}

#[adjoint]
fn a_receiver_may_be_read_in_its_arguments(x: &[f64]) -> f64 {
    let mut levels = (Level(x[0]), Level(x[1]));
    levels.0.raise(levels.0.squared());
    levels.0.raise(levels.1.raise(x[2])) * levels.1.0
}
