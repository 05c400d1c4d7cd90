//! The square-root diffusion `dv = kappa (theta - v) dt + xi sqrt(v) dW` of Heston and CIR.

use adjoint::special::norm_cdf;
use adjoint::{Differentiable, adjoint};

use crate::Step;

/// How many times the gamma sampler may be rejected. Each attempt succeeds over 95 times in 100, so
/// all fail less than once in 10^10.
const GAMMA_ATTEMPTS: usize = 8;
/// The normals that [`gamma`] takes.
pub const GAMMA_DRAWS: usize = 2 * GAMMA_ATTEMPTS + 1;
/// The normals that [`chi_square_jump`] takes.
pub const JUMP_DRAWS: usize = 2;
/// The normals that an exact step takes.
pub const EXACT_DRAWS: usize = GAMMA_DRAWS + JUMP_DRAWS + 1;

/// How a step is taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stepping {
    /// A squared normal with the true mean and variance: enough while zero is out of reach.
    #[default]
    Quadratic,
    /// The same, but near zero a mass there and an exponential tail (Andersen's QE scheme).
    QuadraticExponential,
    /// Euler steps, with drift and diffusion read from the positive part.
    Euler,
    Milstein,
    /// Non-central chi-square sampling.
    Exact,
}

#[derive(Clone, Default, Differentiable)]
pub struct SquareRoot {
    #[passive]
    pub stepping: Stepping,
    pub kappa: f64,
    pub xi: f64,
    /// `(1 - exp(-kappa dt)) / kappa`, for each step.
    pub reach: Vec<f64>,
}

impl SquareRoot {
    pub fn new(stepping: Stepping) -> Self {
        Self {
            stepping,
            ..Self::default()
        }
    }
}

/// Where one step of the diffusion went.
#[derive(Clone, Copy, Differentiable)]
pub struct Move {
    pub end: f64,
    /// The integral of `v dt`.
    pub area: f64,
    /// The integral of `sqrt(v) dW`.
    pub noise: f64,
}

#[adjoint]
impl SquareRoot {
    pub fn set_up(&mut self, kappa: f64, xi: f64, #[passive] steps: &[Step]) {
        self.kappa = kappa;
        self.xi = xi;
        self.reach = vec![0.0; steps.len()];
        for n in 0..steps.len() {
            self.reach[n] = steps[n].dt * mean_decay(kappa * steps[n].dt);
        }
    }

    pub fn advance(
        &self,
        v: f64,
        theta: f64,
        #[passive] step: &Step,
        #[passive(varying)] z: &[f64],
    ) -> Move {
        match self.stepping {
            Stepping::Euler | Stepping::Milstein => self.truncated(v, theta, step, z),
            _ => self.matched(v, theta, step, z),
        }
    }

    fn truncated(
        &self,
        v: f64,
        theta: f64,
        #[passive] step: &Step,
        #[passive(varying)] z: &[f64],
    ) -> Move {
        let positive: f64 = v.max(0.0);
        let area: f64 = positive * step.dt;
        let noise: f64 = area.sqrt() * z[0];
        let mut end: f64 = v + self.kappa * (theta * step.dt - area) + self.xi * noise;
        if let Stepping::Milstein = self.stepping {
            let curvature: f64 = 0.25 * self.xi * self.xi * (step.dt * (z[0] * z[0] - 1.0));
            if v > 0.0 {
                end += curvature;
            }
        }
        Move { end, area, noise }
    }

    /// A step with the true conditional mean and variance. It works with the surprise per unit of
    /// `xi`, which stays finite as `xi` goes to zero.
    fn matched(
        &self,
        v: f64,
        theta: f64,
        #[passive] step: &Step,
        #[passive(varying)] z: &[f64],
    ) -> Move {
        let xi: f64 = self.xi;
        let reach: f64 = self.reach[step.index];
        let pull: f64 = self.kappa * reach;
        let kept: f64 = v * (1.0 - pull);
        let mean: f64 = (kept + theta * pull).max(1e-100);
        // The variance over `(xi * mean)^2`.
        let spread: f64 = reach * (mean + kept) / (2.0 * mean * mean);
        let psi: f64 = xi * xi * spread;
        let room: f64 = (2.0 - psi).max(1e-3);
        let slope: f64 = (spread / (room + (2.0 * room).sqrt())).sqrt();
        let tilt: f64 = xi * slope;
        let mut surprise: f64 =
            mean * slope * (2.0 * z[0] + tilt * (z[0] * z[0] - 1.0)) / (1.0 + tilt * tilt);
        if let Stepping::QuadraticExponential = self.stepping {
            let stretch: f64 = 0.5 * (psi + 1.0);
            let tail: f64 = (-(stretch * upper_tail(z[0])).ln()).max(0.0);
            if psi > 1.5 {
                surprise = mean * (stretch * tail - 1.0) / xi;
            }
        } else if let Stepping::Exact = self.stepping {
            let unit: f64 = 0.25 * xi * xi * reach;
            let draw: f64 = noncentral_chi_square(theta * pull / unit, kept / unit, z);
            // Below this the draw is normal to within rounding, and `unit` may be zero.
            if psi > 1e-12 {
                surprise = (unit * draw - mean) / xi;
            }
        }
        let area: f64 = theta * step.dt + (v - theta) * reach + 0.5 * step.dt * xi * surprise;
        Move {
            end: (mean + xi * surprise).max(0.0),
            area: area.max(0.0),
            noise: (1.0 + 0.5 * step.dt * self.kappa) * surprise,
        }
    }
}

/// `(1 - exp(-x)) / x`, the mean of `exp(-s)` between 0 and `x`.
#[adjoint]
pub fn mean_decay(x: f64) -> f64 {
    let mut mean: f64 = 1.0 - x * (1.0 / 2.0 - x * (1.0 / 6.0 - x * (1.0 / 24.0 - x / 120.0)));
    if x.abs() > 2e-3 {
        mean = -(-x).exp_m1() / x;
    }
    mean
}

/// The uniform number that a normal `z` stands for.
#[adjoint]
pub fn upper_tail(z: f64) -> f64 {
    norm_cdf(-z)
}

/// A gamma variate of unit scale, by Marsaglia and Tsang's rejection method. Every attempt is made,
/// so that all lanes do the same work.
#[adjoint]
pub fn gamma(shape: f64, #[passive(varying)] z: &[f64]) -> f64 {
    let d: f64 = shape + 2.0 / 3.0;
    let c: f64 = 1.0 / (9.0 * d).sqrt();
    let mut accepted: f64 = 1.0;
    for attempt in 0..GAMMA_ATTEMPTS {
        let x: f64 = z[2 * attempt];
        let root: f64 = (1.0 + c * x).max(1e-50);
        let cube: f64 = root * root * root;
        let log_uniform: f64 = upper_tail(z[2 * attempt + 1]).ln();
        if log_uniform < 0.5 * x * x + d * (1.0 - cube + cube.ln()) {
            accepted = cube;
        }
    }
    // That was for `shape + 1`, where the method is efficient.
    d * accepted * (upper_tail(z[2 * GAMMA_ATTEMPTS]).ln() / shape.max(1e-100)).exp()
}

/// A non-central chi-square variate of two degrees of freedom, or 0 if `centre` is negative.
#[adjoint]
pub fn chi_square_jump(centre: f64, #[passive(varying)] z: &[f64]) -> f64 {
    let shifted: f64 = centre.max(0.0).sqrt() + z[0];
    let mut jump: f64 = 0.0;
    if centre > 0.0 {
        jump = shifted * shifted + z[1] * z[1];
    }
    jump
}

/// The variate is a central one with a Poisson number of further pairs of degrees of freedom. Given
/// the first arrival of the Poisson process, those are a variate of two degrees with what is left
/// of the centre, so no Poisson number need be drawn.
#[adjoint]
fn noncentral_chi_square(degrees: f64, centre: f64, #[passive(varying)] z: &[f64]) -> f64 {
    let left: f64 = centre + 2.0 * upper_tail(z[JUMP_DRAWS]).ln();
    chi_square_jump(left, z) + 2.0 * gamma(0.5 * degrees, &z[JUMP_DRAWS + 1..])
}
