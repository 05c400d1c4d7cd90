//! Derivatives of plain `f64` code, written at compile time.
//!
//! ```
//! use adjoint::adjoint;
//!
//! #[adjoint]
//! fn energy(stiffness: f64, x: &[f64]) -> f64 {
//!     x.windows(2).map(|pair| 0.5 * stiffness * (pair[1] - pair[0]).powi(2)).sum()
//! }
//!
//! let (value, (by_stiffness, by_x)) = energy::grad(2.0, &[0.0, 1.0, 3.0]);
//! assert_eq!((value, by_stiffness, by_x), (5.0, 2.5, vec![-2.0, -2.0, 4.0]));
//! ```

// Generated code names this crate by its absolute path, here too.
extern crate self as adjoint;

#[doc(hidden)]
#[path = "generated/mod.rs"]
pub mod __private;
mod check;
mod differentiable;
#[cfg(feature = "nalgebra")]
mod matrices;
#[doc(hidden)]
pub mod rules;
pub mod scalar;
pub mod special;
pub mod sweep;
mod workspace;

pub use adjoint_macro::{Differentiable, adjoint};
pub use check::{Check, CheckRow};
pub use differentiable::Differentiable;
pub use workspace::Workspace;

/// Returns `value`, which annotated code from then on treats as a constant.
///
/// This is how a value computed from an active variable reaches unannotated code.
pub fn detach<T>(value: T) -> T {
    value
}

/// Lets generated code tell [`detach()`] from a user's function of the same name.
#[doc(hidden)]
#[allow(non_camel_case_types)]
pub enum detach {}

impl detach {
    #[doc(hidden)]
    pub fn __is_from_adjoint() {}
}

/// The manual's snippets are tests.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
#[doc = include_str!("../../docs/attribute.md")]
#[doc = include_str!("../../docs/rules.md")]
struct Manual;
