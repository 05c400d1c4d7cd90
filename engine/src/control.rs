//! Watching and stopping a run from another thread.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use adjoint::scalar::Simd;

/// The resources of one run, its progress, and the means to stop it.
#[derive(Debug, Default)]
pub struct Control {
    pub(crate) threads: Option<usize>,
    pub(crate) simd: Option<Simd>,
    cancelled: AtomicBool,
    done: AtomicU64,
    due: AtomicU64,
}

impl Control {
    /// A run with the job's own number of threads and the best instruction set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses this many threads, whatever the job says.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// Caps the instruction set, in place of `ADJOINT_SIMD`.
    #[must_use]
    pub fn simd(mut self, cap: Simd) -> Self {
        self.simd = Some(cap);
        self
    }

    /// Stops the run within a path or so. Pricing then returns the estimate so far, marked as partial.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) was called.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    /// The share of the work known so far that is done, from 0 to 1.
    pub fn progress(&self) -> f64 {
        (self.done.load(Relaxed) as f64 / self.due.load(Relaxed).max(1) as f64).min(1.0)
    }

    pub(crate) fn expect(&self, work: u64) {
        self.due.fetch_add(work, Relaxed);
    }

    pub(crate) fn advance(&self, work: u64) {
        self.done.fetch_add(work, Relaxed);
    }
}
