//! The LIBOR test: 80 rates and 80 vols, on paths of 40 steps.

#[allow(clippy::needless_range_loop)]
#[path = "../../yardstick/annotated.rs"]
mod annotated;
#[allow(clippy::needless_range_loop)]
#[path = "../../yardstick/libor.rs"]
mod yardstick;

use std::hint::black_box;
use std::slice::ChunksExact;

use aad::FloatLike;
use adjoint::Workspace;
use adjoint::scalar::Scalar;
use adjoint::sweep::{Diverged, Real, Stack};

use super::{Adjoint, Problem, Workload, add};
use annotated::price;
use yardstick::Sweep;

const RATES: usize = 80;
const STEPS: usize = 40;
const ACCRUAL: f64 = 0.25;

pub struct Libor;

/// A copy of the rates, which a path overwrites, and the vols.
#[inline(always)]
fn unpack<T: Copy>(inputs: &[T]) -> ([T; RATES], &[T]) {
    let (rates, vols) = inputs.split_first_chunk().expect("the rates come first");
    (*rates, vols)
}

fn from_yardstick(method: fn(&mut Sweep, &mut [f64], &[f64], &[f64]) -> f64) -> impl Adjoint {
    let mut sweep = Sweep::new(RATES, STEPS);
    move |inputs: &[f64], z: &[f64], gradient: &mut [f64]| {
        let (mut rates, vols) = unpack(inputs);
        let value = method(&mut sweep, &mut rates, vols, z);
        add(gradient, sweep.rates_bar.iter().copied());
        add(
            &mut gradient[RATES..],
            sweep.vols_bar.iter_mut().map(std::mem::take),
        );
        value
    }
}

impl Workload for Libor {
    fn problem() -> Problem {
        Problem::new([[0.05; RATES], [0.2; RATES]].concat(), 512, STEPS)
    }

    fn plain(inputs: &[f64], sample: &[f64]) -> f64 {
        let (mut rates, vols) = unpack(inputs);
        yardstick::price(black_box(&mut rates), vols, sample)
    }

    fn by_hand() -> impl Adjoint {
        from_yardstick(Sweep::line_by_line)
    }

    fn simplified() -> Option<impl Adjoint> {
        Some(from_yardstick(Sweep::simplified))
    }

    fn reverse(
        workspace: &mut Workspace,
        inputs: &[f64],
        sample: &[f64],
        gradient: &mut [f64],
    ) -> f64 {
        let ((mut rates, vols), mut rates_bar) = (unpack(inputs), [0.0; RATES]);
        let vols_bar = &mut gradient[RATES..];
        let value = price::reverse(
            workspace,
            &mut rates,
            &mut rates_bar,
            vols,
            vols_bar,
            sample,
            1.0,
        );
        add(gradient, rates_bar);
        value
    }

    fn batch(inputs: &[f64], samples: ChunksExact<f64>, gradient: &mut [f64]) -> f64 {
        let (rates, vols) = unpack(inputs);
        let mut copies = vec![rates; samples.len()];
        let items = copies
            .iter_mut()
            .zip(samples)
            .map(|(rates, z)| (&mut rates[..], vols, z));
        let mut sum = 0.0;
        for (value, (by_rates, by_vols)) in price::grad_batch(items) {
            sum += value;
            add(gradient, by_rates);
            add(&mut gradient[RATES..], by_vols);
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
        let ((mut rates, vols), mut rates_bar) = (unpack(inputs), [Real::splat(0.0); RATES]);
        let value = price::forward(stack, &mut rates, vols, sample)?;
        price::backward(
            stack,
            &mut rates_bar,
            vols,
            &mut bars[RATES..],
            sample,
            Real::splat(1.0),
        );
        for (sum, &bar) in bars.iter_mut().zip(&rates_bar) {
            *sum = *sum + bar;
        }
        Ok(value)
    }

    fn overloaded<T: FloatLike<f64>>(inputs: &[T], sample: &[f64]) -> T {
        let (mut rates, vols) = unpack(inputs);
        for (n, draw) in sample.iter().enumerate() {
            let shock = ACCRUAL.sqrt() * draw;
            let mut drift = T::zero();
            for (rate, &vol) in rates[n + 1..].iter_mut().zip(vols) {
                let scaled = vol * ACCRUAL;
                drift += scaled * *rate / (*rate * ACCRUAL + 1.0);
                *rate *= (scaled * drift + vol * (scaled * -0.5 + shock)).exp();
            }
        }
        overloaded_swaptions(&rates)
    }
}

fn overloaded_swaptions<T: FloatLike<f64>>(rates: &[T]) -> T {
    let (fixed, live) = rates.split_at(STEPS);
    let (mut bond, mut annuity, mut value) = (T::one(), T::zero(), T::zero());
    for (periods, &rate) in (1..).zip(live) {
        bond /= rate * ACCRUAL + 1.0;
        annuity += bond * ACCRUAL;
        if [4, 8, 20, 28, 40].contains(&periods) {
            for strike in [0.045, 0.05, 0.055] {
                let swap = annuity * -strike - bond + 1.0;
                if swap > 0.0 {
                    value += swap * 100.0;
                }
            }
        }
    }
    fixed
        .iter()
        .fold(value, |value, &rate| value / (rate * ACCRUAL + 1.0))
}
