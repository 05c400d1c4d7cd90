//! Payments that depend on which side of the strike a spot or a rate ends.

use adjoint::special::{norm_cdf, norm_pdf};
use adjoint::{Differentiable, adjoint};

use super::options::discounted;
use super::{Observable, Observation, Payoff, Smoothness, Trade};
use crate::{Law, Position};

/// Pays `cash` if the underlying ends beyond the strike.
#[derive(Clone, Differentiable)]
pub struct Digital {
    /// A spot, or the forward rate that fixes at expiry, which is paid a period later.
    #[passive]
    pub underlying: Observable,
    #[passive]
    pub expiry: f64,
    #[passive]
    pub sign: f64,
    #[passive]
    pub strike: f64,
    #[passive]
    pub cash: f64,
    /// The width of a call spread, centred on the strike, that replaces the jump; or 0.
    #[passive]
    pub width: f64,
}

#[adjoint]
impl Payoff for Digital {
    fn value(&self, seen: &[f64]) -> f64 {
        let beyond: f64 = self.sign * (seen[1] - self.strike);
        let mut share: f64 = 0.0;
        if self.width > 0.0 {
            share = (0.5 + beyond / self.width).clamp(0.0, 1.0);
        } else if beyond > 0.0 {
            share = 1.0;
        }
        let delay: f64 = if seen.len() > 2 { seen[2] } else { 1.0 };
        seen[0] * delay * share * self.cash
    }
}

impl Trade for Digital {
    fn observations(&self) -> Vec<Observation> {
        let delay = (self.underlying == Observable::Forward(0)).then_some(Observable::TenorBond(1));
        discounted(
            self.expiry,
            std::iter::once(self.underlying)
                .chain(delay)
                .map(|what| what.at(self.expiry)),
        )
    }

    fn smoothness(&self) -> Smoothness {
        if self.width > 0.0 {
            Smoothness::Kinked
        } else {
            Smoothness::Discontinuous
        }
    }

    fn conditional(&self, law: Law) -> Option<Position> {
        let Self {
            underlying: Observable::Spot(asset),
            expiry,
            sign,
            strike,
            cash,
            width: 0.0,
        } = *self
        else {
            return None;
        };
        Some(Position::new(Conditional {
            law,
            asset,
            expiry,
            sign,
            strike,
            cash,
            shares: 0.0,
        }))
    }
}

/// The expectation, over the last step, of `cash` and `shares` paid beyond the strike. A digital pays
/// cash only, and a call one share less the strike.
#[derive(Clone, Differentiable)]
pub struct Conditional {
    #[passive]
    pub law: Law,
    #[passive]
    pub asset: usize,
    #[passive]
    pub expiry: f64,
    #[passive]
    pub sign: f64,
    #[passive]
    pub strike: f64,
    #[passive]
    pub cash: f64,
    #[passive]
    pub shares: f64,
}

#[adjoint]
impl Payoff for Conditional {
    fn value(&self, seen: &[f64]) -> f64 {
        let sign: f64 = self.sign;
        let strike: f64 = self.strike;
        let mean: f64 = seen[1];
        let deviation: f64 = seen[2].max(1e-100);
        let expected: f64 = match self.law {
            Law::Normal => {
                let d: f64 = (sign * (mean - strike) / deviation).clamp(-40.0, 40.0);
                (self.cash + self.shares * mean) * norm_cdf(d)
                    + self.shares * sign * deviation * norm_pdf(d)
            }
            Law::LogNormal => {
                let log_strike: f64 = strike.max(f64::MIN_POSITIVE).ln();
                let d: f64 = (sign * (mean - log_strike) / deviation).clamp(-40.0, 40.0);
                let forward: f64 = (mean + 0.5 * deviation * deviation).exp();
                self.cash * norm_cdf(d) + self.shares * forward * norm_cdf(d + sign * deviation)
            }
        };
        seen[0] * expected
    }
}

impl Trade for Conditional {
    fn observations(&self) -> Vec<Observation> {
        let law = [
            Observable::StepMean(self.asset),
            Observable::StepDeviation(self.asset),
        ];
        discounted(self.expiry, law.map(|what| what.at(self.expiry)))
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness::Smooth
    }
}
