//! The Cox-Ingersoll-Ross short rate, with a mean level that may change at given times.

use adjoint::{Differentiable, adjoint};

use super::Dynamics;
use super::square_root::{SquareRoot, Stepping, mean_decay};
use crate::{Grid, Observable, Step};

const RATE: usize = 0;
/// The integral of the rate since today.
const AREA: usize = 1;
pub const STATES: usize = 2;

/// The inputs are `r0`, `kappa`, `vol` and then each `theta`.
#[derive(Clone, Default, Differentiable)]
pub struct Cir {
    /// When each `theta` but the first takes over.
    #[passive]
    changes: Vec<f64>,
    /// Which `theta` holds over each step.
    #[passive]
    piece: Vec<usize>,
    rate: SquareRoot,
    r0: f64,
    theta: Vec<f64>,
}

impl Cir {
    pub fn new(changes: Vec<f64>, stepping: Stepping) -> Self {
        Self {
            changes,
            rate: SquareRoot::new(stepping),
            ..Self::default()
        }
    }

    pub fn fit_to(&mut self, grid: &Grid) {
        let piece = |step: &Step| {
            self.changes
                .partition_point(|&time| time <= 0.5 * (step.start + step.end))
        };
        self.piece = grid.steps.iter().map(piece).collect();
    }
}

/// The loading `B` of a bond's log price on the rate, and the integral of `B` over the bond's life.
#[derive(Clone, Copy, Differentiable)]
struct Duration {
    loading: f64,
    area: f64,
}

/// The usual closed forms, rearranged to hold as `vol` or `kappa` goes to zero.
#[adjoint]
fn duration(kappa: f64, vol: f64, life: f64) -> Duration {
    let gamma: f64 = (kappa * kappa + 2.0 * vol * vol + 1e-14).sqrt();
    let reach: f64 = life * mean_decay(gamma * life);
    let u: f64 = vol * vol * reach / (gamma + kappa);
    let mut stretch: f64 = 1.0 + u * (1.0 / 2.0 + u * (1.0 / 3.0 + u / 4.0));
    if u > 1e-4 {
        stretch = -(-u).ln_1p() / u;
    }
    Duration {
        loading: reach / (1.0 - u),
        area: 2.0 * (life - reach * stretch) / (gamma + kappa),
    }
}

#[adjoint]
impl Cir {
    fn bond(&self, rate: f64, #[passive] now: f64, #[passive] maturity: f64) -> f64 {
        let kappa: f64 = self.rate.kappa;
        let whole = duration(kappa, self.rate.xi, maturity - now);
        let mut pull: f64 = self.theta[0] * whole.area;
        for k in 0..self.changes.len() {
            let change: f64 = self.changes[k];
            let life: f64 = (maturity - change.max(now)).max(0.0);
            pull += (self.theta[k + 1] - self.theta[k]) * duration(kappa, self.rate.xi, life).area;
        }
        (-kappa * pull - whole.loading * rate).exp()
    }
}

#[adjoint]
impl Dynamics for Cir {
    fn set_up(&mut self, inputs: &[f64], #[passive] grid: &Grid) {
        self.r0 = inputs[0];
        self.rate.set_up(inputs[1], inputs[2], &grid.steps);
        self.theta = vec![0.0; inputs.len() - 3];
        for k in 3..inputs.len() {
            self.theta[k - 3] = inputs[k];
        }
    }

    fn start(&self, state: &mut [f64]) {
        state[RATE] = self.r0;
    }

    fn step(&self, state: &mut [f64], #[passive] step: &Step, #[passive(varying)] z: &[f64]) {
        let piece: usize = self.piece[step.index];
        let moved = self.rate.advance(state[RATE], self.theta[piece], step, z);
        state[RATE] = moved.end;
        state[AREA] += moved.area;
    }

    fn observe(&self, state: &[f64], #[passive] what: Observable, #[passive] step: &Step) -> f64 {
        match what {
            Observable::Discount => (-state[AREA]).exp(),
            Observable::ShortRate => state[RATE],
            Observable::Bond(maturity) => self.bond(state[RATE], step.end, maturity),
            _ => f64::NAN,
        }
    }
}
