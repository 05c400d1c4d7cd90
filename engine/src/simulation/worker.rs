//! One pass over one set of lanes. All its memory is taken before the first path.

use std::ops::Range;

use adjoint::scalar::{Lanes, Scalar};
use adjoint::sweep::{Diverged, Real, Stack};

use super::Layout;
use super::number::Number;
use super::scoring::Scoring;
use super::sweeps::{Path, Payer, Stretch, Walker};
use crate::Control;
use crate::plan::{Group, Plan, Sweep};
use crate::sampler::{Sampler, Scratch};

/// Why a pass did not finish.
#[derive(Debug)]
pub enum Stop {
    /// The lanes disagreed on something that cannot run under a mask.
    Diverged,
    Cancelled,
}

impl From<Diverged> for Stop {
    fn from(_: Diverged) -> Self {
        Self::Diverged
    }
}

/// One bin's sums over the paths of a pass.
pub struct Totals {
    pub book: f64,
    pub trades: Vec<f64>,
    pub gradient: Vec<f64>,
}

pub struct Worker<'a, L, S: Scalar> {
    pub plan: &'a Plan,
    pub group: &'a Group,
    pub sweep: Sweep,
    pub stack: Stack<S>,
    pub walker: Box<dyn Walker<S>>,
    pub path: Path<S>,
    pub bar: Path<S>,
    pub draws: Vec<Real<S>>,
    pub scoring: Scoring<S>,
    plain_draws: Vec<L>,
    /// The state at the start of each segment but the last.
    checkpoints: Vec<Real<S>>,
    payers: Vec<Box<dyn Payer<S>>>,
    /// What one trade sees, and its adjoint, which is zero between trades.
    own: Vec<Real<S>>,
    own_bar: Vec<Real<S>>,
    book: S,
    trades: Vec<S>,
}

pub fn zeros<S: Scalar>(count: usize) -> Vec<Real<S>> {
    vec![Real(S::splat(0.0)); count]
}

#[inline(always)]
pub fn clear<S: Scalar>(numbers: &mut [Real<S>]) {
    for number in numbers {
        number.0 = S::splat(0.0);
    }
}

/// Zero, or NaN if any of the `numbers` is not finite. Four at a time, the additions overlap.
#[inline(always)]
fn zero_if_finite<S: Scalar>(numbers: &[Real<S>]) -> S {
    let ((fours, rest), zero) = (numbers.as_chunks(), S::splat(0.0));
    let mut sum = zero;
    for &[a, b, c, d] in fours {
        sum = sum + ((a + b) + (c + d)).0 * zero;
    }
    for number in rest {
        sum = sum + number.0 * zero;
    }
    sum
}

/// The group's model, set up at the plan's inputs plus `shifts`.
pub fn set_up<L: Lanes, S: Number<L>>(
    stack: &mut Stack<S>,
    (plan, group): (&Plan, &Group),
    sweep: Sweep,
    shifts: &[(usize, f64)],
) -> Result<Box<dyn Walker<S>>, Diverged> {
    let mut values = plan.case.description.values();
    shifts
        .iter()
        .for_each(|&(input, shift)| values[input] += shift);
    let mut inputs: Vec<Real<S>> = values.iter().map(|&value| Real(S::splat(value))).collect();
    if let Sweep::Tangent(input) | Sweep::ComplexStep(input) = sweep {
        inputs[input] = Real(S::seeded(values[input]));
    }
    let mut walker = group.model.walker::<L, S>();
    walker.set_up(stack, &inputs, &group.route.grid, sweep.gives_gradient())?;
    Ok(walker)
}

impl<'a, L: Lanes, S: Number<L>> Worker<'a, L, S> {
    pub fn new(
        mut stack: Stack<S>,
        plan: &'a Plan,
        group: &'a Group,
        sweep: Sweep,
        shifts: &[(usize, f64)],
    ) -> Result<Self, Diverged> {
        stack.clear();
        let scoring = Scoring::new::<L>(&mut stack, plan, group, sweep)?;
        let walker = set_up::<L, S>(&mut stack, (plan, group), sweep, shifts)?;
        let blank = || Path {
            state: zeros(group.route.states),
            seen: zeros(group.slots()),
        };
        let mut path = blank();
        for (seen, &time) in path.seen[group.route.wanted.len()..]
            .iter_mut()
            .zip(&group.elapsed)
        {
            *seen = Real(S::splat(time));
        }
        let widest = group
            .trades
            .iter()
            .map(|booked| booked.slots.len())
            .max()
            .unwrap_or(0);
        Ok(Self {
            plan,
            group,
            sweep,
            stack,
            walker,
            path,
            bar: blank(),
            draws: zeros(plan.dimension),
            scoring,
            checkpoints: zeros(group.route.checkpoints() * group.route.states),
            plain_draws: vec![L::splat(0.0); plan.dimension],
            payers: group
                .trades
                .iter()
                .map(|booked| booked.trade.payer::<L, S>())
                .collect(),
            own: zeros(widest),
            own_bar: zeros(widest),
            book: S::splat(0.0),
            trades: vec![S::splat(0.0); group.trades.len()],
        })
    }

    /// The path loop, over `rows` of the bins from `first_bin` on.
    pub fn run(
        &mut self,
        sampler: &Sampler,
        layout: &Layout,
        first_bin: usize,
        rows: Range<u64>,
        control: &Control,
    ) -> Result<(), Stop> {
        let own_rows: Vec<Range<u64>> = (0..L::LANES)
            .map(|lane| layout.rows(first_bin + lane))
            .collect();
        let full = own_rows[0].start..own_rows[L::LANES - 1].end;
        let mut scratch = Scratch::default();
        L::enter(
            #[inline(always)]
            || {
                for row in rows {
                    if control.is_cancelled() {
                        return Err(Stop::Cancelled);
                    }
                    let mut weight = self.draw(sampler, first_bin, row, &mut scratch);
                    if !full.contains(&row) {
                        weight =
                            weight * L::from_lanes(|lane| f64::from(own_rows[lane].contains(&row)));
                    }
                    self.one_path(S::wrap(weight))?;
                }
                Ok(())
            },
        )
    }

    /// Gives the paths their draws, and returns their weights.
    #[inline(always)]
    fn draw(
        &mut self,
        sampler: &Sampler,
        first_bin: usize,
        row: u64,
        scratch: &mut Scratch<L>,
    ) -> L {
        if let Some(draws) = S::as_plain(&mut self.draws) {
            return sampler.fill(first_bin, row, draws, scratch);
        }
        let weight = sampler.fill(first_bin, row, &mut self.plain_draws, scratch);
        for (draw, &plain) in self.draws.iter_mut().zip(&self.plain_draws) {
            draw.0 = S::wrap(plain);
        }
        weight
    }

    /// Reverses the set-up, and gives each lane's sums.
    pub fn finish(&mut self) -> Vec<Totals> {
        let mut gradient = Vec::new();
        if self.sweep.gives_gradient() {
            gradient = zeros(self.plan.case.description.inputs.len());
            self.walker.finish(&mut self.stack, &mut gradient);
        }
        let totals = |lane: usize| Totals {
            // The value is added times zero so that a NaN in it fails a tangent's pass too.
            book: self.book.answer(lane) + 0.0 * self.book.lane(lane),
            trades: self.trades.iter().map(|sum| sum.answer(lane)).collect(),
            gradient: gradient.iter().map(|sum| sum.0.lane(lane)).collect(),
        };
        (0..L::LANES).map(totals).collect()
    }

    #[inline(always)]
    fn one_path(&mut self, weight: S) -> Result<(), Diverged> {
        self.begin();
        if const { S::REVERSES } {
            match self.sweep {
                Sweep::Adjoint => return self.adjoint(weight),
                Sweep::Vibrato => {
                    return L::enter(
                        #[inline(always)]
                        || self.vibrato(weight),
                    );
                }
                Sweep::LikelihoodRatio | Sweep::Reweighted => {
                    return L::enter(
                        #[inline(always)]
                        || self.likelihood_ratio(weight),
                    );
                }
                _ => {}
            }
        }
        self.walk()?;
        self.settle(weight, false).map(drop)
    }

    #[inline(always)]
    fn begin(&mut self) {
        clear(&mut self.path.state);
        let first_noise = self.group.slots() - self.group.noise.len();
        for (k, &draw) in self.group.noise.iter().enumerate() {
            self.path.seen[first_noise + k] = self.draws[draw];
        }
    }

    #[inline(always)]
    fn walk(&mut self) -> Result<S, Diverged> {
        let route = &self.group.route;
        let whole = Stretch {
            route,
            steps: 0..route.legs.len(),
            draws: &self.draws,
            targets: &[],
        };
        self.walker.value(&mut self.stack, &mut self.path, whole)
    }

    /// A path too long for the cache is reversed a segment at a time, each walked again from its start.
    #[inline(always)]
    fn adjoint(&mut self, weight: S) -> Result<(), Diverged> {
        let route = &self.group.route;
        let last = route.checkpoints();
        let steps = |k: usize| k * route.segment..route.legs.len().min((k + 1) * route.segment);
        let saved = |k: usize| k * route.states..(k + 1) * route.states;
        for k in 0..last {
            self.checkpoints[saved(k)].copy_from_slice(&self.path.state);
            let segment = Stretch {
                route,
                steps: steps(k),
                draws: &self.draws,
                targets: &[],
            };
            self.walker
                .value(&mut self.stack, &mut self.path, segment)?;
        }
        // Reversing the last path has emptied the adjoint of all that the model observes.
        clear(&mut self.bar.state);
        for k in (0..last + 1).rev() {
            if k < last {
                self.path.state.copy_from_slice(&self.checkpoints[saved(k)]);
            }
            let segment = Stretch {
                route,
                steps: steps(k),
                draws: &self.draws,
                targets: &[],
            };
            self.walker
                .forward(&mut self.stack, &mut self.path, segment)?;
            if k == last {
                self.settle(weight, true)?;
            }
            self.walker.backward(
                &mut self.stack,
                &mut self.bar,
                &self.draws,
                &[],
                S::splat(0.0),
            );
        }
        Ok(())
    }

    /// Values every trade on the path as observed, and adds `weight` times that to the sums; and if
    /// `reverse`, `weight` times the gradient to the observations' adjoints. Returns the book's value.
    #[inline(always)]
    pub fn settle(&mut self, weight: S, reverse: bool) -> Result<S, Diverged> {
        // `max` would drop a NaN that a payoff sees, so the observations are tested here.
        let mut book = zero_if_finite(&self.path.seen);
        for (k, booked) in self.group.trades.iter().enumerate() {
            let (count, notional) = (booked.slots.len(), S::splat(booked.notional));
            let (own, own_bar) = (&mut self.own[..count], &mut self.own_bar[..count]);
            for (own, &slot) in own.iter_mut().zip(&booked.slots) {
                *own = self.path.seen[slot];
            }
            let value = if reverse {
                let value =
                    self.payers[k].reverse(&mut self.stack, own, own_bar, weight * notional)?;
                for (own_bar, &slot) in own_bar.iter_mut().zip(&booked.slots) {
                    self.bar.seen[slot] =
                        self.bar.seen[slot] + std::mem::replace(own_bar, Real::splat(0.0));
                }
                value
            } else {
                self.payers[k].value(&mut self.stack, own)?
            };
            self.trades[k] = self.trades[k].add_weighted(weight, notional * value);
            book = book + notional * value;
        }
        self.book = self.book.add_weighted(weight, book);
        Ok(book)
    }
}

/// Runs single paths in plain `f64`, on draws that the caller chooses.
pub struct Probe<'a>(Worker<'a, f64, f64>);

impl<'a> Probe<'a> {
    pub fn new(plan: &'a Plan, group: &'a Group) -> Self {
        Self(alone(Worker::new(
            Stack::new(),
            plan,
            group,
            Sweep::Value,
            &[],
        )))
    }

    /// What the group's trades see.
    pub fn observe(&mut self, draws: &[f64]) -> &[Real<f64>] {
        self.0
            .draws
            .iter_mut()
            .zip(draws)
            .for_each(|(slot, &draw)| slot.0 = draw);
        self.0.begin();
        alone(self.0.walk());
        &self.0.path.seen
    }

    /// The value of the group's trades.
    pub fn value(&mut self, draws: &[f64]) -> f64 {
        self.observe(draws);
        alone(self.0.settle(0.0, false))
    }

    /// The first observation that is NaN when every draw is zero.
    pub fn first_unobservable(mut self) -> Option<usize> {
        self.observe(&[]).iter().position(|seen| seen.0.is_nan())
    }
}

fn alone<T>(result: Result<T, Diverged>) -> T {
    result.unwrap_or_else(|_| unreachable!("one lane cannot disagree with itself"))
}
