//! Uses of iterators that have no loop to become.

use adjoint::adjoint;

use std::collections::VecDeque;

#[adjoint]
fn mutable_adaptor(x: &[f64]) -> f64 {
    let mut positive = x.iter().filter(|x| **x > 0.0);
    *positive.next().unwrap()
}

#[adjoint]
fn lent(x: &[f64]) -> f64 {
    let (mut items, mut total) = (x.iter(), 0.0);
    for item in &mut items {
        total += item;
    }
    total
}

#[adjoint]
fn partly_consumed(x: &[f64]) -> f64 {
    let mut items = x.iter();
    items.find(|x| **x > 0.0);
    items.sum()
}

#[adjoint]
fn other_collection(x: &[f64]) -> f64 {
    let (doubles, _): (Vec<f64>, Vec<f64>) = x.iter().map(|x| (x + x, *x)).collect();
    doubles[0]
}

#[adjoint]
fn no_rule(x: &[f64]) -> f64 {
    *x.iter().peekable().last().unwrap()
}

#[adjoint]
fn stored(x: &[f64]) -> f64 {
    let passes = [x.iter()];
    passes.len() as f64
}

#[adjoint]
fn queue(x: &[f64]) -> f64 {
    let queue: VecDeque<f64> = x.iter().copied().collect();
    queue[0]
}

#[adjoint]
fn reordered_effects(x: &[f64]) -> f64 {
    let mut seen = 0.0;
    let late = x.iter().filter(|x| {
        seen += **x;
        seen > 1.0
    });
    x.iter().zip(late).map(|(a, b)| a * b).sum()
}

fn advance<T>(_: &mut T) {}

#[adjoint]
fn lent_to_a_function(x: &[f64]) -> f64 {
    advance(&mut x.iter());
    x[0]
}

#[adjoint]
fn as_a_bound(x: &[f64]) -> f64 {
    let _range = x.iter()..;
    x[0]
}

fn main() {}
