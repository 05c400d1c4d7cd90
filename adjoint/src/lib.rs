//! Derivatives of plain `f64` code, written at compile time.

#[doc(hidden)]
pub mod rules;
pub mod scalar;
