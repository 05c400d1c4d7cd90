//! Options on how far an asset strays.
//!
//! Between two steps the log spot is taken to be a Brownian bridge. That is exact under
//! Black-Scholes, and leaves a continuous payoff.

use adjoint::special::norm_cdf;
use adjoint::{Differentiable, adjoint};

use super::options::discounted;
use super::{Observable, Observation, Payoff, Smoothness, Trade};

/// Keeps logarithms and quotients finite on an absorbed or motionless path.
const TINY: f64 = 1e-100;

/// A European option that a barrier knocks in or out.
#[derive(Clone, Differentiable)]
pub struct Barrier {
    #[passive]
    pub asset: usize,
    #[passive]
    pub sign: f64,
    #[passive]
    pub strike: f64,
    #[passive]
    pub expiry: f64,
    #[passive]
    pub level: f64,
    /// 1 if the barrier lies below the spot, and -1 if above.
    #[passive]
    pub side: f64,
    #[passive]
    pub knocks_in: bool,
    /// When the barrier is watched, unless `continuous`.
    #[passive]
    pub fixings: Vec<f64>,
    #[passive]
    pub continuous: bool,
}

#[adjoint]
impl Barrier {
    fn survives_fixings(&self, spots: &[f64]) -> f64 {
        let mut alive: f64 = 1.0;
        for i in 0..spots.len() {
            if self.side * (spots[i] - self.level) <= 0.0 {
                alive = 0.0;
            }
        }
        alive
    }

    /// A bridge between distances `a` and `b` from the barrier touches it with probability
    /// `exp(-2 a b / variance)`.
    fn survives_bridges(&self, spots: &[f64], variances: &[f64]) -> f64 {
        let mut alive: f64 = 1.0;
        let mut before: f64 = self.distance(spots[0]);
        for n in 0..variances.len() {
            let after: f64 = self.distance(spots[n + 1]);
            alive *= 1.0 - (-2.0 * before * after / variances[n].max(TINY)).exp();
            before = after;
        }
        alive
    }

    fn distance(&self, spot: f64) -> f64 {
        (self.side * (spot.max(TINY) / self.level).ln()).max(0.0)
    }
}

#[adjoint]
impl Payoff for Barrier {
    fn value(&self, seen: &[f64]) -> f64 {
        let steps = (seen.len() - 2) / 2;
        let alive: f64 = if self.continuous {
            self.survives_bridges(&seen[2..3 + steps], &seen[3 + steps..])
        } else {
            self.survives_fixings(&seen[2..])
        };
        let share: f64 = if self.knocks_in { 1.0 - alive } else { alive };
        seen[0] * share * (self.sign * (seen[1] - self.strike)).max(0.0)
    }
}

impl Trade for Barrier {
    fn observations(&self) -> Vec<Observation> {
        let mut seen = discounted(self.expiry, [Observable::Spot(self.asset).at(self.expiry)]);
        if self.continuous {
            seen.extend(bridges(self.asset, self.expiry));
        } else {
            seen.extend(
                self.fixings
                    .iter()
                    .map(|&time| Observable::Spot(self.asset).at(time)),
            );
        }
        seen
    }

    fn smoothness(&self) -> Smoothness {
        if self.continuous {
            Smoothness::Kinked
        } else {
            Smoothness::Discontinuous
        }
    }
}

/// The spot today and after each step, then each step's variance.
fn bridges(asset: usize, expiry: f64) -> [Observation; 3] {
    let spot = Observable::Spot(asset);
    [
        spot.at(0.0),
        spot.each_step_until(expiry),
        Observable::LogVariance(asset).each_step_until(expiry),
    ]
}

/// The right to buy at the lowest spot, or to sell at the highest.
#[derive(Clone, Differentiable)]
pub struct Lookback {
    #[passive]
    pub asset: usize,
    #[passive]
    pub sign: f64,
    #[passive]
    pub expiry: f64,
    /// The extreme before today, if the trade is `seasoned`.
    #[passive]
    pub extreme: f64,
    #[passive]
    pub seasoned: bool,
}

#[adjoint]
impl Payoff for Lookback {
    /// Works on `sign * ln(spot)`, whose minimum over each bridge is drawn from its exact law.
    fn value(&self, seen: &[f64]) -> f64 {
        let steps = (seen.len() - 2) / 3;
        let sign: f64 = self.sign;
        let mut before: f64 = sign * seen[1].ln();
        let mut least: f64 = before;
        for n in 0..steps {
            let after: f64 = sign * seen[2 + n].max(TINY).ln();
            let variance: f64 = seen[2 + steps + n];
            // Next to an absorbing zero, the local variance no longer describes a whole step.
            let wander: f64 = -2.0 * variance.min(25.0) * norm_cdf(seen[2 + 2 * steps + n]).ln();
            let gap: f64 = after - before;
            least = least.min(0.5 * (before + after - (gap * gap + wander).sqrt()));
            before = after;
        }
        if self.seasoned {
            let extreme: f64 = self.extreme;
            least = least.min(sign * extreme.ln());
        }
        seen[0] * sign * (seen[1 + steps] - (sign * least).exp())
    }
}

impl Trade for Lookback {
    fn observations(&self) -> Vec<Observation> {
        let noise = Observable::Noise.each_step_until(self.expiry);
        discounted(
            self.expiry,
            bridges(self.asset, self.expiry).into_iter().chain([noise]),
        )
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness::Kinked
    }
}
