//! Bermudan options, with an exercise policy from Longstaff and Schwartz's regression.
//!
//! The policy is fitted on paths of its own and then held still. At the best policy a small move of
//! the boundary does not change the price, so pathwise Greeks are right up to the policy's error.

use adjoint::{Differentiable, adjoint};
use nalgebra::{DMatrix, DVector};

use super::{Observable, Observation, Payoff, Smoothness, Trade};

/// Six powers of the spot, and four terms in the variance.
const BASIS: usize = 10;
/// The basis, and two terms that only soak up noise.
const REGRESSORS: usize = BASIS + 2;
/// With fewer pilot paths in the money, the option is not exercised on that date.
const LEAST_PATHS: usize = 50;
/// Beyond this many standard deviations a polynomial is not to be trusted.
const REACH: f64 = 4.0;

/// What is gained by waiting on one date, as a polynomial in the standardised spot and variance.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rule {
    pub centre: [f64; 2],
    pub inverse_spread: [f64; 2],
    pub weights: [f64; BASIS],
}

/// On each date it sees the discount factor, the spot and, if the model has one, the variance.
#[derive(Clone, Differentiable)]
pub struct Bermudan {
    #[passive]
    pub asset: usize,
    #[passive]
    pub sign: f64,
    #[passive]
    pub strike: f64,
    #[passive]
    pub exercises: Vec<f64>,
    /// How many numbers it sees on each date.
    #[passive]
    pub width: usize,
    #[passive]
    pub policy: Vec<Rule>,
}

#[adjoint]
impl Payoff for Bermudan {
    fn value(&self, seen: &[f64]) -> f64 {
        let width: usize = self.width;
        let mut value: f64 = 0.0;
        for later in 0..self.policy.len() {
            let date = self.policy.len() - 1 - later;
            let rule = &self.policy[date];
            let spot: f64 = seen[date * width + 1];
            let variance: f64 = seen[date * width + width - 1];
            let x: f64 = ((spot - rule.centre[0]) * rule.inverse_spread[0]).clamp(-REACH, REACH);
            let y: f64 =
                ((variance - rule.centre[1]) * rule.inverse_spread[1]).clamp(-REACH, REACH);
            let w = &rule.weights;
            let waiting: f64 = w[0]
                + x * (w[1] + x * (w[2] + x * (w[3] + x * (w[4] + x * w[5]))))
                + y * (w[6] + x * (w[7] + x * w[8]) + y * w[9]);
            let exercise: f64 = self.sign * (spot - self.strike);
            let paid: f64 = seen[date * width] * exercise;
            if exercise.min(-waiting) > 0.0 {
                value = paid;
            }
        }
        value
    }
}

impl Trade for Bermudan {
    fn observations(&self) -> Vec<Observation> {
        let seen = [
            Observable::Discount,
            Observable::Spot(self.asset),
            Observable::Variance,
        ];
        let on = |&time: &f64| {
            seen.into_iter()
                .take(self.width)
                .map(move |what| what.at(time))
        };
        self.exercises.iter().flat_map(on).collect()
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness::Kinked
    }
}

/// What a pilot path pays under the policy of the later dates.
#[derive(Clone, Copy)]
struct Future {
    cash: f64,
    /// The discounted spot over its mean, which is a martingale, when the option ends.
    martingale: f64,
}

impl Bermudan {
    /// Fits the policy backwards in time. `pilot` holds each observation's values on every path.
    pub fn fit(&mut self, pilot: &[Vec<f64>]) {
        let mut futures: Vec<Future> = Vec::new();
        self.policy.clear();
        for seen in pilot.chunks(self.width).rev() {
            let date = Date::new(self, seen);
            let rule = if futures.is_empty() {
                futures.extend(date.martingale.iter().map(|&martingale| Future {
                    cash: 0.0,
                    martingale,
                }));
                Rule::constant(-1.0)
            } else {
                date.regress(&futures)
            };
            for &path in &date.in_the_money {
                let terms = rule.basis(date.state(path)).into_iter().zip(rule.weights);
                if terms.map(|(term, weight)| term * weight).sum::<f64>() < 0.0 {
                    futures[path] = Future {
                        cash: seen[0][path] * date.exercise[path],
                        martingale: date.martingale[path],
                    };
                }
            }
            self.policy.push(rule);
        }
        self.policy.reverse();
    }
}

/// The pilot paths on one exercise date.
struct Date<'a> {
    seen: &'a [Vec<f64>],
    exercise: Vec<f64>,
    martingale: Vec<f64>,
    in_the_money: Vec<usize>,
}

impl<'a> Date<'a> {
    fn new(trade: &Bermudan, seen: &'a [Vec<f64>]) -> Self {
        let exercise: Vec<f64> = seen[1]
            .iter()
            .map(|spot| trade.sign * (spot - trade.strike))
            .collect();
        let mut martingale: Vec<f64> = seen[0]
            .iter()
            .zip(&seen[1])
            .map(|(discount, spot)| discount * spot)
            .collect();
        let mean =
            (martingale.iter().sum::<f64>() / martingale.len() as f64).max(f64::MIN_POSITIVE);
        martingale.iter_mut().for_each(|value| *value /= mean);
        let in_the_money = (0..exercise.len())
            .filter(|&path| exercise[path] > 0.0)
            .collect();
        Self {
            seen,
            exercise,
            martingale,
            in_the_money,
        }
    }

    fn state(&self, path: usize) -> [f64; 2] {
        [
            self.seen[1][path],
            self.seen.get(2).map_or(0.0, |variance| variance[path]),
        ]
    }

    fn standardised(&self) -> Rule {
        let count = self.in_the_money.len() as f64;
        let mut rule = Rule::default();
        for k in 0..2 {
            let values = || self.in_the_money.iter().map(|&path| self.state(path)[k]);
            let centre = values().sum::<f64>() / count;
            let spread =
                (values().map(|value| (value - centre).powi(2)).sum::<f64>() / count).sqrt();
            rule.centre[k] = centre;
            rule.inverse_spread[k] = if spread > 1e-9 * centre.abs() {
                1.0 / spread
            } else {
                0.0
            };
        }
        rule
    }

    /// The martingale's further change has mean zero but explains most of the cash, so regressing on
    /// it too sharpens the fit and leaves its meaning alone.
    fn regress(&self, futures: &[Future]) -> Rule {
        if self.in_the_money.len() < LEAST_PATHS {
            return Rule::constant(1.0);
        }
        let mut rule = self.standardised();
        let mut gram = [[0.0; REGRESSORS]; REGRESSORS];
        let mut moments = [0.0; REGRESSORS];
        for &path in &self.in_the_money {
            let mut row = [0.0; REGRESSORS];
            row[..BASIS].copy_from_slice(&rule.basis(self.state(path)));
            row[BASIS] = futures[path].martingale - self.martingale[path];
            row[BASIS + 1] = row[BASIS] * row[1];
            let gain = futures[path].cash / self.seen[0][path] - self.exercise[path];
            for i in 0..REGRESSORS {
                moments[i] += row[i] * gain;
                gram[i]
                    .iter_mut()
                    .zip(row)
                    .for_each(|(sum, term)| *sum += row[i] * term);
            }
        }
        // The ridge settles regressors that do not vary.
        let ridge = 1e-10 * gram[0][0];
        let gram = DMatrix::from_fn(REGRESSORS, REGRESSORS, |i, j| {
            gram[i][j] + if i == j { ridge } else { 0.0 }
        });
        let Some(factors) = gram.cholesky() else {
            return Rule::constant(1.0);
        };
        rule.weights.copy_from_slice(
            &factors.solve(&DVector::from_row_slice(&moments)).as_slice()[..BASIS],
        );
        rule
    }
}

impl Rule {
    fn constant(gain: f64) -> Self {
        let mut rule = Self::default();
        rule.weights[0] = gain;
        rule
    }

    fn basis(&self, state: [f64; 2]) -> [f64; BASIS] {
        let [x, y] = [0, 1]
            .map(|k| ((state[k] - self.centre[k]) * self.inverse_spread[k]).clamp(-REACH, REACH));
        [
            1.0,
            x,
            x.powi(2),
            x.powi(3),
            x.powi(4),
            x.powi(5),
            y,
            y * x,
            y * x * x,
            y * y,
        ]
    }
}
