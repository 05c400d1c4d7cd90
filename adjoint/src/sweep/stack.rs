//! Where a forward sweep leaves values and branch decisions for its reverse sweep.

use std::any::Any;
use std::fmt;

use super::live::Live;
use super::pile::Pile;
use super::{Diverged, Real};
use crate::scalar::{Mask, Scalar};

/// The values and branch decisions that forward sweeps have recorded. It holds no operations.
pub struct Stack<S: Scalar> {
    #[doc(hidden)]
    pub reals: Pile<Real<S>>,
    #[doc(hidden)]
    pub words: Pile<u64>,
    /// Whole sequences that nested loops read.
    #[doc(hidden)]
    pub copies: Pile<Real<S>>,
    /// The snapshots of checkpointed loops.
    pub(crate) snapshots: Vec<Box<dyn Any + Send>>,
    /// Where an entry point keeps a copy of its adjoints.
    pub(crate) spare: Vec<f64>,
    /// Whether unannotated code has run since a checkpointed loop began.
    pub(crate) ran_opaque_code: bool,
    #[doc(hidden)]
    pub live: Live<S>,
}

impl<S: Scalar> Stack<S> {
    /// An empty stack.
    #[must_use]
    pub fn new() -> Self {
        Self {
            reals: Pile::default(),
            words: Pile::default(),
            copies: Pile::default(),
            snapshots: Vec::new(),
            spare: Vec::new(),
            ran_opaque_code: false,
            live: Live::all(),
        }
    }

    /// Forgets every record and keeps the memory.
    #[inline(always)]
    pub fn clear(&mut self) {
        self.rewind([0; 4]);
        self.live = Live::all();
    }

    /// How much has been recorded.
    #[doc(hidden)]
    #[inline(always)]
    pub fn mark(&self) -> [u64; 4] {
        [
            self.reals.height() as u64,
            self.words.height() as u64,
            self.copies.height() as u64,
            self.snapshots.len() as u64,
        ]
    }

    /// Goes back to a [`Stack::mark`].
    #[doc(hidden)]
    #[inline(always)]
    pub fn rewind(&mut self, [reals, words, copies, snapshots]: [u64; 4]) {
        self.reals.rewind(reals as usize);
        self.words.rewind(words as usize);
        self.copies.rewind(copies as usize);
        if self.snapshots.len() > snapshots as usize {
            self.snapshots.truncate(snapshots as usize);
        }
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn live(&self) -> S::Mask {
        self.live.get()
    }

    /// The answer that all live lanes give.
    #[doc(hidden)]
    #[inline(always)]
    pub fn agree(&self, mask: S::Mask) -> Result<bool, Diverged> {
        self.live.agree(mask)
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
