//! Constant elasticity of variance: `dS = (r - q) S dt + vol S^beta dW`, absorbed at zero.

use adjoint::{Differentiable, adjoint};

use super::Dynamics;
use super::single_asset::{Asset, LEVEL, LOG_VARIANCE};
use super::square_root::{GAMMA_DRAWS, JUMP_DRAWS, chi_square_jump, gamma, mean_decay};
use crate::{Grid, Observable, Step};

/// The normals that an exact step takes.
pub const EXACT_DRAWS: usize = JUMP_DRAWS + GAMMA_DRAWS;
/// Keeps logarithms finite once the spot is absorbed.
const TINY: f64 = 1e-100;

/// How a step is taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stepping {
    #[default]
    Euler,
    LogEuler,
    Milstein,
    /// For `beta < 1` only.
    Exact,
}

/// After the asset's inputs come `vol` and `beta`.
#[derive(Clone, Default, Differentiable)]
pub struct Cev {
    #[passive]
    stepping: Stepping,
    asset: Asset,
    vol: f64,
    beta: f64,
}

impl Cev {
    pub fn new(stepping: Stepping) -> Self {
        Self {
            stepping,
            asset: Asset::new(stepping == Stepping::LogEuler),
            ..Self::default()
        }
    }
}

#[adjoint]
impl Cev {
    /// Without its drift and on a changed clock, `S^(2 - 2 beta)` is a squared Bessel process. It is
    /// absorbed if a gamma variate uses up its centre, and is non-central chi-square otherwise.
    fn exact_end(
        &self,
        log_spot: f64,
        #[passive] step: &Step,
        #[passive(varying)] z: &[f64],
    ) -> f64 {
        let power: f64 = 2.0 * (1.0 - self.beta);
        let growth: f64 = self.asset.carry * step.dt;
        let clock: f64 = step.dt * mean_decay(power * growth);
        let unit: f64 = 0.25 * self.vol * self.vol * power * power * clock;
        let centre: f64 =
            (power * log_spot).exp() / unit - 2.0 * gamma(1.0 / power, &z[JUMP_DRAWS..]);
        let jump: f64 = chi_square_jump(centre, z);
        let mut end: f64 = 0.0;
        if jump > 0.0 {
            end = (growth + (unit * jump).ln() / power).exp();
        }
        end
    }
}

#[adjoint]
impl Dynamics for Cev {
    fn set_up(&mut self, inputs: &[f64], #[passive] _grid: &Grid) {
        self.asset.set_up(inputs);
        self.vol = inputs[3];
        self.beta = inputs[4];
    }

    fn start(&self, state: &mut [f64]) {
        state[LEVEL] = self.asset.level;
    }

    fn step(&self, state: &mut [f64], #[passive] step: &Step, #[passive(varying)] z: &[f64]) {
        let level: f64 = state[LEVEL];
        let log_spot: f64 = if self.asset.logarithmic {
            level.max(-230.0)
        } else {
            level.max(TINY).ln()
        };
        let deviation: f64 = self.vol * step.sqrt_dt * ((self.beta - 1.0) * log_spot).exp();
        let variance: f64 = deviation * deviation;
        match self.stepping {
            Stepping::Exact => {
                let mut end: f64 = self.exact_end(log_spot, step, z);
                if level <= 0.0 {
                    end = 0.0;
                }
                state[LEVEL] = end;
                state[LOG_VARIANCE] = variance;
            }
            Stepping::Milstein => {
                let curvature: f64 = 0.5 * self.beta * variance * (z[0] * z[0] - 1.0);
                self.asset
                    .advance(state, step, variance, curvature, deviation, z);
            }
            _ => self.asset.advance(state, step, variance, 0.0, deviation, z),
        }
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
