//! Every kind of item that the attribute and the derive take, public and private.

use adjoint::{Differentiable, adjoint};

/// A struct with a passive field.
#[derive(Clone, Debug, Differentiable)]
pub struct Spring {
    /// Force for each unit of stretch.
    pub stiffness: f64,
    rest: Vec<f64>,
    #[passive]
    turns: u32,
}

/// A generic tuple struct.
#[derive(Clone, Copy, Debug, Differentiable)]
pub struct Point<const N: usize>(pub [f64; N]);

/// An enum with each form of variant.
#[derive(Clone, Copy, Debug, Differentiable)]
pub enum Load {
    /// No load.
    Free,
    /// A constant force.
    Constant(f64),
    /// A force that grows.
    Ramp {
        /// Its growth.
        slope: f64,
    },
}

/// A trait with a default method.
#[adjoint]
pub trait Potential: Differentiable {
    /// The energy at `x`.
    fn energy(&self, x: f64) -> f64;

    /// The work done between two positions.
    fn work(&self, from: f64, to: f64) -> f64 {
        self.energy(to) - self.energy(from)
    }
}

#[adjoint]
impl Potential for Spring {
    fn energy(&self, x: f64) -> f64 {
        self.stiffness * (x - self.rest[0]).powi(2) * f64::from(self.turns)
    }
}

#[adjoint]
impl Spring {
    /// A method that changes its receiver.
    pub fn soften(&mut self, by: f64) {
        self.stiffness /= by;
    }
}

#[adjoint]
impl std::ops::Mul<f64> for Point<2> {
    type Output = Self;

    fn mul(self, by: f64) -> Self {
        Self([self.0[0] * by, self.0[1] * by])
    }
}

/// A generic function with a passive parameter.
#[adjoint]
#[must_use]
pub fn total_work<P: Potential>(potential: &P, load: Load, #[passive] path: &[f64]) -> f64 {
    let force = match load {
        Load::Free => return 0.0,
        Load::Constant(force) => force,
        Load::Ramp { slope } => slope * path[0],
    };
    let work: f64 = path
        .windows(2)
        .map(|step| potential.work(step[0], step[1]))
        .sum();
    force * repeated(|x| x.sin() * force, work)
}

#[adjoint]
fn repeated(step: impl Fn(f64) -> f64, start: f64) -> f64 {
    step(step(start))
}

/// A function with no result, and a checkpointed loop.
#[adjoint]
pub fn relax(state: &mut [f64], #[passive(varying)] noise: f64, steps: usize) {
    #[checkpoint(4)]
    for _ in 0..steps {
        state[0] += noise * softplus(state[1]) * square_root(state[0]);
    }
}

#[adjoint(tangent = softplus_tangent)]
fn softplus(x: f64) -> f64 {
    x.exp().ln_1p()
}

#[adjoint]
fn softplus_tangent(x: f64, dx: f64) -> f64 {
    dx / (1.0 + (-x).exp())
}

#[adjoint(root_of = excess)]
fn square_root(x: f64) -> f64 {
    (0..40).fold(1.0, |root, _| f64::midpoint(root, x / root))
}

#[adjoint]
fn excess(root: f64, x: f64) -> f64 {
    root * root - x
}
