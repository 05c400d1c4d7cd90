//! Derivatives of plain `f64` code, written at compile time.

pub mod scalar;
