//! Default times with constant hazard rates, joined by a Gaussian copula.

use adjoint::special::{norm_cdf, norm_inv};
use adjoint::{Differentiable, adjoint};

use super::correlation::Root;
use super::{Dynamics, Span, entry};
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
    root: Root,
    /// The sum of the hazards' logarithms, which is part of every path's log-density.
    log_hazards: f64,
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
        self.log_hazards = 0.0;
        self.root.set_up(inputs, self.at.correlation, &vec![1.0; n]);
        for i in 0..n {
            let hazard: f64 = entry(inputs, self.at.hazard, i) + LEAST_HAZARD;
            self.hazard[i] = hazard;
            self.recovery[i] = entry(inputs, self.at.recovery, i);
            self.log_hazards += hazard.ln();
        }
    }

    fn start(&self, _state: &mut [f64]) {}

    fn step(&self, state: &mut [f64], #[passive] step: &Step, #[passive(varying)] z: &[f64]) {
        if step.index == 1 {
            self.root.correlate(&mut state[..z.len()], z);
            for i in 0..z.len() {
                state[i] = -norm_cdf(-state[i]).ln() / self.hazard[i];
            }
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
            density += self.log_hazards + self.root.log_density(&mut state[n..]);
        }
        density
    }
}
