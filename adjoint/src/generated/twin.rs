//! Twins: the user's values as a sweep holds them, with each differentiated `f64` a [`Real`].

use super::{Adjoint, Mismatch};
use crate::Differentiable;
use crate::differentiable::pair_items;
use crate::scalar::Scalar;
use crate::sweep::{Bar, Lifted, Real};

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be held in an active variable",
    note = "for a type of your own, add `#[derive(Differentiable)]`"
)]
pub trait Twin: Sized {
    /// The user's type.
    type Primal;
    type Bar: Adjoint;

    /// A constant.
    fn embed(primal: Self::Primal) -> Self;

    /// The length of a `Vec`.
    #[inline(always)]
    fn extent(&self) -> usize {
        0
    }
}

/// Copies between a twin and the user's values.
pub trait Convert: Twin + Clone + 'static {
    fn lift(primal: &Self::Primal) -> Self;
    fn lane(&self, lane: usize) -> Self::Primal;
    /// A value for each lane, unless they differ in more than their floats.
    fn gather<'a>(lanes: &dyn Fn(usize) -> &'a Self::Primal) -> Option<Self>;
    /// Makes `bar` as large as this value.
    fn fit(&self, _bar: &mut Self::Bar) {}

    /// [`Convert::lift`], reusing memory.
    #[inline]
    fn relift(&mut self, primal: &Self::Primal) {
        *self = Self::lift(primal);
    }

    /// [`Convert::lane`] for the first lane, reusing memory.
    #[inline]
    fn write(&self, primal: &mut Self::Primal) {
        *primal = self.lane(0);
    }
}

/// A placeholder for an array's element that is about to be written.
pub trait Blank {
    fn blank() -> Self;
}

impl<S: Scalar> Twin for Real<S> {
    type Primal = f64;
    type Bar = Self;

    #[inline(always)]
    fn embed(primal: f64) -> Self {
        Self::splat(primal)
    }
}

impl<S: Scalar> Convert for Real<S> {
    #[inline(always)]
    fn lift(primal: &f64) -> Self {
        Self::splat(*primal)
    }

    #[inline(always)]
    fn lane(&self, lane: usize) -> f64 {
        self.0.lane(lane)
    }

    #[inline(always)]
    fn gather<'a>(lanes: &dyn Fn(usize) -> &'a f64) -> Option<Self> {
        Some(Self(S::from_lanes(|lane| *lanes(lane))))
    }
}

impl<S: Scalar> Blank for Real<S> {
    #[inline(always)]
    fn blank() -> Self {
        Self::splat(0.0)
    }
}

/// The lanes that [`Convert::gather`] may ask for.
pub const MAX_LANES: usize = 8;

fn gather_items<'a, T: Convert>(lanes: &dyn Fn(usize) -> &'a [T::Primal]) -> Option<Vec<T>> {
    let lanes: [_; MAX_LANES] = std::array::from_fn(lanes);
    let len = lanes[0].len();
    if lanes.iter().any(|items| items.len() != len) {
        return None;
    }
    let mut gathered = Vec::with_capacity(len);
    for index in 0..len {
        gathered.push(T::gather(&|lane| &lanes[lane][index])?);
    }
    Some(gathered)
}

#[inline]
fn relift_items<T: Convert>(twins: &mut Vec<T>, primals: &[T::Primal]) {
    twins.truncate(primals.len());
    let (old, new) = primals.split_at(twins.len());
    twins
        .iter_mut()
        .zip(old)
        .for_each(|(twin, primal)| twin.relift(primal));
    twins.extend(new.iter().map(T::lift));
}

#[inline]
fn write_items<T: Convert>(twins: &[T], primals: &mut [T::Primal]) {
    twins
        .iter()
        .zip(primals)
        .for_each(|(twin, primal)| twin.write(primal));
}

impl<T: Twin> Twin for Vec<T> {
    type Primal = Vec<T::Primal>;
    type Bar = Vec<T::Bar>;

    fn embed(primal: Self::Primal) -> Self {
        let mut twins = Self::with_capacity(primal.capacity());
        twins.extend(primal.into_iter().map(T::embed));
        twins
    }

    #[inline(always)]
    fn extent(&self) -> usize {
        self.len()
    }
}

impl<T: Convert> Convert for Vec<T> {
    fn lift(primal: &Self::Primal) -> Self {
        primal.iter().map(T::lift).collect()
    }

    fn lane(&self, lane: usize) -> Self::Primal {
        self.iter().map(|item| item.lane(lane)).collect()
    }

    fn gather<'a>(lanes: &dyn Fn(usize) -> &'a Self::Primal) -> Option<Self> {
        gather_items(&|lane| lanes(lane))
    }

    #[inline]
    fn fit(&self, bar: &mut Self::Bar) {
        bar.grow(self.len());
        self.iter().zip(bar).for_each(|(item, bar)| item.fit(bar));
    }

    #[inline]
    fn relift(&mut self, primal: &Self::Primal) {
        relift_items(self, primal);
    }

    #[inline]
    fn write(&self, primal: &mut Self::Primal) {
        primal.truncate(self.len());
        write_items(self, primal);
        primal.extend(self[primal.len()..].iter().map(|item| item.lane(0)));
    }
}

impl<T> Blank for Vec<T> {
    fn blank() -> Self {
        Self::new()
    }
}

impl<T: Twin, const N: usize> Twin for [T; N] {
    type Primal = [T::Primal; N];
    type Bar = [T::Bar; N];

    #[inline(always)]
    fn embed(primal: Self::Primal) -> Self {
        primal.map(T::embed)
    }
}

impl<T: Convert, const N: usize> Convert for [T; N] {
    #[inline]
    fn lift(primal: &Self::Primal) -> Self {
        primal.each_ref().map(T::lift)
    }

    fn lane(&self, lane: usize) -> Self::Primal {
        self.each_ref().map(|item| item.lane(lane))
    }

    fn gather<'a>(lanes: &dyn Fn(usize) -> &'a Self::Primal) -> Option<Self> {
        gather_items(&|lane| lanes(lane))?.try_into().ok()
    }

    fn fit(&self, bar: &mut Self::Bar) {
        self.iter().zip(bar).for_each(|(item, bar)| item.fit(bar));
    }

    #[inline]
    fn relift(&mut self, primal: &Self::Primal) {
        self.iter_mut()
            .zip(primal)
            .for_each(|(twin, primal)| twin.relift(primal));
    }

    #[inline]
    fn write(&self, primal: &mut Self::Primal) {
        write_items(self, primal);
    }
}

impl<T: Blank, const N: usize> Blank for [T; N] {
    #[inline(always)]
    fn blank() -> Self {
        std::array::from_fn(|_| T::blank())
    }
}

/// What a reference to an active argument can point to: a [`Differentiable`] value, or a slice.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot carry a derivative",
    note = "for a type of your own, add `#[derive(Differentiable)]`",
    note = "if it needs no derivative, put `#[passive]` on its parameter, field or `let`"
)]
pub trait Source {
    type Lifted<S: Scalar>: Convert<Bar: Send> + Lifted<S> + Send;
    type Gradient: std::borrow::BorrowMut<Self::View>;
    /// The gradient as the caller lends it.
    type View: ?Sized + ToOwned<Owned = Self::Gradient>;

    fn to_lifted<S: Scalar>(&self) -> Self::Lifted<S>;
    fn lift_into<S: Scalar>(&self, twin: &mut Self::Lifted<S>);
    fn gather_lanes<'a, S: Scalar>(lanes: &dyn Fn(usize) -> &'a Self) -> Option<Self::Lifted<S>>;
    fn overwrite<S: Scalar>(&mut self, twin: &Self::Lifted<S>);
    fn zeros(&self) -> Self::Gradient;
    fn pair_with<S: Scalar>(
        &self,
        gradient: &mut Self::View,
        bar: &mut <Self::Lifted<S> as Twin>::Bar,
        visit: &mut impl FnMut(&mut f64, &mut S),
    ) -> Result<(), Mismatch>;
}

impl<T: Differentiable> Source for T {
    type Lifted<S: Scalar> = T::Twin<S>;
    type Gradient = T::Gradient;
    type View = T::Gradient;

    #[inline(always)]
    fn to_lifted<S: Scalar>(&self) -> T::Twin<S> {
        Convert::lift(self)
    }

    #[inline]
    fn lift_into<S: Scalar>(&self, twin: &mut T::Twin<S>) {
        twin.relift(self);
    }

    #[inline]
    fn gather_lanes<'a, S: Scalar>(lanes: &dyn Fn(usize) -> &'a Self) -> Option<T::Twin<S>> {
        Convert::gather(lanes)
    }

    #[inline]
    fn overwrite<S: Scalar>(&mut self, twin: &T::Twin<S>) {
        twin.write(self);
    }

    #[inline]
    fn zeros(&self) -> T::Gradient {
        self.zero_gradient()
    }

    #[inline]
    fn pair_with<S: Scalar>(
        &self,
        gradient: &mut T::Gradient,
        bar: &mut Bar<T, S>,
        visit: &mut impl FnMut(&mut f64, &mut S),
    ) -> Result<(), Mismatch> {
        self.pair(gradient, bar, visit)
    }
}

impl<T: Differentiable> Source for [T] {
    type Lifted<S: Scalar> = Vec<T::Twin<S>>;
    type Gradient = Vec<T::Gradient>;
    type View = [T::Gradient];

    fn to_lifted<S: Scalar>(&self) -> Self::Lifted<S> {
        self.iter().map(Convert::lift).collect()
    }

    #[inline]
    fn lift_into<S: Scalar>(&self, twin: &mut Self::Lifted<S>) {
        relift_items(twin, self);
    }

    fn gather_lanes<'a, S: Scalar>(lanes: &dyn Fn(usize) -> &'a Self) -> Option<Self::Lifted<S>> {
        gather_items(lanes)
    }

    #[inline]
    fn overwrite<S: Scalar>(&mut self, twin: &Self::Lifted<S>) {
        write_items(twin, self);
    }

    fn zeros(&self) -> Self::Gradient {
        self.iter().map(T::zero_gradient).collect()
    }

    #[inline]
    fn pair_with<S: Scalar>(
        &self,
        gradient: &mut Self::View,
        bar: &mut Vec<Bar<T, S>>,
        visit: &mut impl FnMut(&mut f64, &mut S),
    ) -> Result<(), Mismatch> {
        bar.grow(self.len());
        pair_items(self, gradient, bar, visit)
    }
}

/// Lifts a passive value through any number of references.
pub trait Lift: Source {
    #[inline(always)]
    fn __lift<S: Scalar>(&self) -> Self::Lifted<S> {
        self.to_lifted()
    }
}

impl<T: Source + ?Sized> Lift for T {}

/// Lifts an owned value. Each type is inferred from the other, so `None` and `Vec::new()` work.
#[inline(always)]
pub fn own<S: Scalar, T, L>(value: T) -> L
where
    T: Differentiable<Twin<S> = L>,
    L: Twin<Primal = T>,
{
    L::embed(value)
}

#[inline(always)]
pub fn blank_array<T: Blank, const N: usize>() -> [T; N] {
    Blank::blank()
}

#[inline(always)]
pub fn blank_array_like<T: Blank, U, const N: usize>(_: &[U; N]) -> [T; N] {
    Blank::blank()
}

/// `[value; N]`. A twin may not be `Copy` where the user's type is.
#[inline(always)]
pub fn repeat<T: Clone, const N: usize>(value: T) -> [T; N] {
    std::array::from_fn(
        #[inline(always)]
        |_| value.clone(),
    )
}

/// The twin of the user's own default.
#[inline(always)]
pub fn default<T: Twin<Primal: Default>>() -> T {
    T::embed(T::Primal::default())
}
