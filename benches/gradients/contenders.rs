//! The ways to get a gradient. Each adds up values and gradients over a workload's samples.

use std::hint::black_box;
use std::marker::PhantomData;

use aad::Tape;
use adjoint::Workspace;
use adjoint::scalar::{Kernel, Lanes, dispatch};
use adjoint::sweep::{Real, Stack, lift, zero_bar};

use crate::workloads::{Problem, Workload, add};

/// Room for the longest tape, so that none is moved as it grows. `aad` cannot reuse a tape.
const TAPE_CAPACITY: usize = 1 << 16;
const BUMP: f64 = 1e-7;
/// Every count of samples is a multiple of this, so that no lane is idle.
const WIDEST: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    Plain,
    ByHand,
    Simplified,
    Reverse,
    Batch,
    Sweeps,
    Aad,
    Bumping,
}

impl Method {
    /// Those that give a gradient, in the order of the table.
    pub const SHOWN: [Self; 7] = [
        Self::ByHand,
        Self::Simplified,
        Self::Reverse,
        Self::Batch,
        Self::Sweeps,
        Self::Aad,
        Self::Bumping,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Plain => "Plain",
            Self::ByHand => "By hand",
            Self::Simplified => "By hand, simplified",
            Self::Reverse => "`reverse`",
            Self::Batch => "`grad_batch`",
            Self::Sweeps => "Sweeps in lanes",
            Self::Aad => "`aad` crate",
            Self::Bumping => "Bumping",
        }
    }
}

/// Returns the sum of the values of the first so many samples, and adds their gradients to the slice.
type Run<'a> = Box<dyn FnMut(usize, &mut [f64]) -> f64 + 'a>;

pub struct Contender<'a> {
    pub method: Method,
    /// How many samples make one timing.
    pub samples: usize,
    pub run: Run<'a>,
}

/// The plain function first, and the hand-written adjoint second.
pub fn all<W: Workload>(problem: &Problem) -> Vec<Contender<'_>> {
    let mut workspace = Workspace::new();
    let reverse = move |inputs: &[f64], sample: &[f64], gradient: &mut [f64]| {
        W::reverse(&mut workspace, inputs, sample, gradient)
    };
    let plain = |inputs: &[f64], sample: &[f64], _: &mut [f64]| W::plain(inputs, sample);
    let batch = |count, gradient: &mut [f64]| {
        W::batch(black_box(&problem.inputs), problem.samples(count), gradient)
    };
    let mut runs = vec![
        (Method::Plain, one_by_one(problem, plain)),
        (Method::ByHand, one_by_one(problem, W::by_hand())),
        (Method::Reverse, one_by_one(problem, reverse)),
        (Method::Batch, Box::new(batch)),
        (Method::Sweeps, dispatch(InLanes::<W>(problem, PhantomData))),
        (Method::Aad, one_by_one(problem, taped::<W>)),
        (Method::Bumping, one_by_one(problem, bumping::<W>())),
    ];
    runs.extend(W::simplified().map(|adjoint| (Method::Simplified, one_by_one(problem, adjoint))));
    let contender = |(method, run)| {
        // Short timings are the likeliest to go undisturbed. But `grad_batch` starts each call with
        // no memory, so it needs a batch large enough to pay for that.
        let share = match method {
            Method::Batch => 1,
            Method::Aad => 16,
            Method::Bumping => 4 * problem.inputs.len(),
            _ => 4,
        };
        let samples = problem.count.div_ceil(share).next_multiple_of(WIDEST);
        Contender {
            method,
            samples,
            run,
        }
    };
    runs.into_iter().map(contender).collect()
}

/// Hides the inputs from the optimiser, which could otherwise share work between samples.
fn one_by_one<'a>(
    problem: &'a Problem,
    mut evaluate: impl FnMut(&[f64], &[f64], &mut [f64]) -> f64 + 'a,
) -> Run<'a> {
    Box::new(move |count, gradient| {
        problem
            .samples(count)
            .map(|sample| evaluate(black_box(&problem.inputs), sample, gradient))
            .sum()
    })
}

fn taped<W: Workload>(inputs: &[f64], sample: &[f64], gradient: &mut [f64]) -> f64 {
    let tape = Tape::with_capacity(TAPE_CAPACITY);
    let variables: Vec<_> = tape.create_variables_iter(inputs).collect();
    let result = W::overloaded(&variables, sample);
    // A constant, such as a payoff out of the money, is not on the tape and needs no sweep.
    if let Ok(adjoints) = result.compute_gradients() {
        for (entry, adjoint) in gradient
            .iter_mut()
            .zip(adjoints.get_gradients_iter(&variables))
        {
            *entry += adjoint.expect("every input is on the tape");
        }
    }
    result.value()
}

/// One-sided differences, the cheapest kind: one more evaluation for each input.
fn bumping<W: Workload>() -> impl FnMut(&[f64], &[f64], &mut [f64]) -> f64 {
    let mut bumped = Vec::new();
    move |inputs, sample, gradient| {
        inputs.clone_into(&mut bumped);
        let value = W::plain(inputs, sample);
        for (k, (entry, &input)) in gradient.iter_mut().zip(inputs).enumerate() {
            bumped[k] = input + BUMP;
            *entry += (W::plain(&bumped, sample) - value) / BUMP;
            bumped[k] = input;
        }
        value
    }
}

/// Works as a simulation does: the inputs are lifted once, the samples arrive in lanes, and the
/// adjoints stay in lanes until the end.
struct InLanes<'a, W>(&'a Problem, PhantomData<W>);

impl<'a, W: Workload> Kernel for InLanes<'a, W> {
    type Output = Run<'a>;

    fn run<S: Lanes>(self) -> Run<'a> {
        let problem = self.0;
        let (groups, mut stack) = (side_by_side::<S>(problem), Stack::new());
        let total = |lanes: Real<S>| (0..S::LANES).map(|lane| lanes.0.lane(lane)).sum::<f64>();
        Box::new(move |count, gradient| {
            let inputs = lift::<_, S>(&problem.inputs);
            let (mut bars, mut sum) = (zero_bar(&inputs), Real::splat(0.0));
            S::enter(
                #[inline(always)]
                || {
                    for group in &groups[..count / S::LANES] {
                        let value = W::sweeps(&mut stack, black_box(&inputs), group, &mut bars);
                        sum = sum + value.expect("the workloads stay in lanes");
                    }
                },
            );
            add(gradient, bars.into_iter().map(total));
            total(sum)
        })
    }
}

fn side_by_side<S: Lanes>(problem: &Problem) -> Vec<Vec<Real<S>>> {
    let samples: Vec<&[f64]> = problem.samples(problem.count).collect();
    let transpose = |group: &[&[f64]]| {
        (0..group[0].len())
            .map(|k| Real(S::from_lanes(|lane| group[lane][k])))
            .collect()
    };
    samples.chunks_exact(S::LANES).map(transpose).collect()
}
