//! A scalar reverse sweep without guards, which is undone if it needed them.
//!
//! A guard matters only where it keeps a NaN out, so adjoints that end up free of NaN are right.
//! Checking that costs two passes over them, so it is tried only where the sweep is much longer.

use crate::sweep::{Lifted, Stack};

pub struct Haste {
    mark: [u64; 4],
}

impl Haste {
    /// `bars` copies out the adjoints, of which there are `floats`.
    #[inline(always)]
    pub fn begin(
        stack: &mut Stack<f64>,
        floats: usize,
        bars: impl FnOnce(&mut std::slice::IterMut<f64>),
    ) -> Option<Self> {
        let mark = stack.mark();
        // A checkpointed loop uses its snapshots up, so it cannot be reversed twice.
        (stack.reals.height() > 4 * floats + 16 && stack.snapshots.is_empty()).then(|| {
            stack.spare.resize(floats, 0.0);
            bars(&mut stack.spare.iter_mut());
            Self { mark }
        })
    }

    /// Readies the stack for another sweep, and gives the adjoints as they were.
    #[cold]
    pub fn undo(self, stack: &mut Stack<f64>) -> impl Iterator<Item = f64> + '_ {
        stack.rewind(self.mark);
        stack.spare.iter().copied()
    }
}

#[inline(always)]
pub fn copy_out(bar: &(impl Lifted<f64> + ?Sized), slots: &mut std::slice::IterMut<f64>) {
    bar.for_each(&mut |entry| slots.next().into_iter().for_each(|slot| *slot = entry));
}

#[inline(always)]
pub fn count_floats(bar: &(impl Lifted<f64> + ?Sized)) -> usize {
    let mut count = 0;
    bar.for_each(&mut |_| count += 1);
    count
}

#[inline(always)]
pub fn has_nan(bar: &(impl Lifted<f64> + ?Sized)) -> bool {
    let mut found = false;
    bar.for_each(&mut |entry| found |= entry.is_nan());
    found
}
