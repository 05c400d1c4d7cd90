//! Proofs that a name which got one of our rules is std's own, and not the user's.

use super::{Inert, Twin};

/// Compiles only for two names of one function.
#[inline(always)]
pub fn must_be_the_function_of_std<T>(_: &T, _: &T) {}

/// With these imported by a glob, a macro of the user's of the same name is an ambiguity.
pub mod std_macros {
    pub use std::{assert, matches, vec};
}

/// Compiles only for an iterator, and not for a collection with methods like an iterator's.
#[inline(always)]
pub fn iterator<T: Iterator>(iterator: T) -> T {
    iterator
}

/// What `as_ref`, `as_slice` and their kin leave as it is.
#[diagnostic::on_unimplemented(
    message = "this was taken for a method of a slice, a `Vec` or an `Option`, but it is not one",
    note = "to call a method of your own of this name, write `Type::method(value)`"
)]
pub trait Viewable {
    fn view(&self) {}
}

impl<T> Viewable for [T] {}
impl<T> Viewable for Vec<T> {}
impl<T> Viewable for Option<T> {}
impl<T, E> Viewable for Result<T, E> {}
impl<T, const N: usize> Viewable for [T; N] {}
impl<T: Viewable + ?Sized> Viewable for Inert<T> {}

pub struct NoMethodOfYoursHasThisName;

macro_rules! rivals {
    ($($name:ident($($argument:ty),*))*) => {
        /// On a `Vec` or an array, a method of the user's trait comes before the slice's. These come
        /// just after the user's, so a call gives their result only if the user has no such method.
        pub trait Rivals {
            $(fn $name(&mut self, $(_: $argument),*) -> NoMethodOfYoursHasThisName {
                NoMethodOfYoursHasThisName
            })*
        }
    };
}

rivals! {
    first() first_mut() last() last_mut() split_first() split_first_mut() split_last()
    split_last_mut() reverse() concat() as_flattened() to_vec() get(()) get_mut(()) split_at(()) split_at_mut(())
    contains(()) partition_point(()) binary_search_by(()) fill(()) fill_with(()) copy_from_slice(())
    clone_from_slice(()) swap_with_slice(()) rotate_left(()) rotate_right(()) sort_by(())
    sort_unstable_by(()) sort_by_key(()) sort_unstable_by_key(()) windows(()) chunks(())
    chunks_mut(()) chunks_exact(()) chunks_exact_mut(()) swap((), ()) copy_within((), ())
}

impl<T> Rivals for T {}

/// The user's type that a receiver's methods are looked up on.
pub trait Contested {
    type Primal;

    /// `call` is never run.
    fn contest(&self, _call: fn(Self::Primal) -> NoMethodOfYoursHasThisName) {}
}

impl<T: Twin> Contested for T {
    type Primal = T::Primal;
}

impl<T> Contested for [T] {
    type Primal = ();
}

impl<T> Contested for Inert<[T]> {
    type Primal = ();
}
