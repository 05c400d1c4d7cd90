//! The legs of an nth-to-default basket.

use adjoint::{Differentiable, adjoint};

use super::{Observable, Observation, Payoff, Smoothness, Trade};
use crate::model::square_root::mean_decay;

/// Later than any default.
const NEVER: f64 = 1e300;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leg {
    Probability,
    Protection,
    Premium,
}

/// It sees the time to expiry, the rate and the default times; the protection leg, the recoveries too.
#[derive(Clone, Differentiable)]
pub struct NthToDefault {
    #[passive]
    pub names: usize,
    #[passive]
    pub n: usize,
    #[passive]
    pub expiry: f64,
    #[passive]
    pub leg: Leg,
}

/// The `n`th smallest of `times`. Each pass moves on to the next larger time, unless ties have
/// already brought the count to `n`. Sorting would need memory and split the lanes.
#[adjoint]
fn nth_smallest(times: &[f64], n: usize) -> f64 {
    let mut nth: f64 = NEVER;
    for i in 0..times.len() {
        let time: f64 = times[i];
        if time < nth {
            nth = time;
        }
    }
    for _ in 1..n {
        let mut passed: f64 = 0.0;
        let mut next: f64 = NEVER;
        for i in 0..times.len() {
            let time: f64 = times[i];
            if time <= nth {
                passed += 1.0;
            } else if time < next {
                next = time;
            }
        }
        if passed < n as f64 {
            nth = next;
        }
    }
    nth
}

/// What the name that defaults at `time` recovers; the mean, if several do.
#[adjoint]
fn recovery_at(time: f64, times: &[f64], recoveries: &[f64]) -> f64 {
    let mut sum: f64 = 0.0;
    let mut count: f64 = 0.0;
    for i in 0..times.len() {
        let recovery: f64 = recoveries[i];
        if times[i] == time {
            sum += recovery;
            count += 1.0;
        }
    }
    sum / count
}

#[adjoint]
impl Payoff for NthToDefault {
    fn value(&self, seen: &[f64]) -> f64 {
        let names: usize = self.names;
        let life: f64 = seen[0];
        let rate: f64 = seen[1];
        let time: f64 = nth_smallest(&seen[2..2 + names], self.n);
        let end: f64 = time.min(life);
        let mut defaulted: f64 = 0.0;
        if time <= life {
            defaulted = 1.0;
        }
        match self.leg {
            Leg::Probability => defaulted,
            Leg::Premium => end * mean_decay(rate * end),
            Leg::Protection => {
                let recovery: f64 = recovery_at(time, &seen[2..2 + names], &seen[2 + names..]);
                defaulted * (1.0 - recovery) * (-rate * end).exp()
            }
        }
    }
}

impl Trade for NthToDefault {
    fn observations(&self) -> Vec<Observation> {
        let recoveries = if self.leg == Leg::Protection {
            self.names
        } else {
            0
        };
        [Observable::Elapsed, Observable::ShortRate]
            .into_iter()
            .chain((0..self.names).map(Observable::DefaultTime))
            .chain((0..recoveries).map(Observable::Recovery))
            .map(|what| what.at(self.expiry))
            .collect()
    }

    fn smoothness(&self) -> Smoothness {
        if self.leg == Leg::Premium {
            Smoothness::Kinked
        } else {
            Smoothness::Discontinuous
        }
    }
}
