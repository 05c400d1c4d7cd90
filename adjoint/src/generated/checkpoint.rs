//! `#[checkpoint]`: Griewank's binomial schedule, which reverses a loop from a few snapshots of its
//! state with the fewest repeated steps.

use std::any::Any;

use crate::scalar::Scalar;
use crate::sweep::{Diverged, Lifted, Stack};

/// The snapshots of a loop's `State`, and how far its reversal has come.
pub struct Checkpoints<State> {
    /// Each with the step that it was taken before. Those past `held` only keep their memory.
    snapshots: Vec<(usize, State)>,
    held: usize,
    capacity: usize,
    /// The steps from here on have been reversed.
    end: usize,
    /// The step that the state is at, and the one before which the next snapshot is due.
    at: usize,
    due: usize,
    /// If unannotated code ran in the loop, a digest of the state at `end` and at the step before.
    digests: Option<(u64, u64)>,
    outer_ran_opaque_code: bool,
}

/// How many steps `snapshots` can reverse if none is run more than `repeats` times.
fn reach(snapshots: usize, repeats: usize) -> usize {
    let binomial = (1..=repeats).fold(1_u128, |count, k| {
        count.saturating_mul(snapshots.saturating_add(k) as u128) / k as u128
    });
    usize::try_from(binomial).unwrap_or(usize::MAX)
}

/// How far to go before the next snapshot, with `steps` to reverse and `snapshots` to do it with.
fn stride(steps: usize, snapshots: usize) -> usize {
    let mut repeats = 1;
    while reach(snapshots, repeats) < steps {
        repeats += 1;
    }
    let behind = repeats
        .checked_sub(2)
        .map_or(1, |repeats| reach(snapshots, repeats));
    behind.max(steps.saturating_sub(reach(snapshots - 1, repeats)))
}

impl<State: Clone> Checkpoints<State> {
    #[track_caller]
    pub fn new<S: Scalar>(stack: &mut Stack<S>, steps: usize, capacity: usize) -> Self {
        assert!(capacity > 0, "`#[checkpoint]` needs at least one snapshot");
        let outer_ran_opaque_code = std::mem::take(&mut stack.ran_opaque_code);
        Self {
            snapshots: Vec::new(),
            held: 0,
            capacity,
            end: steps,
            at: 0,
            due: 0,
            digests: None,
            outer_ran_opaque_code,
        }
    }

    #[inline]
    pub fn is_due(&self, step: usize) -> bool {
        step == self.due
    }

    /// Takes the snapshot that is due.
    pub fn take(&mut self, state: &State) {
        match self.snapshots.get_mut(self.held) {
            Some((step, spare)) => {
                *step = self.due;
                spare.clone_from(state);
            }
            None => self.snapshots.push((self.due, state.clone())),
        }
        self.held += 1;
        self.plan_from(self.due);
    }

    fn plan_from(&mut self, step: usize) {
        let (steps, snapshots) = (self.end - step, self.capacity - self.held + 1);
        let next = if snapshots > 1 && steps > 2 {
            step + stride(steps, snapshots)
        } else {
            self.end
        };
        // The last step is recorded straight away, so a snapshot before it would never be used.
        self.due = if next + 1 < self.end {
            next
        } else {
            usize::MAX
        };
    }

    /// Ends the forward sweep, which left the state with `digest`.
    pub fn finish<S: Scalar>(mut self, stack: &mut Stack<S>, digest: u64) -> Self {
        self.digests = stack.ran_opaque_code.then_some((digest, 0));
        stack.ran_opaque_code |= self.outer_ran_opaque_code;
        self.at = self.end;
        self
    }

    /// A state to work in, unless the loop never ran.
    pub fn state(&self) -> Option<State> {
        self.snapshots.first().map(|(_, state)| state.clone())
    }

    /// Readies `state` for the step to run next, and tells whether to record and reverse that step.
    #[inline]
    pub fn next(&mut self, state: &mut State) -> Option<(usize, bool)> {
        if self.at >= self.end {
            self.held = self.snapshots[..self.held]
                .iter()
                .rposition(|(step, _)| *step < self.end)?
                + 1;
            let (step, snapshot) = &self.snapshots[self.held - 1];
            state.clone_from(snapshot);
            self.at = *step;
            self.plan_from(self.at);
        } else if self.is_due(self.at) {
            self.take(state);
        }
        let (step, is_last) = (self.at, self.at + 1 == self.end);
        self.at += 1;
        self.end -= usize::from(is_last);
        Some((step, is_last))
    }

    #[inline]
    pub fn before_recording(&mut self, digest: impl FnOnce() -> u64) {
        if let Some((_, before)) = &mut self.digests {
            *before = digest();
        }
    }

    /// Unannotated code may not give the same answers twice, which would spoil the gradient.
    #[inline]
    #[track_caller]
    pub fn after_recording(&mut self, digest: impl FnOnce() -> u64) {
        if let Some((after, before)) = &mut self.digests {
            assert!(
                digest() == *after,
                "a step under `#[checkpoint]` gave another result when it was run again; keep random generators in local variables"
            );
            *after = *before;
        }
    }
}

pub fn digest<S: Scalar>(mut digest: u64, twin: &(impl Lifted<S> + ?Sized)) -> u64 {
    twin.for_each(&mut |scalar| digest = digest.rotate_left(7) ^ scalar.lane(0).to_bits());
    digest
}

/// A link in a list of values. Unlike a tuple, it reuses memory in `clone_from`.
pub struct Pair<A, B>(pub A, pub B);

impl<A: Clone, B: Clone> Clone for Pair<A, B> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), self.1.clone())
    }

    #[inline]
    fn clone_from(&mut self, other: &Self) {
        self.0.clone_from(&other.0);
        self.1.clone_from(&other.1);
    }
}

/// Runs the reverse of a checkpointed loop.
#[inline(always)]
pub fn replay(steps: impl FnOnce() -> Result<(), Diverged>) {
    steps().expect("lanes that stayed together in a loop do so when it is run again");
}

pub fn save<S: Scalar, T: Any + Send>(stack: &mut Stack<S>, saved: T) {
    stack.snapshots.push(Box::new(saved));
}

pub fn restore<S: Scalar, T: Any>(stack: &mut Stack<S>, _: super::Witness<T>) -> T {
    let saved = stack
        .snapshots
        .pop()
        .and_then(|saved| saved.downcast().ok());
    *saved.expect("a reverse sweep needs the records of its forward sweep")
}
