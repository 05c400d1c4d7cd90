//! The function and its sweeps must call the same method.

use adjoint::{Differentiable, adjoint};

#[adjoint]
trait Shape {
    fn area(&self) -> f64;

    fn weight(&self) -> f64 {
        2.0 * self.area()
    }
}

#[derive(Differentiable)]
struct Square(f64);

impl Square {
    fn weight(&self) -> f64 {
        self.0
    }
}

#[adjoint]
impl Shape for Square {
    fn area(&self) -> f64 {
        self.0 * self.0
    }
}

#[derive(Differentiable)]
struct Strip<const N: usize>([f64; N]);

impl<const N: usize> Strip<N> {
    fn area(&self) -> f64 {
        self.0[1]
    }
}

#[adjoint]
impl<const N: usize> Shape for Strip<N> {
    fn area(&self) -> f64 {
        self.0[0]
    }
}

#[derive(Differentiable)]
struct Disc(f64);

#[adjoint]
impl Disc {
    fn area(self) -> f64 {
        self.0
    }
}

#[adjoint]
impl Shape for Disc {
    fn area(&self) -> f64 {
        3.0 * self.0 * self.0
    }
}

trait Doubling {
    fn exp(self) -> f64;
}

impl Doubling for &f64 {
    fn exp(self) -> f64 {
        2.0 * self
    }
}

#[adjoint]
fn on_references(x: &[f64]) -> f64 {
    x.iter().map(|x| x.exp()).sum()
}

trait Consuming {
    fn size(self) -> f64;
}

#[derive(Differentiable)]
struct Line(f64);

impl Consuming for Line {
    fn size(self) -> f64 {
        2.0 * self.0
    }
}

#[adjoint]
impl Line {
    fn size(&self) -> f64 {
        self.0
    }
}

#[adjoint]
fn by_value(line: Line) -> f64 {
    line.size()
}

fn main() {}
