//! Correlated geometric Brownian motions.

use adjoint::{Differentiable, adjoint};

use super::correlation::{cholesky, matrix, whiten};
use super::{Dynamics, Span};
use crate::{Grid, Observable, Step};

/// How a step is taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stepping {
    /// In logarithms, which is exact.
    #[default]
    Exact,
    Euler,
    Milstein,
}

/// The sizes, and where each field lies among the inputs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Layout {
    pub assets: usize,
    pub spot: Span,
    pub vol: Span,
    pub rate: usize,
    pub dividend: Span,
    pub correlation: Span,
}

/// The state holds three numbers an asset: its level, its level a step ago, and room to work in.
/// Under exact stepping the levels are logarithms.
#[derive(Clone, Default, Differentiable)]
pub struct BlackScholes {
    #[passive]
    at: Layout,
    #[passive]
    stepping: Stepping,
    rate: f64,
    level: Vec<f64>,
    vol: Vec<f64>,
    drift: Vec<f64>,
    lower: Vec<f64>,
    inverse_diagonal: Vec<f64>,
    log_determinant: f64,
}

impl BlackScholes {
    pub fn new(at: Layout, stepping: Stepping) -> Self {
        Self {
            at,
            stepping,
            ..Self::default()
        }
    }
}

#[adjoint]
impl Dynamics for BlackScholes {
    fn set_up(&mut self, inputs: &[f64], #[passive] _grid: &Grid) {
        let n: usize = self.at.assets;
        self.rate = inputs[self.at.rate];
        self.level = vec![0.0; n];
        self.vol = vec![0.0; n];
        self.drift = vec![0.0; n];
        self.inverse_diagonal = vec![0.0; n];
        self.log_determinant = 0.0;
        self.lower = cholesky(&matrix(inputs, self.at.correlation, n, n), n);
        for i in 0..n {
            let spot: f64 = inputs[self.at.spot.start + i * self.at.spot.stride];
            let vol: f64 = inputs[self.at.vol.start + i * self.at.vol.stride];
            let carry: f64 =
                self.rate - inputs[self.at.dividend.start + i * self.at.dividend.stride];
            self.vol[i] = vol;
            match self.stepping {
                Stepping::Exact => {
                    self.level[i] = spot.ln();
                    self.drift[i] = carry - 0.5 * vol * vol;
                }
                _ => {
                    self.level[i] = spot;
                    self.drift[i] = carry;
                }
            }
            for j in 0..i + 1 {
                self.lower[i * n + j] *= vol;
            }
            let diagonal: f64 = self.lower[i * n + i];
            if diagonal > 0.0 {
                self.inverse_diagonal[i] = 1.0 / diagonal;
                self.log_determinant += diagonal.ln();
            }
        }
    }

    fn start(&self, state: &mut [f64]) {
        for i in 0..self.level.len() {
            state[i] = self.level[i];
        }
    }

    fn step(&self, state: &mut [f64], #[passive] step: &Step, #[passive(varying)] z: &[f64]) {
        let n = z.len();
        for i in 0..n {
            let mut shock: f64 = 0.0;
            for j in 0..i + 1 {
                let loading: f64 = self.lower[i * n + j];
                shock += loading * z[j];
            }
            let drift: f64 = self.drift[i];
            let change: f64 = drift * step.dt + shock * step.sqrt_dt;
            let level: f64 = state[i];
            state[n + i] = level;
            match self.stepping {
                Stepping::Exact => state[i] = level + change,
                Stepping::Euler => state[i] = level * (1.0 + change),
                Stepping::Milstein => {
                    let vol: f64 = self.vol[i];
                    let curvature: f64 = 0.5 * step.dt * (shock * shock - vol * vol);
                    state[i] = level * (1.0 + change + curvature);
                }
            }
        }
    }

    fn observe(&self, state: &[f64], #[passive] what: Observable, #[passive] step: &Step) -> f64 {
        let n = self.level.len();
        match what {
            Observable::Spot(i) if i < n => match self.stepping {
                Stepping::Exact => state[i].exp(),
                _ => state[i],
            },
            Observable::Discount => (-self.rate * step.elapsed).exp(),
            Observable::LogVariance(i) if i < n => self.vol[i] * self.vol[i] * step.dt,
            Observable::StepMean(i) if i < n => match self.stepping {
                Stepping::Exact => state[n + i] + self.drift[i] * step.dt,
                _ => state[n + i] * (1.0 + self.drift[i] * step.dt),
            },
            Observable::StepDeviation(i) if i < n => match self.stepping {
                Stepping::Exact => self.vol[i] * step.sqrt_dt,
                _ => state[n + i].abs() * self.vol[i] * step.sqrt_dt,
            },
            _ => f64::NAN,
        }
    }

    fn step_to(
        &self,
        state: &mut [f64],
        #[passive] step: &Step,
        #[passive(varying)] _z: &[f64],
        #[passive(varying)] target: &[f64],
    ) -> f64 {
        let n = self.level.len();
        let mut density: f64 = -self.log_determinant;
        for i in 0..n {
            let level: f64 = state[i];
            let mut change: f64 = target[i] - level;
            if let Stepping::Euler = self.stepping {
                change /= level;
                density -= level.abs().ln();
            }
            state[2 * n + i] = (change - self.drift[i] * step.dt) * (1.0 / step.sqrt_dt);
            state[n + i] = level;
            state[i] = target[i];
        }
        density
            + whiten(
                &self.lower,
                &self.inverse_diagonal,
                &mut state[2 * n..3 * n],
            )
    }
}
