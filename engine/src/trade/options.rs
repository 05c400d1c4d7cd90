//! Options with a single payment date. `sign` is 1 for a call and -1 for a put.
//!
//! Each payoff sees the discount factor first.

use adjoint::{Differentiable, adjoint};

use super::digital::Conditional;
use super::{Observable, Observation, Payoff, Smoothness, Trade};
use crate::{Law, Position};

/// The discount factor at `expiry`, followed by `rest`.
pub fn discounted(expiry: f64, rest: impl IntoIterator<Item = Observation>) -> Vec<Observation> {
    std::iter::once(Observable::Discount.at(expiry))
        .chain(rest)
        .collect()
}

/// Pays the positive part of a constant plus a weighted sum of observations. European, basket, spread
/// and arithmetic Asian options have this form, and so do bonds, their options, caplets and swaptions.
#[derive(Clone, Differentiable)]
pub struct Linear {
    #[passive]
    observations: Vec<Observation>,
    #[passive]
    weights: Vec<f64>,
    #[passive]
    constant: f64,
}

impl Linear {
    /// An option on the sum of `terms`.
    pub fn option(
        sign: f64,
        strike: f64,
        expiry: f64,
        terms: impl IntoIterator<Item = (f64, Observation)>,
    ) -> Self {
        let (weights, seen): (Vec<f64>, Vec<_>) = terms
            .into_iter()
            .map(|(weight, seen)| (sign * weight, seen))
            .unzip();
        Self {
            observations: discounted(expiry, seen),
            weights,
            constant: -sign * strike,
        }
    }

    /// An option on one asset.
    pub fn european(sign: f64, strike: f64, expiry: f64, asset: usize) -> Self {
        Self::option(
            sign,
            strike,
            expiry,
            [(1.0, Observable::Spot(asset).at(expiry))],
        )
    }

    /// A sure payment of `amount`, which is not negative.
    pub fn cash(amount: f64, expiry: f64) -> Self {
        Self::option(1.0, -amount, expiry, [])
    }
}

#[adjoint]
impl Payoff for Linear {
    fn value(&self, seen: &[f64]) -> f64 {
        let mut sum: f64 = self.constant;
        for i in 1..seen.len() {
            let weight: f64 = self.weights[i - 1];
            sum += weight * seen[i];
        }
        seen[0] * sum.max(0.0)
    }
}

impl Trade for Linear {
    fn observations(&self) -> Vec<Observation> {
        self.observations.clone()
    }

    fn smoothness(&self) -> Smoothness {
        if self.weights.is_empty() {
            Smoothness::Smooth
        } else {
            Smoothness::Kinked
        }
    }

    fn conditional(&self, law: Law) -> Option<Position> {
        let (&[paid, seen], &[weight]) = (&self.observations[..], &self.weights[..]) else {
            return None;
        };
        let Observable::Spot(asset) = seen.what else {
            return None;
        };
        let (sign, strike) = (weight.signum(), -self.constant / weight);
        let option = Conditional {
            law,
            asset,
            expiry: paid.time,
            sign,
            strike,
            cash: self.constant,
            shares: weight,
        };
        (seen.time == paid.time && weight != 0.0).then(|| Position::new(option))
    }
}

/// An option on a geometric average. After the discount it sees the spot at expiry, and then the fixings to come.
#[derive(Clone, Differentiable)]
pub struct GeometricAsian {
    #[passive]
    pub observations: Vec<Observation>,
    /// The sum of the logarithms of past fixings.
    #[passive]
    pub past: f64,
    /// The number of fixings, past and to come.
    #[passive]
    pub count: f64,
    #[passive]
    pub sign: f64,
    #[passive]
    pub strike: f64,
    /// Whether the average is the strike of an option on the spot.
    #[passive]
    pub floating: bool,
}

#[adjoint]
impl Payoff for GeometricAsian {
    fn value(&self, seen: &[f64]) -> f64 {
        let mut logs: f64 = self.past;
        for i in 2..seen.len() {
            logs += seen[i].max(f64::MIN_POSITIVE).ln();
        }
        let average: f64 = (logs / self.count).exp();
        let gain: f64 = if self.floating {
            seen[1] - average
        } else {
            average - self.strike
        };
        seen[0] * (self.sign * gain).max(0.0)
    }
}

impl Trade for GeometricAsian {
    fn observations(&self) -> Vec<Observation> {
        self.observations.clone()
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness::Kinked
    }
}

/// An option on the largest or the smallest of the assets.
#[derive(Clone, Differentiable)]
pub struct Rainbow {
    #[passive]
    pub assets: usize,
    #[passive]
    pub best: bool,
    #[passive]
    pub sign: f64,
    #[passive]
    pub strike: f64,
    #[passive]
    pub expiry: f64,
}

#[adjoint]
impl Payoff for Rainbow {
    fn value(&self, seen: &[f64]) -> f64 {
        let mut extreme: f64 = seen[1];
        for i in 2..seen.len() {
            extreme = if self.best {
                extreme.max(seen[i])
            } else {
                extreme.min(seen[i])
            };
        }
        seen[0] * (self.sign * (extreme - self.strike)).max(0.0)
    }
}

impl Trade for Rainbow {
    fn observations(&self) -> Vec<Observation> {
        discounted(
            self.expiry,
            (0..self.assets).map(|i| Observable::Spot(i).at(self.expiry)),
        )
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness::Kinked
    }
}
