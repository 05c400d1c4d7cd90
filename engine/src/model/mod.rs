//! Models: what the engine asks of one, and those built in.
//!
//! A model turns normal draws into a path of states, and reads observables off a state. It knows
//! nothing of trades, estimators or derivatives.

// Counted loops over indices are the form that the attribute turns into its fastest sweeps.
#![allow(clippy::needless_range_loop, clippy::manual_memcpy)]

pub(crate) mod black_scholes;
pub(crate) mod cev;
pub(crate) mod cir;
pub(crate) mod copula;
pub(crate) mod correlation;
mod description;
pub(crate) mod heston;
pub(crate) mod lmm;
pub(crate) mod local_vol;
pub(crate) mod single_asset;
pub(crate) mod square_root;

use adjoint::{Differentiable, adjoint};

pub use description::{Description, Input, Law};
pub(crate) use description::{Span, entry};

use crate::{Grid, Observable, Step};

/// The arithmetic of a model. Implement it under `#[adjoint]`, as plain `f64` code.
#[adjoint]
pub trait Dynamics: Differentiable {
    /// Sets every field that is not `#[passive]` from `inputs`, which come in the order of the
    /// model's [`Description`]. It runs, and is reversed, once for many paths.
    fn set_up(&mut self, inputs: &[f64], #[passive] grid: &Grid);

    /// Writes today's state over zeros.
    fn start(&self, state: &mut [f64]);

    /// Moves `state` over one step, given independent standard normals `z`.
    fn step(&self, state: &mut [f64], #[passive] step: &Step, #[passive(varying)] z: &[f64]);

    /// The value of `what` at the end of `step`, or NaN if the model has no such thing.
    fn observe(&self, state: &[f64], #[passive] what: Observable, #[passive] step: &Step) -> f64;

    /// Writes the value of each of `wanted` to `seen`. Override it only where a loop of your own is faster.
    fn observe_all(
        &self,
        state: &[f64],
        seen: &mut [f64],
        #[passive] wanted: &[Observable],
        #[passive] step: &Step,
    ) {
        for k in 0..wanted.len() {
            seen[k] = self.observe(state, wanted[k], step);
        }
    }

    /// Takes `steps` in turn, and writes the value of `what` after each to `seen`. `z` holds the draws
    /// of one step after another. Override it only where a loop of your own is faster.
    fn step_and_observe(
        &self,
        state: &mut [f64],
        seen: &mut [f64],
        #[passive] what: Observable,
        #[passive] steps: &[Step],
        #[passive(varying)] z: &[f64],
    ) {
        let draws = z.len() / steps.len();
        for n in 0..steps.len() {
            self.step(state, &steps[n], &z[n * draws..(n + 1) * draws]);
            seen[n] = self.observe(state, what, &steps[n]);
        }
    }

    /// Takes a step that lands the spots where they are in `target`, a state that [`step`] reached
    /// with the same draws, and returns the log-density of landing there, up to a constant.
    ///
    /// The likelihood ratio and vibrato use it, if [`Description::density`] says that it is there.
    ///
    /// [`step`]: Dynamics::step
    fn step_to(
        &self,
        _state: &mut [f64],
        #[passive] _step: &Step,
        #[passive(varying)] _z: &[f64],
        #[passive(varying)] _target: &[f64],
    ) -> f64 {
        f64::NAN
    }
}

/// What the engine must know of a model before it simulates.
pub trait Model: Dynamics + Clone + Send + Sync + 'static {
    /// The model's inputs, sizes and abilities.
    fn describe(&self) -> Description;

    /// Fills in any `#[passive]` tables that depend on the time steps.
    fn fit_to(&mut self, _grid: &Grid) {}
}
