//! Where a forward sweep leaves values and branch decisions for its reverse sweep.

use std::any::Any;
use std::fmt;

use super::pile::Pile;
use super::{Diverged, Real};
use crate::scalar::{Mask, Scalar};

/// The values and branch decisions that forward sweeps have recorded. It holds no operations.
pub struct Stack<S: Scalar> {
    #[doc(hidden)]
    pub reals: Pile<Real<S>>,
    #[doc(hidden)]
    pub words: Pile<u64>,
    /// The snapshots of checkpointed loops.
    pub(crate) snapshots: Vec<Box<dyn Any + Send>>,
    /// Where an entry point keeps a copy of its adjoints.
    pub(crate) spare: Vec<f64>,
    /// Whether unannotated code has run since a checkpointed loop began.
    pub(crate) ran_opaque_code: bool,
    /// The lanes that took the branches now running. The others compute values that nothing reads.
    live: S::Mask,
}

impl<S: Scalar> Stack<S> {
    /// An empty stack.
    #[must_use]
    pub fn new() -> Self {
        Self {
            reals: Pile::default(),
            words: Pile::default(),
            snapshots: Vec::new(),
            spare: Vec::new(),
            ran_opaque_code: false,
            live: Mask::splat(true),
        }
    }

    /// Forgets every record and keeps the memory.
    #[inline(always)]
    pub fn clear(&mut self) {
        self.reals.rewind(0);
        self.words.rewind(0);
        self.snapshots.clear();
        self.live = Mask::splat(true);
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn live(&self) -> S::Mask {
        if S::LANES == 1 {
            Mask::splat(true)
        } else {
            self.live
        }
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn set_live(&mut self, live: S::Mask) {
        if S::LANES > 1 {
            self.live = live;
        }
    }

    /// The answer that all live lanes give.
    #[doc(hidden)]
    #[inline(always)]
    pub fn agree(&self, mask: S::Mask) -> Result<bool, Diverged> {
        let any = (mask & self.live()).any();
        if S::LANES > 1 && any && (!mask & self.live()).any() {
            return Err(Diverged);
        }
        Ok(any)
    }

    /// The value that all live lanes give.
    #[doc(hidden)]
    #[inline(always)]
    pub fn common<T: PartialEq>(&self, value: impl Fn(usize) -> T) -> Result<T, Diverged> {
        let first = value(self.first_live());
        let live = self.live().to_bits();
        if S::LANES > 1 && (0..S::LANES).any(|lane| live >> lane & 1 == 1 && value(lane) != first) {
            return Err(Diverged);
        }
        Ok(first)
    }

    #[inline(always)]
    pub(crate) fn first_live(&self) -> usize {
        self.live().to_bits().trailing_zeros() as usize
    }

    /// Guards code that must run once for each evaluation, since it may have side effects.
    #[doc(hidden)]
    #[inline(always)]
    pub fn alone(&mut self) -> Result<(), Diverged> {
        self.ran_opaque_code = true;
        if S::LANES == 1 { Ok(()) } else { Err(Diverged) }
    }
}

impl<S: Scalar> Default for Stack<S> {
    fn default() -> Self {
        Self::new()
    }
}

impl<S: Scalar> fmt::Debug for Stack<S> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (values, words) = (self.reals.height(), self.words.height());
        write!(formatter, "Stack({values} values, {words} words)")
    }
}
