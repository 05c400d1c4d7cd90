//! Correlated geometric Brownian motions.

use adjoint::{Differentiable, adjoint};

use super::correlation::Root;
use super::{Dynamics, Span, entry};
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
    root: Root,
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
        for i in 0..n {
            let spot: f64 = entry(inputs, self.at.spot, i);
            let vol: f64 = entry(inputs, self.at.vol, i);
            let carry: f64 = self.rate - entry(inputs, self.at.dividend, i);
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
        }
        self.root.set_up(inputs, self.at.correlation, &self.vol);
    }

    fn start(&self, state: &mut [f64]) {
        for i in 0..self.level.len() {
            state[i] = self.level[i];
        }
    }

    fn step(&self, state: &mut [f64], #[passive] step: &Step, #[passive(varying)] z: &[f64]) {
        let n = z.len();
        let dt: f64 = step.dt;
        let sqrt_dt: f64 = step.sqrt_dt;
        self.root.correlate(&mut state[2 * n..], z);
        if let Stepping::Exact = self.stepping {
            for i in 0..n {
                state[n + i] = state[i];
                state[i] += self.drift[i] * dt + state[2 * n + i] * sqrt_dt;
            }
        } else {
            let milstein: f64 = if let Stepping::Milstein = self.stepping {
                0.5 * dt
            } else {
                0.0
            };
            for i in 0..n {
                let shock: f64 = state[2 * n + i];
                let vol: f64 = self.vol[i];
                state[n + i] = state[i];
                state[i] *= 1.0
                    + self.drift[i] * dt
                    + shock * sqrt_dt
                    + milstein * (shock * shock - vol * vol);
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

    /// A basket asks for its spots in order, and they take less time than a call for each.
    fn observe_all(
        &self,
        state: &[f64],
        seen: &mut [f64],
        #[passive] wanted: &[Observable],
        #[passive] step: &Step,
    ) {
        let assets = self.level.len();
        let mut spots = 0;
        if matches!(self.stepping, Stepping::Exact) {
            while spots < assets.min(wanted.len())
                && matches!(wanted[spots], Observable::Spot(i) if i == spots)
            {
                spots += 1;
            }
        }
        for i in 0..spots {
            seen[i] = state[i].exp();
        }
        for k in spots..wanted.len() {
            seen[k] = self.observe(state, wanted[k], step);
        }
    }

    /// The fixings of one asset take a few operations each, so the loop around them counts.
    fn step_and_observe(
        &self,
        state: &mut [f64],
        seen: &mut [f64],
        #[passive] what: Observable,
        #[passive] steps: &[Step],
        #[passive(varying)] z: &[f64],
    ) {
        let assets = self.level.len();
        let mut done = 0;
        if assets == 1
            && matches!(what, Observable::Spot(0))
            && matches!(self.stepping, Stepping::Exact)
        {
            // The last step is left to `step`, which also notes the level before it.
            done = steps.len() - 1;
            let drift: f64 = self.drift[0];
            let vol: f64 = self.vol[0];
            let mut level: f64 = state[0];
            for n in 0..done {
                level += drift * steps[n].dt + vol * (steps[n].sqrt_dt * z[n]);
                seen[n] = level.exp();
            }
            state[0] = level;
        }
        for n in done..steps.len() {
            self.step(state, &steps[n], &z[n * assets..(n + 1) * assets]);
            seen[n] = self.observe(state, what, &steps[n]);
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
        let dt: f64 = step.dt;
        let per_sqrt_dt: f64 = 1.0 / step.sqrt_dt;
        let mut density: f64 = 0.0;
        for i in 0..n {
            state[n + i] = state[i];
            state[i] = target[i];
        }
        if let Stepping::Exact = self.stepping {
            for i in 0..n {
                state[2 * n + i] = (state[i] - state[n + i] - self.drift[i] * dt) * per_sqrt_dt;
            }
        } else {
            for i in 0..n {
                state[2 * n + i] =
                    (state[i] / state[n + i] - 1.0 - self.drift[i] * dt) * per_sqrt_dt;
                density -= state[n + i].abs().ln();
            }
        }
        density + self.root.log_density(&mut state[2 * n..])
    }
}
