//! What the models of one asset share: a spot that is normal or lognormal over each step.

use adjoint::{Differentiable, adjoint};

use crate::{Observable, Step};

/// The spot, or its logarithm.
pub const LEVEL: usize = 0;
/// The mean of the level over the last step.
const MEAN: usize = 1;
/// Its standard deviation.
const DEVIATION: usize = 2;
/// The variance of the log spot over the last step.
pub const LOG_VARIANCE: usize = 3;
/// The length of this much of the state.
pub const STATES: usize = 4;

/// An asset whose first three inputs are its spot, the rate and its dividend yield.
#[derive(Clone, Default, Differentiable)]
pub struct Asset {
    /// Whether the level is a logarithm. If not, the spot is absorbed at zero.
    #[passive]
    pub logarithmic: bool,
    pub level: f64,
    pub rate: f64,
    pub carry: f64,
}

impl Asset {
    pub fn new(logarithmic: bool) -> Self {
        Self {
            logarithmic,
            ..Self::default()
        }
    }
}

#[adjoint]
impl Asset {
    pub fn set_up(&mut self, inputs: &[f64]) {
        self.level = if self.logarithmic {
            inputs[0].ln()
        } else {
            inputs[0]
        };
        self.rate = inputs[1];
        self.carry = inputs[1] - inputs[2];
    }

    pub fn spot(&self, state: &[f64]) -> f64 {
        if self.logarithmic {
            state[LEVEL].exp()
        } else {
            state[LEVEL].max(0.0)
        }
    }

    /// Takes a step whose return has the given `variance`. Of its noise, `known` is already drawn
    /// and `deviation * z` is left.
    pub fn advance(
        &self,
        state: &mut [f64],
        #[passive] step: &Step,
        variance: f64,
        known: f64,
        deviation: f64,
        #[passive(varying)] z: &[f64],
    ) {
        let growth: f64 = self.carry * step.dt + known;
        if self.logarithmic {
            state[MEAN] = state[LEVEL] + growth - 0.5 * variance;
            state[DEVIATION] = deviation;
        } else {
            let spot: f64 = state[LEVEL].max(0.0);
            state[MEAN] = spot * (1.0 + growth);
            state[DEVIATION] = spot * deviation;
        }
        state[LOG_VARIANCE] = variance;
        state[LEVEL] = state[MEAN] + state[DEVIATION] * z[0];
    }

    /// Moves the end of the step just taken to `target`, and returns its log-density.
    pub fn land(&self, state: &mut [f64], #[passive(varying)] target: &[f64]) -> f64 {
        let deviation: f64 = state[DEVIATION];
        let mean: f64 = state[MEAN];
        let mut density: f64 = 0.0;
        let mut level: f64 = mean;
        // An absorbed path has nowhere to go, and so no score.
        if deviation > 0.0 {
            level = target[LEVEL];
            let z: f64 = (level - mean) / deviation;
            density = -0.5 * z * z - deviation.ln();
        }
        state[LEVEL] = level;
        density
    }

    pub fn observe(
        &self,
        state: &[f64],
        #[passive] what: Observable,
        #[passive] step: &Step,
    ) -> f64 {
        match what {
            Observable::Spot(0) => self.spot(state),
            Observable::Discount => (-self.rate * step.elapsed).exp(),
            Observable::LogVariance(0) => state[LOG_VARIANCE],
            Observable::StepMean(0) => state[MEAN],
            Observable::StepDeviation(0) => state[DEVIATION],
            _ => f64::NAN,
        }
    }
}
