//! Trades: what the engine asks of one, and those built in.
//!
//! A trade lists what it observes and turns those numbers into a value today. It knows nothing of
//! the model that supplies them.

// Counted loops over indices are the form that the attribute turns into its fastest sweeps.
#![allow(clippy::needless_range_loop)]

pub(crate) mod barrier;
pub(crate) mod bermudan;
pub(crate) mod credit;
pub(crate) mod digital;
mod observation;
pub(crate) mod options;

use adjoint::{Differentiable, adjoint};

pub use observation::{Observable, Observation};

use crate::{Law, Position};

/// The arithmetic of a trade. Implement it under `#[adjoint]`, as plain `f64` code.
#[adjoint]
pub trait Payoff: Differentiable {
    /// The discounted value on one path. `seen` follows the order of [`Trade::observations`].
    fn value(&self, seen: &[f64]) -> f64;
}

/// What the engine must know of a trade before it simulates.
pub trait Trade: Payoff + Send + Sync + 'static {
    /// What the payoff looks at, and when.
    fn observations(&self) -> Vec<Observation>;

    /// How the payoff depends on what it looks at. This decides which estimators are valid.
    fn smoothness(&self) -> Smoothness;

    /// A continuous trade of the same value, whose payoff is this one's expectation over the last
    /// step when spots follow `law`. The method `conditional` prices it instead.
    fn conditional(&self, _law: Law) -> Option<Position> {
        None
    }
}

/// How a payoff depends on what it observes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Smoothness {
    /// It is twice differentiable, as a bond is.
    Smooth,
    /// It is continuous, but its slope jumps, as a call's does.
    Kinked,
    /// It jumps, as a digital does. The likelihood ratio and vibrato take it that the jumps lie in
    /// spots, fixings or default times, and not in discount factors.
    Discontinuous,
}
