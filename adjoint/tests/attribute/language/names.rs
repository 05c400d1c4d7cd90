//! Methods that share a name, where the sweeps find the one that the function calls.

use adjoint::{Differentiable, adjoint};

against_differences! {
    inherent_and_traits at [0.7, 1.3];
    trait_of_floats at [0.7, 1.3];
}

mod shapes {
    use adjoint::adjoint;

    #[adjoint]
    pub trait Shape {
        fn size(&self) -> f64;
    }
}

#[adjoint]
trait Load {
    fn size(&self) -> f64;
}

#[derive(Clone, Differentiable)]
struct Square(f64);

#[adjoint]
impl Square {
    fn size(&self) -> f64 {
        self.0.sin()
    }
}

#[adjoint]
impl shapes::Shape for Square {
    fn size(&self) -> f64 {
        self.0 * self.0
    }
}

#[adjoint]
impl Load for Square {
    fn size(&self) -> f64 {
        self.0.exp()
    }
}

#[adjoint]
fn load<T: Load + Differentiable>(load: &T) -> f64 {
    load.size()
}

#[adjoint]
fn inherent_and_traits(x: &[f64]) -> f64 {
    let square = Square(x[0] * x[1]);
    square.clone().size() + x[0] * <Square as shapes::Shape>::size(&square) + load(&square)
}

type Number = f64;

#[adjoint]
trait Squash {
    fn tanh(self) -> f64;
}

#[adjoint]
impl Squash for Number {
    fn tanh(self) -> f64 {
        self / (1.0 + self * self)
    }
}

#[adjoint]
fn squashed<T: Squash + Differentiable>(value: T) -> f64 {
    value.tanh()
}

#[adjoint]
fn trait_of_floats(x: &[f64]) -> f64 {
    squashed(x[0]) * x[1].tanh()
}
