//! The one simulation loop.
//!
//! Paths are dealt into bins, and a SIMD lane is a bin: it sums its own values and adjoints, and the
//! model's set-up is reversed for all the lanes at once. Eight adjacent bins make a block, which is what
//! a thread or a shard takes. Nothing is summed across bins until the end, so no figure depends on who
//! ran which block.

mod bins;
mod block;
mod number;
mod scoring;
mod sweeps;
mod worker;

use std::ops::Range;

use adjoint::scalar::Simd;
use rayon::iter::{IndexedParallelIterator, IntoParallelIterator, ParallelIterator};
use rayon::{ThreadPool, ThreadPoolBuilder};

pub(crate) use bins::{Bins, Layout};
pub(crate) use sweeps::{AnyModel, AnyTrade, erase};
pub(crate) use worker::Probe;

use crate::job::limits;
use crate::plan::Plan;
use crate::sampler::Sampler;
use crate::{Control, Error, Fault};
use block::{Block, Spares};

/// Past this many multiplications a path, eight reverse sweeps side by side take too much memory.
const LARGEST_IN_LANES: usize = 4_000_000;
/// The same for the records of a set-up: in lanes, this many take a gigabyte.
const LARGEST_SET_UP_IN_LANES: usize = 16_000_000;

/// The threads and the instruction set of a run.
pub(crate) struct Runner<'a> {
    pub control: &'a Control,
    pub threads: usize,
    pub simd: Simd,
    /// `None` if the caller's thread, or rayon's own pool, will do.
    pool: Option<ThreadPool>,
}

impl<'a> Runner<'a> {
    /// Takes the number of threads from `control`, or else from the job's `threads`.
    pub fn new(control: &'a Control, threads: Option<usize>) -> Result<Self, Error> {
        let simd = match control.simd {
            Some(cap) => Simd::available()
                .filter(|&level| level <= cap)
                .last()
                .unwrap_or(Simd::Scalar),
            None => {
                Simd::from_env().map_err(|error| Fault::new("ADJOINT_SIMD", error.to_string()))?
            }
        };
        let threads = control
            .threads
            .or(threads)
            .unwrap_or_else(rayon::current_num_threads);
        if !(1..=limits::THREADS).contains(&threads) {
            return Err(Fault::new(
                "simulation.threads",
                format!("must be from 1 to {}, but is {threads}", limits::THREADS),
            )
            .into());
        }
        let pool = (threads > 1 && threads != rayon::current_num_threads())
            .then(|| ThreadPoolBuilder::new().num_threads(threads).build());
        let pool = pool
            .transpose()
            .map_err(|error| Error::Failed(format!("cannot start {threads} threads: {error}")))?;
        Ok(Self {
            control,
            threads,
            simd,
            pool,
        })
    }

    /// Runs every pass of `plan` over the paths of `blocks`. If the run is cancelled, the bins hold
    /// the paths that were finished.
    pub fn run(
        &self,
        plan: &Plan,
        sampler: &Sampler,
        layout: &Layout,
        blocks: Range<usize>,
    ) -> Result<Bins, Error> {
        let reverses = plan.passes.iter().any(|pass| pass.sweep.gives_gradient());
        let large_set_up =
            reverses && plan.case.description.set_up_records > LARGEST_SET_UP_IN_LANES;
        let simd = if large_set_up || plan.path_cost() > LARGEST_IN_LANES {
            Simd::Scalar
        } else {
            self.simd
        };
        let spares = Spares::default();
        let block = |index: usize| Block {
            spares: &spares,
            plan,
            sampler,
            layout,
            control: self.control,
            simd,
            first_bin: index * Layout::BLOCK,
        };
        self.control
            .expect(blocks.clone().map(|index| block(index).work()).sum());
        let in_parallel = || {
            blocks
                .clone()
                .into_par_iter()
                .with_max_len(1)
                .map(|index| block(index).run())
                .collect()
        };
        let results: Vec<Result<Bins, Error>> = match &self.pool {
            _ if self.threads == 1 => blocks.clone().map(|index| block(index).run()).collect(),
            Some(pool) => pool.install(in_parallel),
            None => in_parallel(),
        };
        let mut all = Bins::new(0, plan.figures.len());
        for bins in results {
            all.append(bins?);
        }
        all.left_lanes |= simd != self.simd;
        Ok(all)
    }
}
