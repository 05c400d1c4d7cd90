//! Everything that only generated code needs. None of it is covered by the compatibility promise.
//!
//! The macro sees no types, so each question about one is put to a trait here. Where the answer
//! differs for a passive field, an inherent method of [`Inert`] or [`Sink`] shadows the trait's.

#![allow(missing_docs, non_snake_case)]

mod access;
mod bar;
mod batch;
mod call;
mod checkpoint;
mod control;
mod custom;
mod discrete;
mod entry;
mod fallible;
mod floats;
mod haste;
mod identity;
mod inert;
mod kept;
mod narrow;
mod operator;
mod pass;
pub mod shadowed;
mod sorter;
mod source;
mod tuples;
mod twin;

pub use access::*;
pub use adjoint_macro::this_function_needs_the_adjoint_attribute;
pub use bar::*;
pub use batch::*;
pub use call::*;
pub use checkpoint::*;
pub use control::*;
pub use custom::*;
pub use discrete::*;
pub use entry::*;
pub use fallible::*;
pub use floats::Floats;
pub use haste::*;
pub use identity::*;
pub use inert::*;
pub use kept::*;
pub use operator::*;
pub use pass::*;
pub use sorter::Sorter;
pub use source::*;
pub use twin::*;

pub use crate::differentiable::Mismatch;
pub use crate::scalar::{Complex, Dual, Lanes, Mask, Scalar};
pub use crate::sweep::pile::Frames;
pub use crate::sweep::{Active, Bar, Diverged, Lifted, Real, Stack};
pub use crate::{Differentiable, rules};

/// The traits whose methods generated code calls.
pub mod prelude {
    pub use super::{
        Accumulate as _, Keep as _, Lend as _, Lift as _, NoPayload as _, Payload as _, Read as _,
        Shape as _, Variants as _,
    };
}
