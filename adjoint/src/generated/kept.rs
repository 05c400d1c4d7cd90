//! Copies of the passive variables that a checkpointed loop uses, for its steps to run again on.

use std::borrow::{Borrow, BorrowMut};

/// A passive variable that a checkpointed loop reads. If it is a reference, the target is copied.
pub struct Passively<'a, T>(pub &'a T);

pub struct KeptValue<T>(T);
pub struct KeptTarget<T: ToOwned + ?Sized>(T::Owned);

impl<T: ToOwned + ?Sized> Passively<'_, &T> {
    pub fn __keep(&self) -> KeptTarget<T> {
        KeptTarget(T::to_owned(self.0))
    }
}

pub trait Keep {
    type Kept;
    fn __keep(&self) -> Self::Kept;

    /// Its part of a snapshot.
    fn __changing(&self) -> Unchanging {
        Unchanging
    }
}

impl<T: Clone> Keep for Passively<'_, T> {
    type Kept = KeptValue<T>;

    fn __keep(&self) -> KeptValue<T> {
        KeptValue(self.0.clone())
    }
}

impl<T: Clone> KeptValue<T> {
    pub fn view(&self) -> T {
        self.0.clone()
    }
}

impl<T: ToOwned + ?Sized> KeptTarget<T> {
    pub fn view(&self) -> &T {
        self.0.borrow()
    }
}

pub struct KeptMutable<T: ToOwned + ?Sized>(T::Owned);

/// The loop may change what a `&mut` points to, so each snapshot has a copy.
impl<T: Overwrite + ?Sized> Passively<'_, &mut T> {
    pub fn __keep(&self) -> KeptMutable<T> {
        KeptMutable(T::to_owned(self.0))
    }

    pub fn __changing(&self) -> Changing<T::Owned> {
        Changing(T::to_owned(self.0))
    }
}

impl<T: Overwrite + ?Sized> KeptMutable<T> {
    pub fn view(&mut self) -> &mut T {
        self.0.borrow_mut()
    }
}

pub trait Overwrite: ToOwned<Owned: BorrowMut<Self>> {
    fn overwrite(&mut self, other: &Self);
}

impl<T: Clone> Overwrite for T {
    fn overwrite(&mut self, other: &T) {
        self.clone_from(other);
    }
}

impl<T: Clone> Overwrite for [T] {
    fn overwrite(&mut self, other: &Self) {
        self.clone_from_slice(other);
    }
}

#[derive(Clone)]
pub struct Unchanging;
#[derive(Clone)]
pub struct Changing<Owned>(Owned);

impl Unchanging {
    #[inline(always)]
    pub fn before_step<T>(&self, _: &mut T) {}

    #[inline(always)]
    pub fn after_step<T>(self, _: &T) -> Self {
        self
    }
}

impl<Owned> Changing<Owned> {
    pub fn before_step<T: Overwrite<Owned = Owned> + ?Sized>(&self, variable: &mut &mut T)
    where
        Owned: BorrowMut<T>,
    {
        T::overwrite(variable, self.0.borrow());
    }

    pub fn after_step<T: Overwrite<Owned = Owned> + ?Sized>(mut self, variable: &&mut T) -> Self
    where
        Owned: BorrowMut<T>,
    {
        T::overwrite(self.0.borrow_mut(), variable);
        self
    }
}
