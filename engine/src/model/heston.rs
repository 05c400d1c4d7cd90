//! Heston's stochastic volatility.

use adjoint::{Differentiable, adjoint};

use super::Dynamics;
use super::single_asset::{self, Asset, LEVEL};
use super::square_root::{SquareRoot, Stepping};
use crate::{Grid, Observable, Step};

const VARIANCE: usize = single_asset::STATES;
pub const STATES: usize = VARIANCE + 1;

/// After the asset's inputs come `v0`, `kappa`, `theta`, `xi` and `correlation`.
#[derive(Clone, Default, Differentiable)]
pub struct Heston {
    asset: Asset,
    variance: SquareRoot,
    v0: f64,
    theta: f64,
    correlation: f64,
    independent: f64,
}

impl Heston {
    pub fn new(logarithmic: bool, stepping: Stepping) -> Self {
        Self {
            asset: Asset::new(logarithmic),
            variance: SquareRoot::new(stepping),
            ..Self::default()
        }
    }
}

#[adjoint]
impl Dynamics for Heston {
    fn set_up(&mut self, inputs: &[f64], #[passive] grid: &Grid) {
        self.asset.set_up(inputs);
        self.variance.set_up(inputs[4], inputs[6], &grid.steps);
        self.v0 = inputs[3];
        self.theta = inputs[5];
        self.correlation = inputs[7];
        self.independent = (1.0 - inputs[7] * inputs[7]).sqrt();
    }

    fn start(&self, state: &mut [f64]) {
        state[LEVEL] = self.asset.level;
        state[VARIANCE] = self.v0;
    }

    fn step(&self, state: &mut [f64], #[passive] step: &Step, #[passive(varying)] z: &[f64]) {
        let moved = self
            .variance
            .advance(state[VARIANCE], self.theta, step, &z[1..]);
        state[VARIANCE] = moved.end;
        let known: f64 = self.correlation * moved.noise;
        let deviation: f64 = self.independent * moved.area.sqrt();
        self.asset
            .advance(state, step, moved.area, known, deviation, z);
    }

    fn observe(&self, state: &[f64], #[passive] what: Observable, #[passive] step: &Step) -> f64 {
        match what {
            Observable::Variance => state[VARIANCE].max(0.0),
            _ => self.asset.observe(state, what, step),
        }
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
