//! What `grad`, `reverse` and the other entry points share: getting arguments in and results out.

use std::borrow::BorrowMut;

use bytemuck::TransparentWrapper;

use super::{Adjoint, Convert, Mismatch, Source, Twin};
use crate::Differentiable;
use crate::scalar::{COMPLEX_STEP, Complex, Dual, Scalar};
use crate::sweep::{Active, Bar, Diverged, Lifted, Real};

pub use crate::check::compare;

/// One active argument and its adjoint.
pub struct Input<T: Source + ?Sized, S: Scalar> {
    pub value: T::Lifted<S>,
    pub bar: <T::Lifted<S> as Twin>::Bar,
}

#[track_caller]
fn require_shape(outcome: Result<(), Mismatch>, what: &str, name: &str) {
    if let Err(mismatch) = outcome {
        panic!("the {what} of `{name}` {mismatch}");
    }
}

impl<T: Source + ?Sized, S: Scalar> Input<T, S> {
    #[inline(always)]
    fn around(value: T::Lifted<S>) -> Self {
        let bar = crate::sweep::zero_bar(&value);
        Self { value, bar }
    }

    #[inline]
    pub fn new(argument: &T) -> Self {
        Self::around(argument.to_lifted())
    }

    #[inline]
    pub fn gather<'a>(lanes: &dyn Fn(usize) -> &'a T) -> Result<Self, Diverged> {
        T::gather_lanes(lanes).map(Self::around).ok_or(Diverged)
    }

    /// [`Input::new`], reusing memory.
    #[inline]
    pub fn reset(&mut self, argument: &T) {
        argument.lift_into(&mut self.value);
        self.bar.clear();
        self.value.fit(&mut self.bar);
    }

    /// The gradient, with `read` picking the lane or the part of each adjoint.
    #[inline(always)]
    pub fn gradient(&mut self, argument: &T, read: impl Fn(S) -> f64) -> T::Gradient {
        let mut gradient = argument.zeros();
        // Adding turns minus zero into zero.
        let mut add = |entry: &mut f64, bar: &mut S| *entry += read(*bar);
        let outcome = argument.pair_with(gradient.borrow_mut(), &mut self.bar, &mut add);
        outcome.expect("a zero gradient has its value's shape");
        gradient
    }

    /// Lets `change` see each scalar with its position, counting on from `position`.
    pub fn each(&mut self, position: &mut usize, mut change: impl FnMut(usize, &mut S)) {
        self.value.for_each_mut(&mut |scalar| {
            change(*position, scalar);
            *position += 1;
        });
    }

    /// Appends the gradient's entries in order.
    pub fn flatten(&mut self, argument: &T, read: impl Fn(S) -> f64, entries: &mut Vec<f64>) {
        let mut push = |_: &mut f64, bar: &mut S| entries.push(0.0 + read(*bar));
        let outcome = argument.pair_with(argument.zeros().borrow_mut(), &mut self.bar, &mut push);
        outcome.expect("a zero gradient has its value's shape");
    }

    #[inline]
    pub fn write_back(&self, argument: &mut T) {
        argument.overwrite::<S>(&self.value);
    }
}

impl<T: Source + ?Sized> Input<T, f64> {
    #[inline]
    #[track_caller]
    pub fn add_to(&mut self, argument: &T, adjoint: &mut T::View, name: &str) {
        let mut add = |entry: &mut f64, bar: &mut f64| *entry += *bar;
        require_shape(
            argument.pair_with(adjoint, &mut self.bar, &mut add),
            "adjoint",
            name,
        );
    }

    /// Takes the seed of a `&mut` argument, which has the shape that the function left it in.
    #[inline]
    #[track_caller]
    pub fn seed(&mut self, argument: &T, adjoint: &mut T::View, name: &str) {
        let mut take = |entry: &mut f64, bar: &mut f64| *bar = std::mem::take(entry);
        require_shape(
            argument.pair_with(adjoint, &mut self.bar, &mut take),
            "adjoint",
            name,
        );
    }
}

impl<T: Source + ?Sized> Input<T, Dual<f64>> {
    #[track_caller]
    pub fn direct(&mut self, argument: &T, direction: &T::View, name: &str) {
        let mut dots = Vec::new();
        let mut push = |entry: &mut f64, _: &mut Dual<f64>| dots.push(*entry);
        let outcome =
            argument.pair_with(direction.to_owned().borrow_mut(), &mut self.bar, &mut push);
        require_shape(outcome, "direction", name);
        self.each(&mut 0, |position, scalar| scalar.dot = dots[position]);
    }

    /// The tangent of `argument`, which holds this input's value.
    pub fn tangent(&self, argument: &T) -> T::Gradient {
        let mut dots = Vec::new();
        self.value.for_each(&mut |scalar| dots.push(scalar.dot));
        let (mut tangent, mut dots) = (argument.zeros(), dots.into_iter());
        let mut fill = |entry: &mut f64, _: &mut Dual<f64>| *entry = dots.next().unwrap_or(0.0);
        let outcome = argument.pair_with(tangent.borrow_mut(), &mut Adjoint::zero(), &mut fill);
        outcome.expect("a zero gradient has its value's shape");
        tangent
    }
}

/// A slice of floats and its adjoint, which a scalar sweep uses where the caller keeps them.
pub struct InPlace<'a, Value> {
    pub value: Value,
    pub bar: &'a mut [Real<f64>],
}

#[inline(always)]
#[track_caller]
pub fn in_place<'a, Value>(value: Value, adjoint: &'a mut [f64], name: &str) -> InPlace<'a, Value>
where
    Value: std::ops::Deref<Target = [Real<f64>]>,
{
    if value.len() != adjoint.len() {
        require_shape(
            Err(Mismatch::Length {
                value: value.len(),
                given: adjoint.len(),
            }),
            "adjoint",
            name,
        );
    }
    InPlace {
        value,
        bar: reals_mut(adjoint),
    }
}

#[inline(always)]
pub fn reals(floats: &[f64]) -> &[Real<f64>] {
    Real::wrap_slice(floats)
}

#[inline(always)]
pub fn reals_mut(floats: &mut [f64]) -> &mut [Real<f64>] {
    Real::wrap_slice_mut(floats)
}

/// The outcome of a sweep with one lane.
#[inline(always)]
pub fn single<T>(outcome: Result<T, Diverged>) -> T {
    outcome.expect("one lane cannot diverge")
}

/// The function's result, and the adjoint that its reverse sweep starts from.
#[inline]
#[track_caller]
pub fn seeded<T: Differentiable>(
    result: &Active<T, f64>,
    mut seed: T::Gradient,
) -> (T, Bar<T, f64>) {
    let (result, mut bar) = (result.lane(0), Adjoint::zero());
    let outcome = result.pair(&mut seed, &mut bar, &mut |entry, bar: &mut f64| {
        *bar = *entry
    });
    require_shape(outcome, "seed", "the result");
    (result, bar)
}

/// The function's result and its tangent.
pub fn with_tangent<T: Differentiable>(result: Active<T, Dual<f64>>) -> (T, T::Gradient) {
    let primal = result.lane(0);
    let tangent = Input::<T, _>::around(result).tangent(&primal);
    (primal, tangent)
}

/// Moves the input at `position` by the complex step.
pub fn step_off_axis(position: usize) -> impl Fn(usize, &mut Complex<f64>) + Copy {
    move |index, scalar| scalar.im = if index == position { COMPLEX_STEP } else { 0.0 }
}

/// The derivative that a complex step has left in `result`.
pub fn complex_slope(result: Complex<f64>) -> f64 {
    result.im / COMPLEX_STEP
}

pub struct Type<T>(std::marker::PhantomData<T>);

/// Lets an entry point exist for any result, and be callable only if that is `f64` under some name.
#[diagnostic::on_unimplemented(
    message = "this needs a function that returns `f64`",
    note = "for other results, use `reverse` or `tangent`"
)]
pub trait ReturnsFloat<T: Differentiable> {
    fn value<S: Scalar>(result: Active<T, S>) -> S;
    fn one<S: Scalar>() -> Bar<T, S>;
}

impl ReturnsFloat<f64> for Type<f64> {
    #[inline(always)]
    fn value<S: Scalar>(result: Real<S>) -> S {
        result.0
    }

    #[inline(always)]
    fn one<S: Scalar>() -> Real<S> {
        Real::splat(1.0)
    }
}
