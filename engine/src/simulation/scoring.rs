//! The likelihood ratio and vibrato: estimators that differentiate a density instead of a payoff.
//!
//! Both draw a path, hold the ends of some steps still, and walk it again with those as targets. The
//! derivative is then that of the payoff, which is left with only its discounting to move, plus the
//! payoff times that of the log-density. One reverse sweep with two seeds gives both, for every input.

use adjoint::scalar::{Lanes, Scalar};
use adjoint::sweep::{Diverged, Real, Stack};

use super::number::Number;
use super::sweeps::{Stretch, Walker};
use super::worker::{Worker, clear, set_up, zeros};
use crate::plan::{Group, Plan, Sweep};

/// The space that these estimators need. It is empty for the others.
pub struct Scoring<S: Scalar> {
    /// The state at the end of each landing.
    targets: Vec<Real<S>>,
    /// The draws of one inner sample.
    trial: Vec<Real<S>>,
    /// The state before the first landing, and its adjoint.
    fork: Vec<Real<S>>,
    fork_bar: Vec<Real<S>>,
    /// The model at unshifted inputs, which draws the paths of a reweighted pass.
    source: Option<Box<dyn Walker<S>>>,
}

impl<S: Scalar> Scoring<S> {
    pub fn new<L: Lanes>(
        stack: &mut Stack<S>,
        plan: &Plan,
        group: &Group,
        sweep: Sweep,
    ) -> Result<Self, Diverged>
    where
        S: Number<L>,
    {
        let is_used = usize::from(!group.landings.is_empty());
        let source = (sweep == Sweep::Reweighted)
            .then(|| set_up::<L, S>(stack, (plan, group), Sweep::Value, &[]));
        Ok(Self {
            targets: zeros(group.landings.len() * group.route.states),
            trial: zeros(is_used * plan.inner_draws),
            fork: zeros(is_used * group.route.states),
            fork_bar: zeros(is_used * group.route.states),
            source: source.transpose()?,
        })
    }
}

impl<L: Lanes, S: Number<L>> Worker<'_, L, S> {
    /// Every step is a landing. At shifted inputs the path is weighted by the ratio of its densities,
    /// so a difference of such passes is the second-order likelihood ratio.
    #[inline(always)]
    pub fn likelihood_ratio(&mut self, mut weight: S) -> Result<(), Diverged> {
        let route = &self.group.route;
        let zero = S::splat(0.0);
        self.scoring
            .trial
            .copy_from_slice(&self.draws[..self.plan.inner_draws]);
        self.find_targets(0)?;
        let Scoring {
            targets,
            trial,
            source,
            ..
        } = &self.scoring;
        let whole = || Stretch {
            route,
            steps: 0..route.legs.len(),
            draws: trial,
            targets,
        };
        let mut unshifted = None;
        if let Some(source) = source {
            clear(&mut self.path.state);
            unshifted = Some(source.value(&mut self.stack, &mut self.path, whole())?);
        }
        clear(&mut self.path.state);
        let density = self
            .walker
            .forward(&mut self.stack, &mut self.path, whole())?;
        if let Some(unshifted) = unshifted {
            weight =
                weight * S::from_lanes(|lane| (density.lane(lane) - unshifted.lane(lane)).exp());
        }
        clear(&mut self.bar.seen);
        self.reverse_scored(weight, zero)
    }

    /// The path is differentiated as usual up to its first landing. From there each inner sample goes on
    /// twice, with its landings' draws mirrored, and scores the payoff less that of the path with those
    /// draws at zero. For a normal step that is exactly Giles's pair of antithetic estimators.
    #[inline(always)]
    pub fn vibrato(&mut self, weight: S) -> Result<(), Diverged> {
        let route = &self.group.route;
        let (zero, fork, end) = (S::splat(0.0), self.group.landings[0], route.legs.len());
        let shared = Stretch {
            route,
            steps: 0..fork,
            draws: &self.draws,
            targets: &[],
        };
        self.walker
            .forward(&mut self.stack, &mut self.path, shared)?;
        self.scoring.fork.copy_from_slice(&self.path.state);
        self.scoring
            .trial
            .copy_from_slice(&self.draws[..self.plan.inner_draws]);
        self.choose_inner_draws(0, 0.0);
        let central = Stretch {
            route,
            steps: fork..end,
            draws: &self.scoring.trial,
            targets: &[],
        };
        self.walker
            .value(&mut self.stack, &mut self.path, central)?;
        let baseline = self.settle(zero, false)?;

        clear(&mut self.scoring.fork_bar);
        clear(&mut self.bar.seen);
        let share = weight * S::splat(0.5 / self.plan.inner_samples as f64);
        for half in 0..2 * self.plan.inner_samples {
            self.choose_inner_draws(half / 2, if half % 2 == 0 { 1.0 } else { -1.0 });
            self.path.state.copy_from_slice(&self.scoring.fork);
            self.find_targets(fork)?;
            self.path.state.copy_from_slice(&self.scoring.fork);
            let rest = Stretch {
                route,
                steps: fork..end,
                draws: &self.scoring.trial,
                targets: &self.scoring.targets,
            };
            self.walker.forward(&mut self.stack, &mut self.path, rest)?;
            clear(&mut self.bar.seen[route.legs[fork].first..]);
            self.reverse_scored(share, baseline)?;
            for k in 0..route.states {
                self.scoring.fork_bar[k].0 = self.scoring.fork_bar[k].0 + self.bar.state[k].0;
            }
        }
        self.bar.state.copy_from_slice(&self.scoring.fork_bar);
        self.walker
            .backward(&mut self.stack, &mut self.bar, &self.draws, &[], zero);
        Ok(())
    }

    /// The first inner sample takes the path's own draws, and the later ones those that follow them.
    #[inline(always)]
    fn choose_inner_draws(&mut self, sample: usize, sign: f64) {
        let Group {
            route, landings, ..
        } = self.group;
        for (k, &landing) in landings.iter().enumerate() {
            let own = route.legs[landing].draw;
            let from = if sample == 0 {
                own
            } else {
                self.plan.inner_draws + ((sample - 1) * landings.len() + k) * route.factors
            };
            for f in 0..route.factors {
                self.scoring.trial[own + f].0 = S::splat(sign) * self.draws[from + f].0;
            }
        }
    }

    /// Walks on from step `from` with the trial draws, and notes where each landing ends.
    #[inline(always)]
    fn find_targets(&mut self, mut from: usize) -> Result<(), Diverged> {
        let Group {
            route, landings, ..
        } = self.group;
        let Scoring {
            targets,
            trial,
            source,
            ..
        } = &mut self.scoring;
        let walker = source.as_ref().unwrap_or(&self.walker);
        for &landing in landings {
            let stretch = Stretch {
                route,
                steps: from..landing + 1,
                draws: trial,
                targets: &[],
            };
            walker.value(&mut self.stack, &mut self.path, stretch)?;
            targets[route.legs[landing].target..][..route.states].copy_from_slice(&self.path.state);
            from = landing + 1;
        }
        Ok(())
    }

    /// Reverses a walk through targets. A score has mean zero, so `baseline` changes only the variance.
    #[inline(always)]
    fn reverse_scored(&mut self, weight: S, baseline: S) -> Result<(), Diverged> {
        let value = self.settle(weight, true)?;
        clear(&mut self.bar.state);
        let seed = S::splat(0.0).add_weighted(weight, value - baseline);
        let Scoring { trial, targets, .. } = &self.scoring;
        self.walker
            .backward(&mut self.stack, &mut self.bar, trial, targets, seed);
        Ok(())
    }
}
