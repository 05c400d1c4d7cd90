//! The log-likelihood, up to a constant, of 64 points under a mixture of 8 Gaussians in 4 dimensions
//! with diagonal covariances, by the mixture's logits, means and log standard deviations.

use std::array::from_fn;
use std::slice::ChunksExact;

use aad::FloatLike;
use adjoint::scalar::Scalar;
use adjoint::sweep::{Diverged, Real, Stack};
use adjoint::{Workspace, adjoint};

use super::{Adjoint, Problem, Workload, split, split_mut, total};

const COMPONENTS: usize = 8;
const DIMENSIONS: usize = 4;
const POINTS: usize = 64;
const SIZES: [usize; 2] = [COMPONENTS, COMPONENTS * DIMENSIONS];

#[adjoint]
fn log_sum_exp(terms: &[f64]) -> f64 {
    let largest = terms
        .iter()
        .fold(f64::NEG_INFINITY, |most, &term| most.max(term));
    largest
        + terms
            .iter()
            .map(|term| (term - largest).exp())
            .sum::<f64>()
            .ln()
}

#[adjoint]
fn likelihood(
    logits: &[f64],
    means: &[f64],
    log_scales: &[f64],
    #[passive(varying)] points: &[f64],
) -> f64 {
    let normaliser = log_sum_exp(logits);
    let precisions: Vec<f64> = log_scales.iter().map(|scale| (-scale).exp()).collect();
    let offsets: Vec<f64> = logits
        .iter()
        .zip(log_scales.chunks_exact(DIMENSIONS))
        .map(|(logit, scales)| logit - normaliser - scales.iter().sum::<f64>())
        .collect();
    let mut terms = offsets.clone();
    let mut sum = 0.0;
    for point in points.chunks_exact(DIMENSIONS) {
        let shapes = means
            .chunks_exact(DIMENSIONS)
            .zip(precisions.chunks_exact(DIMENSIONS));
        for ((term, offset), (mean, precision)) in terms.iter_mut().zip(&offsets).zip(shapes) {
            let distance: f64 = point
                .iter()
                .zip(mean)
                .zip(precision)
                .map(|((x, m), p)| ((x - m) * p).powi(2))
                .sum();
            *term = offset - 0.5 * distance;
        }
        sum += log_sum_exp(&terms);
    }
    sum
}

/// Replaces `terms` by their softmax, which is the gradient of the log-sum-exp that it returns.
fn softmax(terms: &mut [f64; COMPONENTS]) -> f64 {
    let largest = terms.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    *terms = terms.map(|term| (term - largest).exp());
    let sum: f64 = terms.iter().sum();
    let scale = sum.recip();
    *terms = terms.map(|term| term * scale);
    largest + sum.ln()
}

/// Reverses each point as soon as it is done, so that nothing is recorded.
fn likelihood_adjoint(inputs: &[f64], points: &[f64], gradient: &mut [f64]) -> f64 {
    let (logits, means, log_scales) = split(inputs, SIZES);
    let means = &means.as_chunks::<DIMENSIONS>().0[..COMPONENTS];
    let log_scales = &log_scales.as_chunks::<DIMENSIONS>().0[..COMPONENTS];
    let mut weights = from_fn(|k| logits[k]);
    let normaliser = softmax(&mut weights);
    let precisions: [_; COMPONENTS] = from_fn(|k| log_scales[k].map(|scale| (-scale).exp()));
    let offsets: [f64; COMPONENTS] =
        from_fn(|k| logits[k] - normaliser - log_scales[k].iter().sum::<f64>());

    // Each component's moments of the standardised points, weighted by its share of each point.
    let (mut mass, mut sum) = ([0.0; COMPONENTS], 0.0);
    let [mut first, mut second] = [[[0.0; DIMENSIONS]; COMPONENTS]; 2];
    let points = points.as_chunks::<DIMENSIONS>().0;
    for point in points {
        let scores: [[f64; DIMENSIONS]; COMPONENTS] =
            from_fn(|k| from_fn(|d| (point[d] - means[k][d]) * precisions[k][d]));
        let mut shares =
            from_fn(|k| offsets[k] - 0.5 * scores[k].iter().map(|x| x * x).sum::<f64>());
        sum += softmax(&mut shares);
        for k in 0..COMPONENTS {
            mass[k] += shares[k];
            for d in 0..DIMENSIONS {
                let weighted = shares[k] * scores[k][d];
                first[k][d] += weighted;
                second[k][d] += weighted * scores[k][d];
            }
        }
    }
    let (logits_bar, means_bar, log_scales_bar) = split_mut(gradient, SIZES);
    for k in 0..COMPONENTS {
        logits_bar[k] += mass[k] - points.len() as f64 * weights[k];
        for d in 0..DIMENSIONS {
            means_bar[k * DIMENSIONS + d] += first[k][d] * precisions[k][d];
            log_scales_bar[k * DIMENSIONS + d] += second[k][d] - mass[k];
        }
    }
    sum
}

fn overloaded_log_sum_exp<T: FloatLike<f64>>(terms: &[T]) -> T {
    // The shift cancels, so it can stay off the tape.
    let largest = terms
        .iter()
        .map(|&term| term.into())
        .fold(f64::NEG_INFINITY, f64::max);
    terms
        .iter()
        .map(|&term| (term - largest).exp())
        .sum::<T>()
        .ln()
        + largest
}

pub struct Mixture;

impl Workload for Mixture {
    fn problem() -> Problem {
        let wave = |count: usize, size: f64| (0..count).map(move |k| size * (k as f64).sin());
        let inputs = wave(SIZES[0], 0.5)
            .chain(wave(SIZES[1], 1.0))
            .chain(wave(SIZES[1], 0.2));
        Problem::new(inputs.collect(), 512, POINTS * DIMENSIONS)
    }

    fn plain(inputs: &[f64], sample: &[f64]) -> f64 {
        let (logits, means, log_scales) = split(inputs, SIZES);
        likelihood(logits, means, log_scales, sample)
    }

    fn by_hand() -> impl Adjoint {
        likelihood_adjoint
    }

    fn reverse(
        workspace: &mut Workspace,
        inputs: &[f64],
        sample: &[f64],
        gradient: &mut [f64],
    ) -> f64 {
        let (logits, means, scales) = split(inputs, SIZES);
        let (logits_bar, means_bar, scales_bar) = split_mut(gradient, SIZES);
        likelihood::reverse(
            workspace, logits, logits_bar, means, means_bar, scales, scales_bar, sample, 1.0,
        )
    }

    fn batch(inputs: &[f64], samples: ChunksExact<f64>, gradient: &mut [f64]) -> f64 {
        let (logits, means, log_scales) = split(inputs, SIZES);
        let items = samples.map(|points| (logits, means, log_scales, points));
        total(likelihood::grad_batch(items), gradient)
    }

    #[inline(always)]
    fn sweeps<S: Scalar>(
        stack: &mut Stack<S>,
        inputs: &[Real<S>],
        sample: &[Real<S>],
        bars: &mut [Real<S>],
    ) -> Result<Real<S>, Diverged> {
        let (logits, means, log_scales) = split(inputs, SIZES);
        let (logits_bar, means_bar, scales_bar) = split_mut(bars, SIZES);
        let value = likelihood::forward(stack, logits, means, log_scales, sample)?;
        likelihood::backward(
            stack,
            logits,
            logits_bar,
            means,
            means_bar,
            log_scales,
            scales_bar,
            sample,
            Real::splat(1.0),
        );
        Ok(value)
    }

    fn overloaded<T: FloatLike<f64>>(inputs: &[T], sample: &[f64]) -> T {
        let (logits, means, log_scales) = split(inputs, SIZES);
        let normaliser = overloaded_log_sum_exp(logits);
        let precisions: Vec<T> = log_scales.iter().map(|&scale| (-scale).exp()).collect();
        let offset = |k: usize| {
            logits[k] - normaliser - log_scales[k * DIMENSIONS..][..DIMENSIONS].iter().sum::<T>()
        };
        let offsets: [T; COMPONENTS] = from_fn(offset);
        let log_density = |point: &[f64]| {
            let terms: [T; COMPONENTS] = from_fn(|k| {
                let scores = (k * DIMENSIONS..)
                    .zip(point)
                    .map(|(at, &x)| (means[at] - x) * precisions[at]);
                offsets[k] - scores.map(|score| score * score).sum::<T>() * 0.5
            });
            overloaded_log_sum_exp(&terms)
        };
        sample.chunks_exact(DIMENSIONS).map(log_density).sum()
    }
}
