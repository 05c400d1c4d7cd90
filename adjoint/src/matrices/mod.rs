//! nalgebra's owned vectors and matrices as active values.
//!
//! A matrix's twin is a matrix of [`Real`](crate::sweep::Real)s. Operators, and the annotated
//! traits that stand in for nalgebra's methods, all end in a [`rule::Rule`]: a hand-written pair
//! of sweeps that records whole matrices, not the steps of an algorithm.

// Generated code must be able to name these items, but they are no part of the public API.
#![allow(missing_docs)]

mod arithmetic;
mod cholesky;
mod constructors;
mod decomposition;
mod determinant;
mod elimination;
mod methods;
mod operators;
mod rearrange;
mod rule;
mod triangular;
mod twin;
mod view;

pub use constructors::*;
pub use methods::*;
