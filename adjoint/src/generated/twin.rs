//! Twins: the user's values as a sweep holds them, with each differentiated `f64` a [`Real`].

use super::Adjoint;
use crate::Differentiable;
use crate::scalar::Scalar;
use crate::sweep::Real;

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
    /// [`Convert::gather`] for each position of slices that are equally long.
    fn gather_each(lanes: [&[Self::Primal]; MAX_LANES]) -> Option<Vec<Self>> {
        (0..lanes[0].len())
            .map(|index| Self::gather(&|lane| &lanes[lane][index]))
            .collect()
    }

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
pub trait Blank: Sized {
    fn blank() -> Self;

    #[inline(always)]
    fn blanks<const N: usize>() -> [Self; N] {
        std::array::from_fn(|_| Self::blank())
    }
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

    fn gather_each(lanes: [&[f64]; MAX_LANES]) -> Option<Vec<Self>> {
        let len = lanes[0].len();
        let lanes = lanes.map(|floats| &floats[..len]);
        let is_shared = lanes.iter().all(|floats| std::ptr::eq(*floats, lanes[0]));
        let mut gathered = Vec::with_capacity(len);
        S::enter(
            #[inline(always)]
            || {
                for (index, &first) in lanes[0].iter().enumerate() {
                    gathered.push(Self(if is_shared {
                        S::splat(first)
                    } else {
                        S::from_lanes(|lane| lanes[lane][index])
                    }));
                }
            },
        );
        Some(gathered)
    }
}

impl<S: Scalar> Blank for Real<S> {
    #[inline(always)]
    fn blank() -> Self {
        Self::splat(0.0)
    }

    #[inline(always)]
    fn blanks<const N: usize>() -> [Self; N] {
        [Self::blank(); N]
    }
}

/// The lanes that [`Convert::gather`] may ask for.
pub const MAX_LANES: usize = 8;

pub(super) fn gather_items<'a, T: Convert>(
    lanes: &dyn Fn(usize) -> &'a [T::Primal],
) -> Option<Vec<T>> {
    let lanes: [_; MAX_LANES] = std::array::from_fn(lanes);
    let len = lanes[0].len();
    if lanes.iter().any(|items| items.len() != len) {
        return None;
    }
    T::gather_each(lanes)
}

#[inline]
pub(super) fn relift_items<T: Convert>(twins: &mut Vec<T>, primals: &[T::Primal]) {
    twins.truncate(primals.len());
    let (old, new) = primals.split_at(twins.len());
    twins
        .iter_mut()
        .zip(old)
        .for_each(|(twin, primal)| twin.relift(primal));
    twins.extend(new.iter().map(T::lift));
}

#[inline]
pub(super) fn write_items<T: Convert>(twins: &[T], primals: &mut [T::Primal]) {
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
        T::blanks()
    }
}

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

/// `T`, unless `CHECK` does not compile.
pub type Checked<T, const CHECK: bool> = <super::Exempt<CHECK> as super::Unless<T>>::Type;

pub const fn active_field<T: Differentiable>() -> bool {
    false
}

pub const fn passive_field<T: PassiveField>() -> bool {
    false
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a passive field",
    note = "the sweeps work on a copy, so it must be `Clone` and `Send`",
    note = "or pass it as a `#[passive]` parameter of its own"
)]
pub trait PassiveField {}

#[diagnostic::do_not_recommend]
impl<T: Clone + Send> PassiveField for T {}
