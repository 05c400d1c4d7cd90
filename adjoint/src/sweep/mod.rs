//! Running sweeps by hand, on any [`Scalar`]: what a simulation engine builds on.
//!
//! For an annotated free function `f`, the attribute adds three functions that are generic over
//! the scalar `S`, followed by `f`'s own type and const parameters:
//!
//! - `f::value(&mut stack, args…)` computes the result and records nothing.
//! - `f::forward(&mut stack, args…)` also records what the reverse sweep needs.
//! - `f::backward(&mut stack, args and bars…, seed)` undoes the latest `forward` and adds to the adjoints.
//!
//! An active or varying argument is a reference to its [`Active`] form. `backward` takes each of those
//! again that is not `&mut`, and **it must hold the same values**, as they are read instead of
//! being recorded. Each active argument then has its `&mut` [`Bar`]. Passive ones are left out.
//!
//! ```
//! use adjoint::adjoint;
//! use adjoint::sweep::{Real, Stack, lift, zero_bar};
//!
//! #[adjoint]
//! fn area(sides: [f64; 2]) -> f64 {
//!     sides[0] * sides[1]
//! }
//!
//! let mut stack = Stack::<f64>::new();
//! let sides = lift::<_, f64>(&[2.0, 3.0]);
//! let mut sides_bar = zero_bar(&sides);
//! assert_eq!(area::forward(&mut stack, &sides), Ok(Real(6.0)));
//! area::backward(&mut stack, &sides, &mut sides_bar, Real(1.0));
//! assert_eq!(sides_bar, [Real(3.0), Real(2.0)]);
//! ```

mod lifted;
mod live;
pub(crate) mod pile;
mod real;
mod stack;

use std::fmt;

pub use lifted::Lifted;
pub use real::Real;
pub use stack::Stack;

use crate::__private::{Adjoint, Convert, Source, Twin};
use crate::scalar::Scalar;

/// `T` with every differentiated `f64` replaced by a [`Real`]. For a slice it is a `Vec`.
pub type Active<T, S> = <T as crate::Differentiable>::Twin<S>;

/// The adjoint of an [`Active`] value. A `Vec` of adjoints grows on demand.
pub type Bar<T, S> = <Active<T, S> as Twin>::Bar;

/// `value` as a constant in every lane. A slice becomes a `Vec`.
pub fn lift<T: Source + ?Sized, S: Scalar>(value: &T) -> T::Lifted<S> {
    value.to_lifted()
}

/// A zero adjoint of the same size as `value`.
pub fn zero_bar<T: Convert>(value: &T) -> T::Bar {
    let mut bar = T::Bar::zero();
    value.fit(&mut bar);
    bar
}

/// The lanes could not stay together. Clear the stack and run them one at a time, as `f64`.
///
/// No unannotated code has run by then, and a scalar with one lane never diverges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Diverged;

impl fmt::Display for Diverged {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("the lanes took different paths through the code")
    }
}

impl std::error::Error for Diverged {}
