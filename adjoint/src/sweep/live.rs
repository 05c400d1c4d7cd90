//! The lanes that took the branches now running. The others compute values that nothing reads.

use super::Diverged;
use crate::scalar::{Mask, Scalar};

/// With one lane it is always live, which the optimiser is told outright.
pub struct Live<S: Scalar>(S::Mask);

impl<S: Scalar> Live<S> {
    #[inline(always)]
    pub(super) fn all() -> Self {
        Self(Mask::splat(true))
    }

    #[inline(always)]
    pub fn get(&self) -> S::Mask {
        if S::LANES == 1 {
            Mask::splat(true)
        } else {
            self.0
        }
    }

    #[inline(always)]
    pub fn set(&mut self, live: S::Mask) {
        if S::LANES > 1 {
            self.0 = live;
        }
    }

    /// The answer that all live lanes give.
    #[inline(always)]
    pub fn agree(&self, mask: S::Mask) -> Result<bool, Diverged> {
        let any = (mask & self.get()).any();
        if S::LANES > 1 && any && (!mask & self.get()).any() {
            return Err(Diverged);
        }
        Ok(any)
    }
}
