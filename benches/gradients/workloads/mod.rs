//! The functions that are differentiated, each with its hand-written adjoint.
//!
//! A workload is a function of some inputs and of one sample: a path's draws, or a set of data.

mod asian;
mod basket;
mod libor;
mod mixture;
mod ode;

use std::slice::ChunksExact;

use aad::FloatLike;
use adjoint::Workspace;
use adjoint::scalar::Scalar;
use adjoint::sweep::{Diverged, Real, Stack};
use rand::SeedableRng;
use rand::rngs::SmallRng;
use rand_distr::{Distribution, StandardNormal};

pub use asian::Asian;
pub use basket::Basket;
pub use libor::Libor;
pub use mixture::Mixture;
pub use ode::Ode;

/// Takes the inputs and a sample, returns the value, and adds its gradient to the third argument.
pub trait Adjoint: FnMut(&[f64], &[f64], &mut [f64]) -> f64 + 'static {}
impl<F: FnMut(&[f64], &[f64], &mut [f64]) -> f64 + 'static> Adjoint for F {}

/// One function in every form that is timed. Gradients are added to, in the order of the inputs.
pub trait Workload: 'static {
    fn problem() -> Problem;

    fn plain(inputs: &[f64], sample: &[f64]) -> f64;

    /// The best adjoint that we can write, unless there is a `simplified` one. It keeps its memory.
    fn by_hand() -> impl Adjoint;

    /// An adjoint whose algebra no longer follows the function's statements.
    fn simplified() -> Option<impl Adjoint> {
        None::<fn(&[f64], &[f64], &mut [f64]) -> f64>
    }

    fn reverse(
        workspace: &mut Workspace,
        inputs: &[f64],
        sample: &[f64],
        gradient: &mut [f64],
    ) -> f64;

    /// The sum over `samples`, by one call of `grad_batch`.
    fn batch(inputs: &[f64], samples: ChunksExact<f64>, gradient: &mut [f64]) -> f64;

    /// `forward` and then `backward`.
    fn sweeps<S: Scalar>(
        stack: &mut Stack<S>,
        inputs: &[Real<S>],
        sample: &[Real<S>],
        bars: &mut [Real<S>],
    ) -> Result<Real<S>, Diverged>;

    /// The function again, generic as `aad` advises, with constants left as `f64` and off its tape.
    fn overloaded<T: FloatLike<f64>>(inputs: &[T], sample: &[f64]) -> T;
}

pub struct Problem {
    pub inputs: Vec<f64>,
    /// The number of samples.
    pub count: usize,
    data: Vec<f64>,
}

impl Problem {
    /// `count` samples, each of `width` standard normal draws.
    fn new(inputs: Vec<f64>, count: usize, width: usize) -> Self {
        let draws = StandardNormal.sample_iter(SmallRng::seed_from_u64(1));
        let data = draws.take(count * width).collect();
        Self {
            inputs,
            count,
            data,
        }
    }

    /// The first `count` samples.
    pub fn samples(&self, count: usize) -> ChunksExact<'_, f64> {
        let width = self.data.len() / self.count;
        self.data[..count * width].chunks_exact(width)
    }
}

pub fn add(sums: &mut [f64], terms: impl IntoIterator<Item = f64>) {
    sums.iter_mut()
        .zip(terms)
        .for_each(|(sum, term)| *sum += term);
}

/// `values` cut after `first` entries and again after `second` more.
fn split<T>(values: &[T], [first, second]: [usize; 2]) -> (&[T], &[T], &[T]) {
    let (head, rest) = values.split_at(first);
    let (middle, tail) = rest.split_at(second);
    (head, middle, tail)
}

fn split_mut<T>(values: &mut [T], [first, second]: [usize; 2]) -> (&mut [T], &mut [T], &mut [T]) {
    let (head, rest) = values.split_at_mut(first);
    let (middle, tail) = rest.split_at_mut(second);
    (head, middle, tail)
}

/// Adds up the results of `grad_batch` for a function whose inputs are three slices.
fn total(results: Vec<(f64, impl Into<[Vec<f64>; 3]>)>, gradient: &mut [f64]) -> f64 {
    let mut sum = 0.0;
    for (value, parts) in results {
        sum += value;
        let mut start = 0;
        for part in parts.into() {
            add(&mut gradient[start..], part.iter().copied());
            start += part.len();
        }
    }
    sum
}
