//! The sweeps of a model or a trade, behind trait objects.
//!
//! Each model and each trade is compiled once for each number type, and the loop once more, so no
//! combination of them is ever instantiated. This is the only file that calls generated code.

use std::any::Any;
use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;

use adjoint::adjoint;
use adjoint::scalar::{Complex, Dual, Kernel, Lanes, Scalar, Simd, dispatch_at};
use adjoint::sweep::{Active, Bar, Diverged, Lifted, Real, Stack, lift, zero_bar};

use super::number::{Kind, Number};
use crate::plan::Route;
use crate::{Dynamics, Grid, Law, Observation, Payoff, Position, Smoothness, Trade};

#[adjoint]
fn set_up<M: Dynamics>(model: &mut M, inputs: &[f64], #[passive] grid: &Grid) {
    model.set_up(inputs, grid);
}

/// Takes the steps `first..last` and observes after each. Given `targets`, the route's landings end on
/// them, and the result is the log-density of that.
#[adjoint]
#[allow(clippy::too_many_arguments)]
fn walk<M: Dynamics>(
    model: &M,
    state: &mut [f64],
    seen: &mut [f64],
    #[passive(varying)] draws: &[f64],
    #[passive(varying)] targets: &[f64],
    #[passive] route: &Route,
    first: usize,
    last: usize,
) -> f64 {
    let mut density: f64 = 0.0;
    let mut n = first;
    while n < last {
        let leg = &route.legs[n];
        let alike = leg.alike.min(last - n);
        if alike > 1 {
            let z = &draws[leg.draw..leg.draw + alike * route.factors];
            let own = &mut seen[leg.first..leg.first + alike];
            model.step_and_observe(
                state,
                own,
                route.wanted[leg.first],
                &route.grid.steps[n..n + alike],
                z,
            );
            n += alike;
            continue;
        }
        let step = &route.grid.steps[n];
        if n == 0 {
            model.start(state);
        } else if leg.lands && !targets.is_empty() {
            let target = &targets[leg.target..leg.target + route.states];
            density += model.step_to(
                state,
                step,
                &draws[leg.draw..leg.draw + route.factors],
                target,
            );
        } else {
            model.step(state, step, &draws[leg.draw..leg.draw + route.factors]);
        }
        if leg.first < leg.last {
            model.observe_all(
                state,
                &mut seen[leg.first..leg.last],
                &route.wanted[leg.first..leg.last],
                step,
            );
        }
        n += 1;
    }
    density
}

#[adjoint]
fn pay<P: Payoff>(payoff: &P, seen: &[f64]) -> f64 {
    payoff.value(seen)
}

/// A path's state and observations, or their adjoints.
pub struct Path<S> {
    pub state: Vec<Real<S>>,
    pub seen: Vec<Real<S>>,
}

/// Some steps of a path.
pub struct Stretch<'a, S> {
    pub route: &'a Route,
    pub steps: Range<usize>,
    pub draws: &'a [Real<S>],
    pub targets: &'a [Real<S>],
}

/// A model in the number type `S`, with its adjoint.
pub trait Walker<S: Scalar> {
    /// Must come first. To be reversed it must `record`, at the bottom of the stack.
    fn set_up(
        &mut self,
        stack: &mut Stack<S>,
        inputs: &[Real<S>],
        grid: &Grid,
        record: bool,
    ) -> Result<(), Diverged>;
    fn value(
        &self,
        stack: &mut Stack<S>,
        path: &mut Path<S>,
        stretch: Stretch<S>,
    ) -> Result<S, Diverged>;
    fn forward(
        &self,
        stack: &mut Stack<S>,
        path: &mut Path<S>,
        stretch: Stretch<S>,
    ) -> Result<S, Diverged>;
    /// Reverses the last `forward`, which had these `draws` and `targets`. Its log-density has the adjoint `seed`.
    fn backward(
        &mut self,
        stack: &mut Stack<S>,
        bar: &mut Path<S>,
        draws: &[Real<S>],
        targets: &[Real<S>],
        seed: S,
    );
    /// Must come last. Reverses `set_up`, for all the paths at once.
    fn finish(&mut self, stack: &mut Stack<S>, inputs_bar: &mut [Real<S>]);
}

/// A payoff in the number type `S`.
pub trait Payer<S: Scalar> {
    fn value(&self, stack: &mut Stack<S>, seen: &[Real<S>]) -> Result<S, Diverged>;
    /// The value, with `seed` times its gradient added to `seen_bar`.
    fn reverse(
        &mut self,
        stack: &mut Stack<S>,
        seen: &[Real<S>],
        seen_bar: &mut [Real<S>],
        seed: S,
    ) -> Result<S, Diverged>;
}

/// A model of any type.
pub trait AnyModel: Send + Sync {
    fn fitted(&self, grid: &Grid) -> Arc<dyn AnyModel>;
    /// A `Box<dyn Walker<S>>` for the number type so described.
    fn lift(&self, simd: Simd, kind: Kind) -> Box<dyn Any>;
}

/// A trade of any type.
pub trait AnyTrade: Send + Sync {
    fn observes(&self) -> Vec<Observation>;
    fn shape(&self) -> Smoothness;
    fn conditioned(&self, law: Law) -> Option<Position>;
    /// A `Box<dyn Payer<S>>` for the number type so described.
    fn lift(&self, simd: Simd, kind: Kind) -> Box<dyn Any>;
}

impl dyn AnyModel {
    pub fn walker<L: Lanes, S: Number<L>>(&self) -> Box<dyn Walker<S>> {
        *self
            .lift(L::SIMD, S::KIND)
            .downcast()
            .expect("the lanes and the kind name one number type")
    }
}

impl dyn AnyTrade {
    pub fn payer<L: Lanes, S: Number<L>>(&self) -> Box<dyn Payer<S>> {
        *self
            .lift(L::SIMD, S::KIND)
            .downcast()
            .expect("the lanes and the kind name one number type")
    }
}

/// Hides a model's type. `fit` fills in its tables for a grid.
pub fn erase<M: Dynamics + Clone + Send + Sync + 'static>(
    model: M,
    fit: fn(&mut M, &Grid),
) -> Arc<dyn AnyModel> {
    Arc::new(Erased { model, fit })
}

struct Erased<M> {
    model: M,
    fit: fn(&mut M, &Grid),
}

impl<M: Dynamics + Clone + Send + Sync + 'static> AnyModel for Erased<M> {
    fn fitted(&self, grid: &Grid) -> Arc<dyn AnyModel> {
        let mut model = self.model.clone();
        (self.fit)(&mut model, grid);
        erase(model, self.fit)
    }

    fn lift(&self, simd: Simd, kind: Kind) -> Box<dyn Any> {
        dispatch_at(simd, Lifting(self, kind))
    }
}

impl<T: Trade> AnyTrade for T {
    fn observes(&self) -> Vec<Observation> {
        self.observations()
    }

    fn shape(&self) -> Smoothness {
        self.smoothness()
    }

    fn conditioned(&self, law: Law) -> Option<Position> {
        self.conditional(law)
    }

    fn lift(&self, simd: Simd, kind: Kind) -> Box<dyn Any> {
        dispatch_at(simd, Lifting(self, kind))
    }
}

trait Liftable {
    fn lift_to<L: Lanes, S: Number<L>>(&self) -> Box<dyn Any>;
}

impl<M: Dynamics + 'static> Liftable for Erased<M> {
    fn lift_to<L: Lanes, S: Number<L>>(&self) -> Box<dyn Any> {
        let mut lifted = Sweeps::<M, L, S>::of(&self.model);
        // A field that `set_up` forgets would otherwise give a Greek of zero.
        lifted
            .active
            .for_each_mut(&mut |field| *field = S::splat(f64::NAN));
        Box::new(Box::new(lifted) as Box<dyn Walker<S>>)
    }
}

impl<T: Trade> Liftable for T {
    fn lift_to<L: Lanes, S: Number<L>>(&self) -> Box<dyn Any> {
        Box::new(Box::new(Sweeps::<T, L, S>::of(self)) as Box<dyn Payer<S>>)
    }
}

/// Lane types have no names, so they are reached through [`dispatch_at`].
struct Lifting<'a, T>(&'a T, Kind);

impl<T: Liftable> Kernel for Lifting<'_, T> {
    type Output = Box<dyn Any>;

    fn run<L: Lanes>(self) -> Box<dyn Any> {
        if const { !matches!(L::SIMD, Simd::Avx512) } {
            match self.1 {
                Kind::Dual => return self.0.lift_to::<L, Dual<L>>(),
                Kind::Complex => return self.0.lift_to::<L, Complex<L>>(),
                Kind::Plain => {}
            }
        }
        self.0.lift_to::<L, L>()
    }
}

/// The `const` conditions below keep reverse sweeps from being compiled for types that never run them.
struct Sweeps<T: adjoint::Differentiable, L, S: Scalar> {
    active: Active<T, S>,
    bar: Bar<T, S>,
    /// What a model was set up from.
    inputs: Vec<Real<S>>,
    lanes: PhantomData<L>,
}

impl<T: adjoint::Differentiable, L, S: Scalar> Sweeps<T, L, S> {
    fn of(plain: &T) -> Self {
        let active = lift::<T, S>(plain);
        Self {
            bar: zero_bar(&active),
            active,
            inputs: Vec::new(),
            lanes: PhantomData,
        }
    }
}

impl<M: Dynamics, L: Lanes, S: Number<L>> Walker<S> for Sweeps<M, L, S> {
    fn set_up(
        &mut self,
        stack: &mut Stack<S>,
        inputs: &[Real<S>],
        grid: &Grid,
        record: bool,
    ) -> Result<(), Diverged> {
        if const { S::REVERSES } && record {
            set_up::forward::<S, M>(stack, &mut self.active, inputs, grid)?;
            self.bar = zero_bar(&self.active);
            self.inputs = inputs.to_vec();
            Ok(())
        } else {
            set_up::value::<S, M>(stack, &mut self.active, inputs, grid)
        }
    }

    fn value(
        &self,
        stack: &mut Stack<S>,
        path: &mut Path<S>,
        stretch: Stretch<S>,
    ) -> Result<S, Diverged> {
        let Stretch {
            route,
            steps,
            draws,
            targets,
        } = stretch;
        Ok(walk::value::<S, M>(
            stack,
            &self.active,
            &mut path.state,
            &mut path.seen,
            draws,
            targets,
            route,
            steps.start,
            steps.end,
        )?
        .0)
    }

    fn forward(
        &self,
        stack: &mut Stack<S>,
        path: &mut Path<S>,
        stretch: Stretch<S>,
    ) -> Result<S, Diverged> {
        if const { S::REVERSES } {
            let Stretch {
                route,
                steps,
                draws,
                targets,
            } = stretch;
            Ok(walk::forward::<S, M>(
                stack,
                &self.active,
                &mut path.state,
                &mut path.seen,
                draws,
                targets,
                route,
                steps.start,
                steps.end,
            )?
            .0)
        } else {
            self.value(stack, path, stretch)
        }
    }

    fn backward(
        &mut self,
        stack: &mut Stack<S>,
        bar: &mut Path<S>,
        draws: &[Real<S>],
        targets: &[Real<S>],
        seed: S,
    ) {
        if const { S::REVERSES } {
            walk::backward::<S, M>(
                stack,
                &self.active,
                &mut self.bar,
                &mut bar.state,
                &mut bar.seen,
                draws,
                targets,
                Real(seed),
            );
        }
    }

    fn finish(&mut self, stack: &mut Stack<S>, inputs_bar: &mut [Real<S>]) {
        if const { S::REVERSES } {
            set_up::backward::<S, M>(stack, &mut self.bar, &self.inputs, inputs_bar);
        }
    }
}

impl<P: Payoff, L: Lanes, S: Number<L>> Payer<S> for Sweeps<P, L, S> {
    fn value(&self, stack: &mut Stack<S>, seen: &[Real<S>]) -> Result<S, Diverged> {
        Ok(pay::value::<S, P>(stack, &self.active, seen)?.0)
    }

    fn reverse(
        &mut self,
        stack: &mut Stack<S>,
        seen: &[Real<S>],
        seen_bar: &mut [Real<S>],
        seed: S,
    ) -> Result<S, Diverged> {
        if const { S::REVERSES } {
            let value = pay::forward::<S, P>(stack, &self.active, seen)?;
            pay::backward::<S, P>(
                stack,
                &self.active,
                &mut self.bar,
                seen,
                seen_bar,
                Real(seed),
            );
            Ok(value.0)
        } else {
            Payer::value(self, stack, seen)
        }
    }
}
