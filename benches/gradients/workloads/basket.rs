//! A one-year call on the mean of correlated assets, by their spots and vols and by the Cholesky
//! factor of their correlation, whose lower triangle is stored row after row.

use std::slice::ChunksExact;

use aad::FloatLike;
use adjoint::scalar::Scalar;
use adjoint::sweep::{Diverged, Real, Stack};
use adjoint::{Workspace, adjoint};

use super::{Adjoint, Problem, Workload, split, split_mut, total};

const STRIKE: f64 = 100.0;
const RATE: f64 = 0.05;
const CORRELATION: f64 = 0.3;

#[adjoint]
fn price(spots: &[f64], vols: &[f64], factor: &[f64], #[passive(varying)] z: &[f64]) -> f64 {
    let mut sum = 0.0;
    for (i, (spot, vol)) in spots.iter().zip(vols).enumerate() {
        let start = i * (i + 1) / 2;
        let row = &factor[start..start + i + 1];
        let shock: f64 = row.iter().zip(z).map(|(weight, draw)| weight * draw).sum();
        sum += spot * (RATE + vol * (shock - 0.5 * vol)).exp();
    }
    (-RATE).exp() * (sum / spots.len() as f64 - STRIKE).max(0.0)
}

/// Keeps each asset's shock and growth. Out of the money it skips the reverse sweep.
fn price_adjoint(inputs: &[f64], z: &[f64], gradient: &mut [f64], kept: &mut [[f64; 2]]) -> f64 {
    let assets = z.len();
    let (spots, vols, factor) = split(inputs, [assets; 2]);
    let mut sum = 0.0;
    for (i, ((spot, vol), slot)) in spots.iter().zip(vols).zip(&mut *kept).enumerate() {
        let row = &factor[i * (i + 1) / 2..][..i + 1];
        let shock: f64 = row.iter().zip(z).map(|(weight, draw)| weight * draw).sum();
        let growth = (RATE + vol * (shock - 0.5 * vol)).exp();
        sum += spot * growth;
        *slot = [shock, growth];
    }
    let excess = sum / assets as f64 - STRIKE;
    if excess <= 0.0 {
        return 0.0;
    }
    let sum_bar = (-RATE).exp() / assets as f64;
    let (spots_bar, vols_bar, factor_bar) = split_mut(gradient, [assets; 2]);
    for (i, &[shock, growth]) in kept[..assets].iter().enumerate() {
        let exponent_bar = sum_bar * growth * spots[i];
        spots_bar[i] += sum_bar * growth;
        vols_bar[i] += exponent_bar * (shock - vols[i]);
        let shock_bar = exponent_bar * vols[i];
        for (bar, draw) in factor_bar[i * (i + 1) / 2..][..i + 1].iter_mut().zip(z) {
            *bar += shock_bar * draw;
        }
    }
    (-RATE).exp() * excess
}

/// With one correlation throughout, a column of the factor is constant below the diagonal.
fn cholesky_factor(assets: usize) -> Vec<f64> {
    let (mut factor, mut columns) = (Vec::new(), Vec::new());
    for _ in 0..assets {
        let explained: f64 = columns.iter().map(|entry| entry * entry).sum();
        let diagonal = (1.0 - explained).sqrt();
        factor.extend(&columns);
        factor.push(diagonal);
        columns.push((CORRELATION - explained) / diagonal);
    }
    factor
}

/// Only `problem` reads `ASSETS`: the functions learn the size at run time.
pub struct Basket<const ASSETS: usize>;

impl<const ASSETS: usize> Workload for Basket<ASSETS> {
    fn problem() -> Problem {
        let inputs = [
            vec![100.0; ASSETS],
            vec![0.2; ASSETS],
            cholesky_factor(ASSETS),
        ];
        Problem::new(inputs.concat(), 80_000 / ASSETS, ASSETS)
    }

    fn plain(inputs: &[f64], sample: &[f64]) -> f64 {
        let (spots, vols, factor) = split(inputs, [sample.len(); 2]);
        price(spots, vols, factor, sample)
    }

    fn by_hand() -> impl Adjoint {
        let mut kept = Vec::new();
        move |inputs: &[f64], z: &[f64], gradient: &mut [f64]| {
            kept.resize(z.len(), [0.0; 2]);
            price_adjoint(inputs, z, gradient, &mut kept)
        }
    }

    fn reverse(
        workspace: &mut Workspace,
        inputs: &[f64],
        sample: &[f64],
        gradient: &mut [f64],
    ) -> f64 {
        let (spots, vols, factor) = split(inputs, [sample.len(); 2]);
        let (deltas, vegas, factor_bar) = split_mut(gradient, [sample.len(); 2]);
        price::reverse(
            workspace, spots, deltas, vols, vegas, factor, factor_bar, sample, 1.0,
        )
    }

    fn batch(inputs: &[f64], samples: ChunksExact<f64>, gradient: &mut [f64]) -> f64 {
        let items = samples.map(|z| {
            let (spots, vols, factor) = split(inputs, [z.len(); 2]);
            (spots, vols, factor, z)
        });
        total(price::grad_batch(items), gradient)
    }

    #[inline(always)]
    fn sweeps<S: Scalar>(
        stack: &mut Stack<S>,
        inputs: &[Real<S>],
        sample: &[Real<S>],
        bars: &mut [Real<S>],
    ) -> Result<Real<S>, Diverged> {
        let (spots, vols, factor) = split(inputs, [sample.len(); 2]);
        let (deltas, vegas, factor_bar) = split_mut(bars, [sample.len(); 2]);
        let value = price::forward(stack, spots, vols, factor, sample)?;
        price::backward(
            stack,
            spots,
            deltas,
            vols,
            vegas,
            factor,
            factor_bar,
            sample,
            Real::splat(1.0),
        );
        Ok(value)
    }

    fn overloaded<T: FloatLike<f64>>(inputs: &[T], sample: &[f64]) -> T {
        let (spots, vols, factor) = split(inputs, [sample.len(); 2]);
        let mut sum = T::zero();
        for (i, (&spot, &vol)) in spots.iter().zip(vols).enumerate() {
            let row = &factor[i * (i + 1) / 2..][..i + 1];
            let shock: T = row
                .iter()
                .zip(sample)
                .map(|(&weight, &draw)| weight * draw)
                .sum();
            sum += spot * (vol * (shock - vol * 0.5) + RATE).exp();
        }
        let excess = sum / spots.len() as f64 - STRIKE;
        if excess > 0.0 {
            excess * (-RATE).exp()
        } else {
            T::zero()
        }
    }
}
