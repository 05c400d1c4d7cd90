//! Local volatility on a grid of times and spot levels: bilinear inside, flat outside.

use adjoint::special::interpolate;
use adjoint::{Differentiable, adjoint};

use super::single_asset::{Asset, LEVEL};
use super::{Dynamics, Span};
use crate::{Grid, Observable, Step};

/// A time that lies `share` of the way from one row of the surface to another.
#[derive(Clone, Copy)]
struct Bracket {
    before: usize,
    after: usize,
    share: f64,
}

#[derive(Clone, Default, Differentiable)]
pub struct LocalVol {
    #[passive]
    times: Vec<f64>,
    #[passive]
    levels: Vec<f64>,
    /// Where the surface lies among the inputs, a row for each time.
    #[passive]
    surface: Span,
    /// For each step, where its middle lies among the times.
    #[passive]
    brackets: Vec<Bracket>,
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
            brackets: Vec::new(),
            smiles: Vec::new(),
        }
    }

    pub fn fit_to(&mut self, grid: &Grid) {
        let bracket = |step: &Step| {
            let middle = 0.5 * (step.start + step.end);
            let passed = self.times.partition_point(|&time| time <= middle);
            let (before, after) = (passed.saturating_sub(1), passed.min(self.times.len() - 1));
            let gap = self.times[after] - self.times[before];
            let share = if gap > 0.0 {
                (middle - self.times[before]) / gap
            } else {
                0.0
            };
            Bracket {
                before,
                after,
                share,
            }
        };
        self.brackets = grid.steps.iter().map(bracket).collect();
    }
}

#[adjoint]
impl Dynamics for LocalVol {
    fn set_up(&mut self, inputs: &[f64], #[passive] grid: &Grid) {
        self.asset.set_up(inputs);
        let width = self.levels.len();
        let start: usize = self.surface.start;
        let stride: usize = self.surface.stride;
        self.smiles = vec![0.0; grid.steps.len() * width];
        for n in 0..grid.steps.len() {
            let before: usize = self.brackets[n].before;
            let after: usize = self.brackets[n].after;
            let share: f64 = self.brackets[n].share;
            for level in 0..width {
                let early: f64 = inputs[start + (before * width + level) * stride];
                let late: f64 = inputs[start + (after * width + level) * stride];
                self.smiles[n * width + level] = early + share * (late - early);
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
