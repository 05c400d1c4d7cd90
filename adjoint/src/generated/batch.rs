//! `grad_batch`: a lane for each item, and one item at a time where the lanes diverge.

use super::{Floats, MAX_LANES};
use crate::scalar::{Kernel, Lanes, Scalar, dispatch};
use crate::sweep::{Diverged, Real, Stack};

/// A function's gradient for several items at once.
pub trait Batch<Generics, Item, Output> {
    /// Appends the outputs of `items`, of which there are at least one and at most `S::LANES`.
    fn lanes<S: Lanes>(
        stack: &mut Stack<S>,
        slices: &mut Vec<Floats<S>>,
        items: &mut [Item],
        outputs: &mut Vec<Output>,
    ) -> Result<(), Diverged>;
}

/// The item in `lane`. Spare lanes repeat the last one, so that they take no branch of their own.
#[inline(always)]
pub fn item_in<Item>(items: &[Item], lane: usize) -> &Item {
    &items[lane.min(items.len() - 1)]
}

/// What the last group left of the arguments that are slices of floats.
#[inline(always)]
pub fn kept<S: Lanes, const N: usize>(slices: &mut Vec<Floats<S>>) -> &mut [Floats<S>; N] {
    slices.resize_with(N, Floats::default);
    slices.first_chunk_mut().expect("there are as many")
}

/// The passive argument that all items share.
#[inline]
pub fn shared<'a, T: PartialEq + ?Sized>(
    lanes: impl Fn(usize) -> &'a T,
) -> Result<&'a T, Diverged> {
    let first = lanes(0);
    let same = |lane| std::ptr::eq(lanes(lane), first) || lanes(lane) == first;
    (1..MAX_LANES).all(same).then_some(first).ok_or(Diverged)
}

/// Runs `items` in lanes, and through `alone` those whose lanes diverge.
pub fn batch<F: Batch<Generics, Item, Output>, Generics, Item, Output>(
    items: impl Iterator<Item = Item>,
    alone: impl FnMut(Item) -> Output,
) -> Vec<Output> {
    struct Run<F, Items, Alone>(Items, Alone, std::marker::PhantomData<F>);

    impl<F, Generics, Items: Iterator, Alone, Output> Kernel for Run<(F, Generics), Items, Alone>
    where
        F: Batch<Generics, Items::Item, Output>,
        Alone: FnMut(Items::Item) -> Output,
    {
        type Output = Vec<Output>;

        #[inline(always)]
        fn run<S: Lanes>(self) -> Vec<Output> {
            let Self(items, mut alone, _) = self;
            let mut items = items.fuse();
            let mut outputs = Vec::with_capacity(items.size_hint().0);
            let (mut stack, mut group) = (Stack::<S>::new(), Vec::with_capacity(S::LANES));
            let mut slices = Vec::new();
            loop {
                group.extend(items.by_ref().take(S::LANES));
                if group.is_empty() {
                    return outputs;
                }
                stack.clear();
                if F::lanes(&mut stack, &mut slices, &mut group, &mut outputs).is_err() {
                    outputs.extend(group.drain(..).map(&mut alone));
                }
                group.clear();
            }
        }
    }

    dispatch(Run::<(F, Generics), _, _>(
        items,
        alone,
        std::marker::PhantomData,
    ))
}

/// Leaves an item's `&mut` floats as its own lane has them.
#[inline(always)]
pub fn write_lane<S: Scalar>(twins: &[Real<S>], lane: usize, floats: &mut [f64]) {
    for (float, twin) in floats.iter_mut().zip(twins) {
        *float = twin.0.lane(lane);
    }
}
