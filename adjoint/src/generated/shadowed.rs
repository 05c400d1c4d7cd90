//! Methods of std that a type of the user's may have too.
//!
//! Where a receiver's type is spelt by a name, it may be an alias of `f64` or the user's own type.
//! Such calls go through method resolution, and land here unless the user's method comes first.

#[cfg(feature = "nalgebra")]
pub use crate::matrices::*;
use crate::{Differentiable, adjoint};

macro_rules! float_methods {
    ($($name:ident($($argument:ident: $type:ty),*))*) => {
        #[adjoint]
        pub trait FloatMethods {
            $(fn $name(self, $($argument: $type),*) -> f64;)*
        }

        #[adjoint]
        impl FloatMethods for f64 {
            $(fn $name(self, $($argument: $type),*) -> f64 {
                f64::$name(self, $($argument),*)
            })*
        }
    };
}

float_methods! {
    abs() sqrt() exp() ln() sin() cos() tanh() recip() floor() round() signum()
    powi(n: i32) powf(n: f64) max(other: f64) min(other: f64) clamp(low: f64, high: f64)
    midpoint(other: f64)
}

#[adjoint]
pub trait SequenceMethods<T: Differentiable> {
    fn len(&self) -> usize;
    fn is_empty(&self) -> bool;
    fn fill(&mut self, value: T)
    where
        T: Clone;
    fn swap(&mut self, i: usize, j: usize);
    fn reverse(&mut self);
    fn first(&self) -> Option<&T>;
    fn last(&self) -> Option<&T>;
    fn get(&self, i: usize) -> Option<&T>;
}

macro_rules! sequence_methods {
    ($([$($generics:tt)*] $sequence:ty),*) => {$(
        #[adjoint]
        impl<T: Differentiable, $($generics)*> SequenceMethods<T> for $sequence {
            fn len(&self) -> usize {
                self[..].len()
            }

            fn is_empty(&self) -> bool {
                self[..].is_empty()
            }

            fn fill(&mut self, value: T)
            where
                T: Clone,
            {
                self[..].fill(value);
            }

            fn swap(&mut self, i: usize, j: usize) {
                self[..].swap(i, j);
            }

            fn reverse(&mut self) {
                self[..].reverse();
            }

            fn first(&self) -> Option<&T> {
                self[..].first()
            }

            fn last(&self) -> Option<&T> {
                self[..].last()
            }

            fn get(&self, i: usize) -> Option<&T> {
                self[..].get(i)
            }
        }
    )*};
}
sequence_methods!([] Vec<T>, [const N: usize] [T; N]);

#[adjoint]
pub trait VecMethods<T: Differentiable> {
    fn push(&mut self, value: T);
    fn pop(&mut self) -> Option<T>;
    fn clear(&mut self);
}

#[adjoint]
impl<T: Differentiable> VecMethods<T> for Vec<T> {
    fn push(&mut self, value: T) {
        self.push(value);
    }

    fn pop(&mut self) -> Option<T> {
        self.pop()
    }

    fn clear(&mut self) {
        self.clear();
    }
}
