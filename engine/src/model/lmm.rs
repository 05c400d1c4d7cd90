//! The LIBOR market model under the spot measure, with displaced lognormal rates.
//!
//! The state holds each rate as `odds = (L + displacement) / unit`, where `unit = 1 / accrual -
//! displacement`, so that `1 + accrual L = accrual unit (1 + odds)`. Rate `i` then has
//! `d ln odds = vol (b · dW + drift dt) - vol² dt / 2`, where `b` are its factor loadings, and its drift
//! sums `vol (b · b_j) odds / (1 + odds)` over the rates `j <= i` that have not fixed.

use adjoint::{Differentiable, adjoint};

use super::correlation::{Spectrum, cholesky, matrix, principal_loadings};
use super::{Dynamics, Span, entry};
use crate::grid::SAME_DATE;
use crate::{Grid, Observable, Step};

/// Where the factor loadings come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Factors {
    /// Every correlation is 1.
    #[default]
    One,
    /// One for each rate, by Cholesky factorisation.
    All,
    /// The leading principal components.
    Principal,
}

/// All that is not differentiated.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    pub tenors: Vec<f64>,
    /// How many rates are simulated. Later ones cannot move earlier ones, so they are left out if no
    /// trade looks at them.
    pub rates: usize,
    pub forwards: Span,
    pub vol: Span,
    /// Whether a vol goes by the periods left until a rate fixes, and not by the rate.
    pub stationary: bool,
    pub displacement: Span,
    pub correlation: Span,
    pub source: Factors,
    pub factors: usize,
    pub spectrum: Spectrum,
    pub corrected: bool,
}

/// The state holds the odds, then their logarithms, then two running sums for each factor.
#[derive(Clone, Default, Differentiable)]
pub struct Lmm {
    #[passive]
    at: Layout,
    /// For each step, the first rate that had not fixed when it began.
    #[passive]
    front: Vec<usize>,
    /// The loadings, displacements and units at the job's own inputs, which a fixed target refers to.
    #[passive]
    base_loadings: Vec<f64>,
    #[passive]
    base_displacement: Vec<f64>,
    #[passive]
    base_unit: Vec<f64>,
    #[passive]
    accrual: Vec<f64>,
    today: Vec<f64>,
    log_today: Vec<f64>,
    vol: Vec<f64>,
    displacement: Vec<f64>,
    unit: Vec<f64>,
    loadings: Vec<f64>,
}

impl Lmm {
    pub fn new(at: Layout, inputs: &[f64]) -> Self {
        let accrual = at.tenors.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let mut model = Self {
            at,
            accrual,
            ..Self::default()
        };
        model.set_up(inputs, &Grid::split(&[], &[]));
        model.base_loadings = model.loadings.clone();
        model.base_displacement = model.displacement.clone();
        model.base_unit = model.unit.clone();
        model
    }

    pub fn fit_to(&mut self, grid: &Grid) {
        let front = |step: &Step| {
            self.at
                .tenors
                .partition_point(|&time| time < step.end - SAME_DATE)
        };
        self.front = grid.steps.iter().map(front).collect();
        self.front[0] = 0;
    }

    /// Whether the kept factors leave some rate with no noise to scale up.
    pub fn has_idle_rate(&self) -> bool {
        self.loadings.iter().any(|loading| !loading.is_finite())
    }
}

/// A log-Euler step under one factor. `live` starts with the odds of the rates that have not fixed, and
/// has their logarithms `gap` further on. Two short loops overlap better in the processor than one.
#[adjoint]
fn one_factor_step(
    live: &mut [f64],
    gap: usize,
    vols: &[f64],
    #[passive] step: &Step,
    #[passive(varying)] z: &[f64],
) {
    let dt: f64 = step.dt;
    let mut push: f64 = step.sqrt_dt * z[0];
    for i in 0..vols.len() {
        let vol: f64 = vols[i];
        let scaled: f64 = dt * vol;
        push += scaled - scaled * (1.0 + live[i]).recip();
        live[gap + i] += vol * (push - 0.5 * scaled);
    }
    for i in 0..vols.len() {
        live[i] = live[gap + i].exp();
    }
}

/// Compounds the coupons forwards, so that it takes only one division.
#[adjoint]
fn bond_price(
    odds: &[f64],
    units: &[f64],
    #[passive] accruals: &[f64],
    #[passive] principal: f64,
    #[passive] coupon: f64,
) -> f64 {
    let mut growth: f64 = 1.0;
    let mut coupons: f64 = 0.0;
    for i in 0..odds.len() {
        let factor: f64 = accruals[i] * units[i] * (1.0 + odds[i]);
        growth *= factor;
        coupons = coupons * factor + accruals[i];
    }
    (principal + coupon * coupons) / growth
}

/// Adds one rate's `pull` to the running sum of each factor, and returns what the sums push it by.
#[adjoint]
fn push(sums: &mut [f64], loadings: &[f64], pull: f64) -> f64 {
    let mut push: f64 = 0.0;
    for f in 0..loadings.len() {
        let loading: f64 = loadings[f];
        let sum: f64 = sums[f] + pull * loading;
        sums[f] = sum;
        push += loading * sum;
    }
    push
}

#[adjoint]
impl Lmm {
    /// Steps every live rate, once the first running sums hold the factors' Brownian increments.
    fn evolve(&self, state: &mut [f64], #[passive] step: &Step) {
        let n: usize = self.at.rates;
        let factors: usize = self.at.factors;
        let front: usize = self.front[step.index];
        let skipped: usize = if self.at.stationary { front } else { 0 };
        for f in 0..factors {
            state[2 * n + factors + f] = state[2 * n + f];
        }
        for i in front..n {
            let used: usize = match self.at.source {
                Factors::All => i + 1,
                _ => factors,
            };
            let loadings = &self.loadings[i * factors..i * factors + used];
            let vol: f64 = self.vol[i - skipped];
            let scaled: f64 = step.dt * vol;
            let pull: f64 = scaled * (1.0 - (1.0 + state[i]).recip());
            let first: f64 = push(&mut state[2 * n..], loadings, pull);
            let mut log: f64 = state[n + i] + vol * (first - 0.5 * scaled);
            if self.at.corrected {
                let pull: f64 = scaled * (1.0 - (1.0 + log.exp()).recip());
                log += 0.5 * vol * (push(&mut state[2 * n + factors..], loadings, pull) - first);
            }
            state[n + i] = log;
            state[i] = log.exp();
        }
    }

    fn forward(&self, state: &[f64], i: usize) -> f64 {
        state[i] * self.unit[i] - self.displacement[i]
    }

    /// The price at tenor `from` of `principal` at tenor `to` and `coupon` a year until then.
    fn bond(
        &self,
        state: &[f64],
        from: usize,
        to: usize,
        #[passive] principal: f64,
        #[passive] coupon: f64,
    ) -> f64 {
        bond_price(
            &state[from..to],
            &self.unit[from..to],
            &self.accrual[from..to],
            principal,
            coupon,
        )
    }

    /// The first period accrues from today, which theta moves.
    fn discount(&self, state: &[f64], front: usize, #[passive] step: &Step) -> f64 {
        let mut discount: f64 = 1.0;
        if front > 0 {
            let left: f64 = self.accrual[0] - (step.end - step.elapsed);
            discount = self.bond(state, 1, front, 1.0, 0.0) / (1.0 + left * self.forward(state, 0));
        }
        discount
    }
}

#[adjoint]
impl Dynamics for Lmm {
    fn set_up(&mut self, inputs: &[f64], #[passive] _grid: &Grid) {
        let n: usize = self.at.rates;
        let all: usize = self.accrual.len();
        self.today = vec![0.0; n];
        self.log_today = vec![0.0; n];
        self.vol = vec![0.0; n];
        self.displacement = vec![0.0; n];
        self.unit = vec![0.0; n];
        for i in 0..n {
            let forward: f64 = entry(inputs, self.at.forwards, i);
            let displacement: f64 = entry(inputs, self.at.displacement, i);
            self.vol[i] = entry(inputs, self.at.vol, i);
            self.displacement[i] = displacement;
            self.unit[i] = 1.0 / self.accrual[i] - displacement;
            self.today[i] = (forward + displacement) / self.unit[i];
            self.log_today[i] = self.today[i].ln();
        }
        match self.at.source {
            Factors::One => self.loadings = vec![1.0; n],
            Factors::All => {
                self.loadings = cholesky(&matrix(inputs, self.at.correlation, all, n), n)
            }
            Factors::Principal => {
                let whole = matrix(inputs, self.at.correlation, all, all);
                self.loadings = principal_loadings(&whole, &self.at.spectrum, all, self.at.factors);
            }
        }
    }

    fn start(&self, state: &mut [f64]) {
        let n = self.today.len();
        for i in 0..n {
            state[i] = self.today[i];
            state[n + i] = self.log_today[i];
        }
    }

    fn step(&self, state: &mut [f64], #[passive] step: &Step, #[passive(varying)] z: &[f64]) {
        let n: usize = self.at.rates;
        match self.at.source {
            Factors::One if !self.at.corrected => {
                let front: usize = self.front[step.index].min(n);
                let first_vol: usize = if self.at.stationary { 0 } else { front };
                let vols = &self.vol[first_vol..first_vol + n - front];
                one_factor_step(&mut state[front..], n, vols, step, z);
            }
            _ => {
                for f in 0..z.len() {
                    state[2 * n + f] = step.sqrt_dt * z[f];
                }
                self.evolve(state, step);
            }
        }
    }

    fn observe(&self, state: &[f64], #[passive] what: Observable, #[passive] step: &Step) -> f64 {
        let n: usize = self.at.rates;
        let front: usize = self.front[step.index];
        match what {
            Observable::Discount if front <= n => self.discount(state, front, step),
            Observable::Forward(k) if front + k < n => self.forward(state, front + k),
            Observable::TenorBond(k) if front + k <= n => {
                self.bond(state, front, front + k, 1.0, 0.0)
            }
            Observable::Annuity(k) if front + k <= n => {
                self.bond(state, front, front + k, 0.0, 1.0)
            }
            _ => f64::NAN,
        }
    }

    /// The rates have no joint density when they outnumber the factors. So only the next rate to fix
    /// lands on its target: the draws slide along its loadings until it does, and carry the other
    /// rates with them. That is a change of variables, and adds no bias.
    fn step_to(
        &self,
        state: &mut [f64],
        #[passive] step: &Step,
        #[passive(varying)] z: &[f64],
        #[passive(varying)] target: &[f64],
    ) -> f64 {
        let n: usize = self.at.rates;
        let factors = z.len();
        let front: usize = self.front[step.index];
        let mut density: f64 = 0.0;
        if front < n {
            let mut drawn: f64 = 0.0;
            let mut felt: f64 = 0.0;
            let mut response: f64 = 0.0;
            for f in 0..factors {
                let direction: f64 = self.base_loadings[front * factors + f];
                let loading: f64 = self.loadings[front * factors + f];
                drawn += direction * z[f];
                felt += loading * z[f];
                response += loading * direction;
            }
            let vol: f64 = if self.at.stationary {
                self.vol[0]
            } else {
                self.vol[front]
            };
            let deviation: f64 = vol * step.sqrt_dt;
            let end: f64 = target[front] * self.base_unit[front] - self.base_displacement[front]
                + self.displacement[front];
            let drift: f64 = deviation * (0.5 - (1.0 + state[front]).recip());
            let needed: f64 =
                ((end / self.unit[front]).ln() - state[n + front]) / deviation - drift;
            let slide: f64 = (needed - felt) / response;
            for f in 0..factors {
                state[2 * n + f] =
                    step.sqrt_dt * (z[f] + slide * self.base_loadings[front * factors + f]);
            }
            self.evolve(state, step);
            density = -0.5 * (drawn + slide) * (drawn + slide) - (end * deviation * response).ln();
        }
        density
    }
}
