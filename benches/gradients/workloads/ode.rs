//! The squared misfit of 8 competing species (Lotka-Volterra) over 50 Runge-Kutta steps, by their
//! growth rates and interactions. A sample is the starting state, then a count of the first species
//! after each step.

use std::array::from_fn;
use std::slice::ChunksExact;

use aad::FloatLike;
use adjoint::scalar::Scalar;
use adjoint::sweep::{Diverged, Real, Stack};
use adjoint::{Workspace, adjoint};

use super::{Adjoint, Problem, Workload, add};

const SPECIES: usize = 8;
const STEPS: usize = 50;
const DT: f64 = 0.1;

type State = [f64; SPECIES];

#[adjoint]
fn slope(growth: &[f64], rivalry: &[f64], state: &[f64; SPECIES]) -> [f64; SPECIES] {
    let mut slope = [0.0; SPECIES];
    for (i, row) in rivalry.chunks_exact(SPECIES).enumerate() {
        let pressure: f64 = row.iter().zip(state).map(|(a, x)| a * x).sum();
        slope[i] = state[i] * (growth[i] - pressure);
    }
    slope
}

#[adjoint]
fn advance(state: &[f64; SPECIES], slope: &[f64; SPECIES], dt: f64) -> [f64; SPECIES] {
    std::array::from_fn(|i| state[i] + dt * slope[i])
}

#[adjoint]
fn misfit(growth: &[f64], rivalry: &[f64], #[passive(varying)] data: &[f64]) -> f64 {
    let mut state: [f64; SPECIES] = std::array::from_fn(|i| data[i]);
    let mut sum = 0.0;
    for observed in &data[SPECIES..] {
        let k1 = slope(growth, rivalry, &state);
        let k2 = slope(growth, rivalry, &advance(&state, &k1, 0.5 * DT));
        let k3 = slope(growth, rivalry, &advance(&state, &k2, 0.5 * DT));
        let k4 = slope(growth, rivalry, &advance(&state, &k3, DT));
        for (i, x) in state.iter_mut().enumerate() {
            *x += DT / 6.0 * (k1[i] + 2.0 * (k2[i] + k3[i]) + k4[i]);
        }
        sum += (state[0] - observed).powi(2);
    }
    sum
}

/// How far along the previous stage's slope each stage lies, and its own slope's weight in the step.
const STAGES: [(f64, f64); 4] = [
    (0.0, DT / 6.0),
    (DT / 2.0, DT / 3.0),
    (DT / 2.0, DT / 3.0),
    (DT, DT / 6.0),
];

/// What the hand-written adjoint keeps of a step: each stage's state and growth net of rivalry.
#[derive(Clone, Copy, Default)]
struct Step {
    stages: [(State, State); 4],
    error: f64,
}

fn record(growth: &[f64], rivalry: &[State], data: &[f64], steps: &mut [Step]) -> f64 {
    let (growth, rivalry) = (&growth[..SPECIES], &rivalry[..SPECIES]);
    // By columns, the product with the state vectorises.
    let columns: [State; SPECIES] = from_fn(|j| from_fn(|i| rivalry[i][j]));
    let (mut state, mut sum): (State, _) = (from_fn(|i| data[i]), 0.0);
    for (step, observed) in steps.iter_mut().zip(&data[SPECIES..]) {
        let (start, mut slope) = (state, [0.0; SPECIES]);
        for (stage, (reach, weight)) in step.stages.iter_mut().zip(STAGES) {
            let at: State = from_fn(|i| start[i] + reach * slope[i]);
            let mut net: State = from_fn(|i| growth[i]);
            for (column, x) in columns.iter().zip(at) {
                net = from_fn(|i| net[i] - column[i] * x);
            }
            slope = from_fn(|i| at[i] * net[i]);
            state = from_fn(|i| state[i] + weight * slope[i]);
            *stage = (at, net);
        }
        step.error = state[0] - observed;
        sum += step.error * step.error;
    }
    sum
}

fn unwind(rivalry: &[State], steps: &[Step], gradient: &mut [f64]) {
    let rivalry = &rivalry[..SPECIES];
    let (mut state_bar, mut growth_bar) = ([0.0; SPECIES], [0.0; SPECIES]);
    let mut rivalry_bar = [[0.0; SPECIES]; SPECIES];
    for step in steps.iter().rev() {
        state_bar[0] += 2.0 * step.error;
        let (end_bar, mut from_next) = (state_bar, [0.0; SPECIES]);
        for ((at, net), (reach, weight)) in step.stages.iter().zip(STAGES).rev() {
            let slope_bar: State = from_fn(|i| weight * end_bar[i] + from_next[i]);
            let net_bar: State = from_fn(|i| slope_bar[i] * at[i]);
            let mut at_bar: State = from_fn(|i| slope_bar[i] * net[i]);
            for ((row, row_bar), bar) in rivalry.iter().zip(&mut rivalry_bar).zip(net_bar) {
                at_bar = from_fn(|j| at_bar[j] - bar * row[j]);
                *row_bar = from_fn(|j| row_bar[j] - bar * at[j]);
            }
            growth_bar = from_fn(|i| growth_bar[i] + net_bar[i]);
            state_bar = from_fn(|i| state_bar[i] + at_bar[i]);
            from_next = from_fn(|i| reach * at_bar[i]);
        }
    }
    add(gradient, growth_bar);
    add(
        &mut gradient[SPECIES..],
        rivalry_bar.as_flattened().iter().copied(),
    );
}

pub struct Ode;

impl Workload for Ode {
    fn problem() -> Problem {
        let growth = (0..SPECIES).map(|i| 1.0 + 0.1 * i as f64);
        let rivalry = (0..SPECIES * SPECIES).map(|k| match k % (SPECIES + 1) {
            0 => 1.0,
            _ => 0.15 + 0.1 * (k as f64).sin(),
        });
        let mut problem = Problem::new(growth.chain(rivalry).collect(), 512, SPECIES + STEPS);
        problem
            .data
            .iter_mut()
            .for_each(|draw| *draw = 0.5 * (0.2 * *draw).exp());
        problem
    }

    fn plain(inputs: &[f64], sample: &[f64]) -> f64 {
        let (growth, rivalry) = inputs.split_at(SPECIES);
        misfit(growth, rivalry, sample)
    }

    fn by_hand() -> impl Adjoint {
        let mut steps = vec![Step::default(); STEPS];
        move |inputs: &[f64], data: &[f64], gradient: &mut [f64]| {
            let (growth, rivalry) = inputs.split_at(SPECIES);
            let value = record(growth, rivalry.as_chunks().0, data, &mut steps);
            unwind(rivalry.as_chunks().0, &steps, gradient);
            value
        }
    }

    fn reverse(
        workspace: &mut Workspace,
        inputs: &[f64],
        sample: &[f64],
        gradient: &mut [f64],
    ) -> f64 {
        let (growth, rivalry) = inputs.split_at(SPECIES);
        let (growth_bar, rivalry_bar) = gradient.split_at_mut(SPECIES);
        misfit::reverse(
            workspace,
            growth,
            growth_bar,
            rivalry,
            rivalry_bar,
            sample,
            1.0,
        )
    }

    fn batch(inputs: &[f64], samples: ChunksExact<f64>, gradient: &mut [f64]) -> f64 {
        let (growth, rivalry) = inputs.split_at(SPECIES);
        let items = samples.map(|data| (growth, rivalry, data));
        let mut sum = 0.0;
        for (value, (by_growth, by_rivalry)) in misfit::grad_batch(items) {
            sum += value;
            add(gradient, by_growth);
            add(&mut gradient[SPECIES..], by_rivalry);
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
        let (growth, rivalry) = inputs.split_at(SPECIES);
        let (growth_bar, rivalry_bar) = bars.split_at_mut(SPECIES);
        let value = misfit::forward(stack, growth, rivalry, sample)?;
        misfit::backward(
            stack,
            growth,
            growth_bar,
            rivalry,
            rivalry_bar,
            sample,
            Real::splat(1.0),
        );
        Ok(value)
    }

    fn overloaded<T: FloatLike<f64>>(inputs: &[T], sample: &[f64]) -> T {
        let (growth, rivalry) = inputs.split_at(SPECIES);
        let slope = |state: [T; SPECIES]| -> [T; SPECIES] {
            from_fn(|i| {
                let row = rivalry[i * SPECIES..].iter().zip(&state);
                state[i] * (growth[i] - row.map(|(&a, &x)| a * x).sum::<T>())
            })
        };
        let (mut state, mut sum) = (from_fn(|i| T::from(sample[i])), T::zero());
        for &observed in &sample[SPECIES..] {
            let k1 = slope(state);
            let k2 = slope(from_fn(|i| state[i] + k1[i] * (0.5 * DT)));
            let k3 = slope(from_fn(|i| state[i] + k2[i] * (0.5 * DT)));
            let k4 = slope(from_fn(|i| state[i] + k3[i] * DT));
            state = from_fn(|i| state[i] + (k1[i] + (k2[i] + k3[i]) * 2.0 + k4[i]) * (DT / 6.0));
            sum += (state[0] - observed).powi(2);
        }
        sum
    }
}
