//! Default times with constant hazard rates, joined by a Gaussian copula.

use adjoint::special::{norm_cdf, norm_inv};
use adjoint::{Differentiable, adjoint};

use super::correlation::{cholesky, matrix, whiten};
use super::{Dynamics, Span};
use crate::{Grid, Observable, Step};

/// Keeps the default time of a name that cannot default finite.
const LEAST_HAZARD: f64 = 1e-30;

/// The size, and where each field lies among the inputs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Layout {
    pub names: usize,
    pub hazard: Span,
    pub correlation: Span,
    pub recovery: Span,
    pub rate: usize,
}

/// The state holds each name's default time, all drawn in the first step, and as much room to work in.
#[derive(Clone, Default, Differentiable)]
pub struct Copula {
    #[passive]
    at: Layout,
    rate: f64,
    hazard: Vec<f64>,
    recovery: Vec<f64>,
    lower: Vec<f64>,
    inverse_diagonal: Vec<f64>,
    /// The part of the log-density that is the same on every path.
    log_scale: f64,
}

impl Copula {
    pub fn new(at: Layout) -> Self {
        Self {
            at,
            ..Self::default()
        }
    }
}

#[adjoint]
impl Dynamics for Copula {
    fn set_up(&mut self, inputs: &[f64], #[passive] _grid: &Grid) {
        let n: usize = self.at.names;
        self.rate = inputs[self.at.rate];
        self.hazard = vec![0.0; n];
        self.recovery = vec![0.0; n];
        self.inverse_diagonal = vec![0.0; n];
        self.log_scale = 0.0;
        self.lower = cholesky(&matrix(inputs, self.at.correlation, n, n), n);
        for i in 0..n {
            let hazard: f64 =
                inputs[self.at.hazard.start + i * self.at.hazard.stride] + LEAST_HAZARD;
            let diagonal: f64 = self.lower[i * n + i];
            self.hazard[i] = hazard;
            self.recovery[i] = inputs[self.at.recovery.start + i * self.at.recovery.stride];
            if diagonal > 0.0 {
                self.inverse_diagonal[i] = 1.0 / diagonal;
                self.log_scale += (hazard / diagonal).ln();
            }
        }
    }

    fn start(&self, _state: &mut [f64]) {}

    fn step(&self, state: &mut [f64], #[passive] step: &Step, #[passive(varying)] z: &[f64]) {
        let n = if step.index == 1 { z.len() } else { 0 };
        for i in 0..n {
            let mut x: f64 = 0.0;
            for j in 0..i + 1 {
                let loading: f64 = self.lower[i * n + j];
                x += loading * z[j];
            }
            state[i] = -norm_cdf(-x).ln() / self.hazard[i];
        }
    }

    fn observe(&self, state: &[f64], #[passive] what: Observable, #[passive] step: &Step) -> f64 {
        let n = self.hazard.len();
        match what {
            Observable::DefaultTime(i) if i < n && step.index > 0 => state[i],
            // Today nobody has defaulted, and that is all that can be known.
            Observable::DefaultTime(i) if i < n => 1.0 / LEAST_HAZARD,
            Observable::Recovery(i) if i < n => self.recovery[i],
            Observable::ShortRate => self.rate,
            Observable::Discount => (-self.rate * step.elapsed).exp(),
            _ => f64::NAN,
        }
    }

    /// The density of the default times is that of the correlated normals behind them, times each
    /// name's exponential density over its normal one.
    fn step_to(
        &self,
        state: &mut [f64],
        #[passive] step: &Step,
        #[passive(varying)] _z: &[f64],
        #[passive(varying)] target: &[f64],
    ) -> f64 {
        let mut density: f64 = 0.0;
        if step.index == 1 {
            let n = self.hazard.len();
            for i in 0..n {
                let exposure: f64 = self.hazard[i] * target[i];
                let x: f64 = -norm_inv((-exposure).exp().min(1.0 - f64::EPSILON));
                density += 0.5 * x * x - exposure;
                state[i] = target[i];
                state[n + i] = x;
            }
            density +=
                self.log_scale + whiten(&self.lower, &self.inverse_diagonal, &mut state[n..2 * n]);
        }
        density
    }
}
