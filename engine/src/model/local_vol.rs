//! Local volatility on a grid of times and spot levels: bilinear inside, flat outside.

use adjoint::special::interpolate;
use adjoint::{Differentiable, adjoint};

use super::single_asset::{Asset, LEVEL};
use super::{Dynamics, Span};
use crate::{Grid, Observable, Step};

#[derive(Clone, Default, Differentiable)]
pub struct LocalVol {
    #[passive]
    times: Vec<f64>,
    #[passive]
    levels: Vec<f64>,
    /// Where the surface lies among the inputs, a row for each time.
    #[passive]
    surface: Span,
    asset: Asset,
    /// The surface halfway through each step, a row for each step.
    smiles: Vec<f64>,
}

impl LocalVol {
    pub fn new(times: Vec<f64>, levels: Vec<f64>, surface: Span, logarithmic: bool) -> Self {
        Self {
            times,
            levels,
            surface,
            asset: Asset::new(logarithmic),
            smiles: Vec::new(),
        }
    }
}

#[adjoint]
impl Dynamics for LocalVol {
    fn set_up(&mut self, inputs: &[f64], #[passive] grid: &Grid) {
        self.asset.set_up(inputs);
        let width = self.levels.len();
        let mut column = vec![0.0; self.times.len()];
        self.smiles = vec![0.0; grid.steps.len() * width];
        for level in 0..width {
            for time in 0..column.len() {
                column[time] =
                    inputs[self.surface.start + (time * width + level) * self.surface.stride];
            }
            for n in 0..grid.steps.len() {
                let middle: f64 = 0.5 * (grid.steps[n].start + grid.steps[n].end);
                self.smiles[n * width + level] = interpolate(&self.times, &column, middle);
            }
        }
    }

    fn start(&self, state: &mut [f64]) {
        state[LEVEL] = self.asset.level;
    }

    fn step(&self, state: &mut [f64], #[passive] step: &Step, #[passive(varying)] z: &[f64]) {
        let width = self.levels.len();
        let smile = &self.smiles[step.index * width..(step.index + 1) * width];
        let deviation: f64 =
            interpolate(&self.levels, smile, self.asset.spot(state)) * step.sqrt_dt;
        self.asset
            .advance(state, step, deviation * deviation, 0.0, deviation, z);
    }

    fn observe(&self, state: &[f64], #[passive] what: Observable, #[passive] step: &Step) -> f64 {
        self.asset.observe(state, what, step)
    }

    fn step_to(
        &self,
        state: &mut [f64],
        #[passive] step: &Step,
        #[passive(varying)] z: &[f64],
        #[passive(varying)] target: &[f64],
    ) -> f64 {
        self.step(state, step, z);
        self.asset.land(state, target)
    }
}
