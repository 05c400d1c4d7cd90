//! The compiler behind `#[adjoint]`.
