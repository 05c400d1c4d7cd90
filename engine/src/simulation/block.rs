//! Runs one block of bins through every pass of a plan.

use std::any::Any;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use adjoint::scalar::{Complex, Dual, Kernel, Lanes, Scalar, Simd, dispatch_at};
use adjoint::sweep::Stack;

use super::number::{Number, WIDEST_WITH_TANGENTS};
use super::worker::{Stop, Totals, Worker};
use super::{Bins, Layout};
use crate::plan::{Figures, Pass, Plan, Sweep};
use crate::sampler::Sampler;
use crate::{Control, Error};

/// About how many multiplications a lane does between two updates of the estimate so far.
const CHUNK_WORK: usize = 1 << 25;

/// Stacks that finished passes left behind. Growing a new one would cost a page fault every few records.
#[derive(Default)]
pub struct Spares(Mutex<Vec<Box<dyn Any + Send>>>);

impl Spares {
    fn take<S: Scalar>(&self) -> Stack<S> {
        let mut spares = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let place = spares.iter().position(|spare| spare.is::<Stack<S>>());
        let spare = place.and_then(|place| spares.swap_remove(place).downcast().ok());
        spare.map_or_else(Stack::new, |stack| *stack)
    }

    fn put<S: Scalar>(&self, stack: Stack<S>) {
        self.0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push(Box::new(stack));
    }
}

#[derive(Clone, Copy)]
pub struct Block<'a> {
    pub plan: &'a Plan,
    pub sampler: &'a Sampler,
    pub layout: &'a Layout,
    pub control: &'a Control,
    pub spares: &'a Spares,
    pub simd: Simd,
    pub first_bin: usize,
}

impl Block<'_> {
    /// The block's share of the progress bar.
    pub fn work(&self) -> u64 {
        let rows = self.rows();
        (rows.end - rows.start) * self.plan.passes.len() as u64
    }

    /// Rows go through all the passes a chunk at a time, so that a cancelled run has whole paths.
    pub fn run(self) -> Result<Bins, Error> {
        let mut bins = Bins::new(Layout::BLOCK, self.plan.figures.len());
        let row_work = self.plan.path_cost() * self.plan.passes.len();
        let length = ((CHUNK_WORK / row_work.max(1)).clamp(64, 1 << 16) as u64)
            .next_multiple_of(self.layout.granule);
        let all = self.rows();
        for start in all.clone().step_by(length as usize) {
            let rows = start..all.end.min(start + length);
            let Some(chunk) = self.chunk(rows.clone()) else {
                bins.partial = true;
                break;
            };
            if chunk.sums.iter().any(|sum| !sum.is_finite()) {
                return Err(self.blame(rows));
            }
            bins.add(&chunk);
        }
        Ok(bins)
    }

    /// The rows that any of its bins has.
    fn rows(&self) -> Range<u64> {
        self.layout.rows(self.first_bin + Layout::BLOCK - 1).start
            ..self.layout.rows(self.first_bin).end
    }

    /// `None` if the run was cancelled.
    fn chunk(&self, rows: Range<u64>) -> Option<Bins> {
        let mut bins = Bins::new(Layout::BLOCK, self.plan.figures.len());
        for (bin, count) in bins.counts.iter_mut().enumerate() {
            let own = self.layout.rows(self.first_bin + bin);
            *count = own
                .end
                .min(rows.end)
                .saturating_sub(own.start.max(rows.start));
        }
        for pass in &self.plan.passes {
            let task = || Task {
                block: self,
                pass,
                rows: rows.clone(),
            };
            let has_tangent = matches!(pass.sweep, Sweep::Tangent(_) | Sweep::ComplexStep(_));
            let simd = if has_tangent {
                self.simd.min(WIDEST_WITH_TANGENTS)
            } else {
                self.simd
            };
            let totals = match dispatch_at(simd, task()) {
                Err(Stop::Diverged) => {
                    bins.left_lanes = true;
                    dispatch_at(Simd::Scalar, task())
                }
                done => done,
            };
            self.record(pass, &totals.ok()?, &mut bins);
            self.control.advance(rows.end - rows.start);
        }
        Some(bins)
    }

    fn record(&self, pass: &Pass, totals: &[Totals], bins: &mut Bins) {
        for (sums, totals) in bins.sums.chunks_mut(bins.figures).zip(totals) {
            if pass.prices {
                sums[Figures::PRICE] += totals.book;
                for (booked, value) in self.plan.groups[pass.group]
                    .trades
                    .iter()
                    .zip(&totals.trades)
                {
                    sums[1 + booked.place] += value;
                }
            }
            for read in &pass.reads {
                sums[read.figure] += read.weight
                    * read
                        .input
                        .map_or(totals.book, |input| totals.gradient[input]);
            }
        }
    }

    /// Finds a path among `rows` that is not finite, by bisection.
    fn blame(&self, mut rows: Range<u64>) -> Error {
        let control = Control::new();
        let quiet = Block {
            control: &control,
            ..*self
        };
        let fault = |rows: Range<u64>| {
            quiet
                .chunk(rows)?
                .sums
                .iter()
                .position(|sum| !sum.is_finite())
        };
        while rows.end - rows.start > 1 {
            let middle = rows.start.midpoint(rows.end);
            rows = if fault(rows.start..middle).is_some() {
                rows.start..middle
            } else {
                middle..rows.end
            };
        }
        let figures = &self.plan.figures;
        let Some(place) = fault(rows.clone()) else {
            return Error::Failed("the sum over the paths overflowed".into());
        };
        let path =
            rows.start * self.layout.bins as u64 + (self.first_bin + place / figures.len()) as u64;
        Error::NotFinite {
            path,
            figure: figures.describe(place % figures.len()),
        }
    }
}

/// One pass over some rows of a block.
struct Task<'a> {
    block: &'a Block<'a>,
    pass: &'a Pass,
    rows: Range<u64>,
}

impl Kernel for Task<'_> {
    type Output = Result<Vec<Totals>, Stop>;

    fn run<L: Lanes>(self) -> Self::Output {
        if const { !matches!(L::SIMD, Simd::Avx512) } {
            match self.pass.sweep {
                Sweep::Tangent(_) => return self.run_as::<L, Dual<L>>(),
                Sweep::ComplexStep(_) => return self.run_as::<L, Complex<L>>(),
                _ => {}
            }
        }
        self.run_as::<L, L>()
    }
}

impl Task<'_> {
    fn run_as<L: Lanes, S: Number<L>>(&self) -> Result<Vec<Totals>, Stop> {
        let Block {
            plan,
            sampler,
            layout,
            control,
            first_bin,
            ..
        } = *self.block;
        let mut totals = Vec::with_capacity(Layout::BLOCK);
        for bin in (first_bin..first_bin + Layout::BLOCK).step_by(L::LANES) {
            let mut worker = Worker::<L, S>::new(
                self.block.spares.take(),
                plan,
                &plan.groups[self.pass.group],
                self.pass.sweep,
                &self.pass.shifts,
            )?;
            worker.run(sampler, layout, bin, self.rows.clone(), control)?;
            totals.extend(worker.finish());
            self.block.spares.put(worker.stack);
        }
        Ok(totals)
    }
}
