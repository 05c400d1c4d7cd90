//! Code in which the sweeps would see a change that the function does not, or miss one.

use std::collections::BTreeSet;

use adjoint::{Differentiable, adjoint};

#[derive(Clone, Copy, Differentiable)]
struct Level(f64);

#[adjoint]
impl Level {
    fn times(self, factor: f64) -> f64 {
        self.0 * factor
    }

    fn double(&mut self) -> f64 {
        self.0 *= 2.0;
        self.0
    }
}

#[adjoint]
fn receiver_assigned(mut level: Level) -> f64 {
    level.times({
        level.0 += 1.0;
        level.0
    })
}

#[adjoint]
fn receiver_lent(mut level: Level) -> f64 {
    level.times(level.double())
}

#[adjoint]
fn copied_state(x: &[f64]) -> f64 {
    let mut product = 1.0;
    let running = move |x: &f64| {
        product *= x;
        product
    };
    x.iter().map(running).sum()
}

#[adjoint]
fn cut_and_reversed(x: &[f64]) -> f64 {
    let mut product = 1.0;
    x.iter().map(|x| product *= x).take(2).rev().count();
    product
}

#[adjoint]
fn length_of_effects(x: &[f64], steps: Vec<usize>) -> f64 {
    let mut product = 1.0;
    let len = steps.into_iter().map(|i| product *= x[i]).len();
    product * len as f64
}

#[adjoint]
fn taken_from_a_view(x: f64) -> f64 {
    let mut held = Some(x);
    *held.as_mut().take().unwrap() * held.unwrap()
}

#[adjoint]
fn into_a_set(x: &[f64]) -> f64 {
    x[0] * x.iter().map(|&x| x > 0.0).collect::<BTreeSet<_>>().len() as f64
}

struct Compensated(f64);

impl std::iter::Sum<f64> for Compensated {
    fn sum<I: Iterator<Item = f64>>(items: I) -> Self {
        Self(items.sum())
    }
}

#[adjoint]
fn into_an_own_type(x: &[f64]) -> f64 {
    let _total: Compensated = x.iter().copied().sum();
    x[0]
}

fn main() {}
