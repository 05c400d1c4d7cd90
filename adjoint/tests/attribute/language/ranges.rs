//! Ranges as values: held in variables, and asked what they contain.

use std::ops::Range;

use adjoint::adjoint;

const X: [f64; 6] = [0.3, 1.7, -0.8, 2.4, 0.9, -1.3];

against_differences! {
    held_in_variables at super::X;
    given_as_parameters at super::X;
    checked_subslices at super::X;
    containment at super::X;
}

#[adjoint]
fn weighted(values: &[f64]) -> f64 {
    values
        .iter()
        .fold(0.1, |sum, value| 0.7 * sum + value * value)
}

#[adjoint]
fn held_in_variables(x: &[f64]) -> f64 {
    let (middle, closed, tail) = (1..x.len() - 1, 0..=2, 4..);
    let mut v = x.to_vec();
    v[closed.clone()].reverse();
    v.extend_from_within(tail.clone());
    let drained: f64 = v.drain(closed).product();
    let looped: f64 = middle.clone().map(|i| x[i].sin()).sum();
    weighted(&x[middle]) * weighted(&x[tail]) + drained * weighted(&v) + looped
}

#[adjoint]
fn by_blocks(x: &[f64], blocks: &[Range<usize>], last: Range<usize>) -> f64 {
    let mut total = weighted(&x[last]);
    for block in blocks {
        total *= weighted(&x[block.clone()]);
    }
    total
}

#[adjoint]
fn given_as_parameters(x: &[f64]) -> f64 {
    by_blocks(x, &[0..2, 1..4], 3..6)
}

#[adjoint]
fn checked_subslices(x: &[f64]) -> f64 {
    let mut v = x.to_vec();
    if let Some(part) = v.get_mut(1..3) {
        part[1] *= part[0];
    }
    let beyond = v.get(4..9).map_or(x[0], weighted);
    let (left, right) = v.split_at_checked(2).unwrap();
    weighted(v.get(..=2).unwrap()) * beyond + left[1] * right[0]
}

#[adjoint]
fn containment(x: &[f64]) -> f64 {
    let (band, mut total) = (0.5..2.0, 0.0);
    for value in x {
        if (0.0..1.0).contains(value) {
            total += value * value;
        }
        if (x[2]..=x[1]).contains(&(0.9 * value)) || (2.0..).contains(value) {
            total += value.sin();
        }
        if band.contains(value) {
            total *= value;
        }
    }
    total
}
