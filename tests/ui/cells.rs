//! Cells, collections and text cannot carry an active value out of sight.

use adjoint::adjoint;

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

thread_local!(static LAST: Cell<f64> = const { Cell::new(0.0) });

#[adjoint]
fn new_cell(x: f64) -> f64 {
    Cell::new(x).get()
}

#[adjoint]
fn set_cell(x: f64, #[passive] cell: &Cell<f64>) -> f64 {
    cell.set(x);
    cell.get()
}

#[adjoint]
fn borrowed_cell(x: f64, #[passive] cell: &RefCell<f64>) -> f64 {
    *cell.borrow_mut() = x;
    *cell.borrow()
}

#[adjoint]
fn thread_local(x: f64) -> f64 {
    LAST.set(x);
    LAST.get()
}

#[adjoint]
fn map(x: f64) -> f64 {
    let mut map = HashMap::new();
    map.insert(1, x);
    map[&1]
}

#[adjoint]
fn text(x: f64) -> f64 {
    x.to_string().parse().unwrap()
}

#[adjoint]
fn beside_a_cell(x: f64) -> f64 {
    let pairs = [(x, Cell::new(1.0))];
    pairs[0].0
}

fn main() {}
