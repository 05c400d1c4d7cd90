//! A one-year call on the average of 64 fixings, by its spot, vol and rate.

use std::slice::ChunksExact;

use aad::FloatLike;
use adjoint::scalar::Scalar;
use adjoint::sweep::{Diverged, Real, Stack};
use adjoint::{Workspace, adjoint};

use super::{Adjoint, Problem, Workload, add};

const FIXINGS: usize = 64;
const STRIKE: f64 = 50.0;

#[adjoint]
fn price(spot: f64, vol: f64, rate: f64, #[passive(varying)] z: &[f64]) -> f64 {
    let dt = 1.0 / z.len() as f64;
    let (drift, deviation) = ((rate - 0.5 * vol * vol) * dt, vol * dt.sqrt());
    let (mut level, mut sum) = (spot, 0.0);
    for draw in z {
        level *= (drift + deviation * draw).exp();
        sum += level;
    }
    (-rate).exp() * (sum * dt - STRIKE).max(0.0)
}

/// Carries the adjoint of the log level, which is the sum of the later levels. Out of the money it
/// skips the reverse sweep.
fn price_adjoint(inputs: &[f64], z: &[f64], gradient: &mut [f64], levels: &mut [f64]) -> f64 {
    let (spot, vol, rate) = (inputs[0], inputs[1], inputs[2]);
    let dt = 1.0 / z.len() as f64;
    let (drift, deviation) = ((rate - 0.5 * vol * vol) * dt, vol * dt.sqrt());
    let (mut level, mut sum) = (spot, 0.0);
    for (draw, slot) in z.iter().zip(&mut *levels) {
        level *= (drift + deviation * draw).exp();
        sum += level;
        *slot = level;
    }
    if sum * dt <= STRIKE {
        return 0.0;
    }
    let (mut log_bar, mut drift_bar, mut deviation_bar) = (0.0, 0.0, 0.0);
    for (draw, level) in z.iter().zip(&*levels).rev() {
        log_bar += level;
        drift_bar += log_bar;
        deviation_bar += log_bar * draw;
    }
    let discount = (-rate).exp();
    let (value, sum_bar) = (discount * (sum * dt - STRIKE), discount * dt);
    gradient[0] += sum_bar * sum / spot;
    gradient[1] += sum_bar * (deviation_bar * dt.sqrt() - drift_bar * vol * dt);
    gradient[2] += sum_bar * drift_bar * dt - value;
    value
}

pub struct Asian;

impl Workload for Asian {
    fn problem() -> Problem {
        Problem::new(vec![50.0, 0.3, 0.05], 4096, FIXINGS)
    }

    fn plain(inputs: &[f64], sample: &[f64]) -> f64 {
        price(inputs[0], inputs[1], inputs[2], sample)
    }

    fn by_hand() -> impl Adjoint {
        let mut levels = [0.0; FIXINGS];
        move |inputs: &[f64], z: &[f64], gradient: &mut [f64]| {
            price_adjoint(inputs, z, gradient, &mut levels)
        }
    }

    fn reverse(
        workspace: &mut Workspace,
        inputs: &[f64],
        sample: &[f64],
        gradient: &mut [f64],
    ) -> f64 {
        let (&[spot, vol, rate], [delta, vega, rho]) = (inputs, gradient) else {
            unreachable!("there are three inputs")
        };
        price::reverse(workspace, spot, delta, vol, vega, rate, rho, sample, 1.0)
    }

    fn batch(inputs: &[f64], samples: ChunksExact<f64>, gradient: &mut [f64]) -> f64 {
        let items = samples.map(|z| (inputs[0], inputs[1], inputs[2], z));
        let mut sum = 0.0;
        for (value, (delta, vega, rho)) in price::grad_batch(items) {
            sum += value;
            add(gradient, [delta, vega, rho]);
        }
        sum
    }

    #[inline(always)]
    fn sweeps<S: Scalar>(
        stack: &mut Stack<S>,
        inputs: &[Real<S>],
        sample: &[Real<S>],
        bars: &mut [Real<S>],
    ) -> Result<Real<S>, Diverged> {
        let ([spot, vol, rate], [delta, vega, rho]) = (inputs, bars) else {
            unreachable!("there are three inputs")
        };
        let value = price::forward(stack, spot, vol, rate, sample)?;
        price::backward(
            stack,
            spot,
            delta,
            vol,
            vega,
            rate,
            rho,
            sample,
            Real::splat(1.0),
        );
        Ok(value)
    }

    fn overloaded<T: FloatLike<f64>>(inputs: &[T], sample: &[f64]) -> T {
        let (spot, vol, rate) = (inputs[0], inputs[1], inputs[2]);
        let dt = 1.0 / sample.len() as f64;
        let (drift, deviation) = ((rate - vol * vol * 0.5) * dt, vol * dt.sqrt());
        let (mut level, mut sum) = (spot, T::zero());
        for &draw in sample {
            level *= (drift + deviation * draw).exp();
            sum += level;
        }
        let excess = sum * dt - STRIKE;
        if excess > 0.0 {
            (-rate).exp() * excess
        } else {
            T::zero()
        }
    }
}
