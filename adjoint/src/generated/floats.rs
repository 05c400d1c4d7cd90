//! A slice of floats as an argument of `grad_batch`. Copying it in and its gradients out can cost
//! more than the sweeps, so its memory, and if possible its contents, last from group to group.

use super::MAX_LANES;
use crate::scalar::Lanes;
use crate::sweep::{Diverged, Real};

/// Gradients are transposed this many entries at a time, which stay in the nearest cache.
const TILE: usize = 32;

#[derive(Default)]
pub struct Floats<S> {
    pub value: Vec<Real<S>>,
    pub bar: Vec<Real<S>>,
    /// The slice that every lane of `value` holds. It is only compared.
    source: Option<*const [f64]>,
}

impl<S: Lanes> Floats<S> {
    /// Takes a slice for each lane, unless they differ in length.
    #[inline(always)]
    pub fn gather<'a>(&mut self, lanes: impl Fn(usize) -> &'a [f64]) -> Result<(), Diverged> {
        self.source = None;
        self.gather_shared(lanes)
    }

    /// [`Floats::gather`] for shared references, whose floats cannot change while the batch runs.
    #[inline(always)]
    pub fn gather_shared<'a>(
        &mut self,
        lanes: impl Fn(usize) -> &'a [f64],
    ) -> Result<(), Diverged> {
        let lanes: [_; MAX_LANES] = std::array::from_fn(lanes);
        let (lanes, first) = (&lanes[..S::LANES], lanes[0]);
        let is_common = lanes.iter().all(|&floats| std::ptr::eq(floats, first));
        if is_common && self.source.is_some_and(|held| std::ptr::eq(held, first)) {
            return Ok(());
        }
        if lanes.iter().any(|floats| floats.len() != first.len()) {
            return Err(Diverged);
        }
        self.source = is_common.then_some(first);
        self.value.resize(first.len(), Real::splat(0.0));
        for (index, twin) in self.value.iter_mut().enumerate() {
            twin.0 = S::from_lanes(|lane| lanes[lane][index]);
        }
        Ok(())
    }

    /// Readies the adjoint for a reverse sweep.
    #[inline(always)]
    pub fn zero_bar(&mut self) {
        self.bar.clear();
        self.bar.resize(self.value.len(), Real::splat(0.0));
    }

    /// The gradient of each of the first `count` lanes.
    #[inline(always)]
    pub fn gradients(&self, count: usize) -> [Vec<f64>; MAX_LANES] {
        let len = |lane| if lane < count { self.bar.len() } else { 0 };
        let mut gradients: [_; MAX_LANES] =
            std::array::from_fn(|lane| Vec::with_capacity(len(lane)));
        let mut tile = [[0.0; MAX_LANES]; TILE];
        for bars in self.bar.chunks(TILE) {
            for (row, bar) in tile.iter_mut().zip(bars) {
                // Adding turns minus zero into zero.
                (bar.0 + S::splat(0.0)).store(row);
            }
            for (lane, gradient) in gradients.iter_mut().enumerate().take(count) {
                gradient.extend(tile[..bars.len()].iter().map(|row| row[lane]));
            }
        }
        gradients
    }
}
