//! Rules for arithmetic entry by entry, and for products.

use super::rule::rule;
use super::view::{Entries, Shape, View, chain, recall, record};
use crate::__private::Adjoint;
use crate::scalar::Scalar;
use crate::sweep::Real;

/// `a + b`, or `a - b` if `SUBTRACTS`.
pub enum Sum<const SUBTRACTS: bool> {}
/// `a * b` entry by entry, or `a / b` if `DIVIDES`.
pub enum Scale<const DIVIDES: bool> {}
pub enum Negate {}
/// The sum of all entries.
pub enum Total {}
pub enum Dot {}
pub enum Cross {}
/// The matrix product.
pub enum Product {}

/// The shape of a result that pairs the entries of `a` and `b`.
#[inline(always)]
fn common_shape<A: Entries, B: Entries>(a: Shape, b: Shape) -> Shape {
    assert!(
        A::IS_FLOAT || B::IS_FLOAT || a == b,
        "the shapes {a:?} and {b:?} differ"
    );
    if A::IS_FLOAT { b } else { a }
}

/// The entry of a `T` that goes into entry `k` of the result.
#[inline(always)]
fn paired<T: Entries>(k: usize) -> usize {
    if T::IS_FLOAT { 0 } else { k }
}

rule! {
    impl[A: Entries, B: Entries, O: Entries, const SUBTRACTS: bool] Sum<SUBTRACTS>: (A, B) -> O;
    forward(stack, a, b) {
        let (a, b) = (A::view(a), B::view(b));
        let mut sum = O::zeros(common_shape::<A, B>(a.shape(), b.shape()));
        for (k, entry) in O::entries(&mut sum).iter_mut().enumerate() {
            let (a, b) = (a.entries[k], b.entries[paired::<B>(k)]);
            *entry = if SUBTRACTS { a - b } else { a + b };
        }
        if P::RECORDS {
            stack.words.push([a.entries.len() as u64]);
        }
        Ok(sum)
    }
    reverse(stack, a_bar, b_bar, mut seed) {
        let [len] = stack.words.pop().map(|len| len as usize);
        let (a_bar, b_bar) = (A::bars::<S>(a_bar, len), B::bars::<S>(b_bar, len));
        for (k, &seed) in O::bars::<S>(&mut seed, len).iter().enumerate() {
            a_bar[k].add(seed);
            b_bar[paired::<B>(k)].add(if SUBTRACTS { -seed } else { seed });
        }
    }
}

rule! {
    impl[A: Entries, B: Entries, O: Entries, const DIVIDES: bool] Scale<DIVIDES>: (A, B) -> O;
    forward(stack, a, b) {
        let (a, b) = (A::view(a), B::view(b));
        let mut result = O::zeros(common_shape::<A, B>(a.shape(), b.shape()));
        for (k, entry) in O::entries(&mut result).iter_mut().enumerate() {
            let (a, b) = (a.entries[paired::<A>(k)], b.entries[paired::<B>(k)]);
            *entry = if DIVIDES { a / b } else { a * b };
        }
        record::<S, P, 2>(stack, [a, b]);
        Ok(result)
    }
    reverse(stack, a_bar, b_bar, mut seed) {
        let [a, b] = recall(stack).map(|view| view.entries);
        let len = if A::IS_FLOAT { b.len() } else { a.len() };
        let (a_bar, b_bar) = (A::bars(a_bar, len), B::bars(b_bar, len));
        for (k, &seed) in O::bars(&mut seed, len).iter().enumerate() {
            let (i, j) = (paired::<A>(k), paired::<B>(k));
            let (by_a, by_b) = if DIVIDES {
                let inverse = Real::splat(1.0) / b[j];
                (inverse, -a[i] * inverse * inverse)
            } else {
                (b[j], a[i])
            };
            chain(&mut a_bar[i], seed, by_a);
            chain(&mut b_bar[j], seed, by_b);
        }
    }
}

rule! {
    impl[A: Entries] Negate: (A, ()) -> A;
    forward(stack, a, _) {
        let mut negated = a.clone();
        let entries = A::entries::<S>(&mut negated);
        for entry in &mut *entries {
            *entry = -*entry;
        }
        if P::RECORDS {
            stack.words.push([entries.len() as u64]);
        }
        Ok(negated)
    }
    reverse(stack, a_bar, _, mut seed) {
        let [len] = stack.words.pop().map(|len| len as usize);
        for (bar, seed) in A::bars::<S>(a_bar, len).iter_mut().zip(A::bars(&mut seed, len)) {
            bar.add(-*seed);
        }
    }
}

rule! {
    impl[A: Entries] Total: (A, ()) -> f64;
    forward(stack, a, _) {
        let entries = A::view::<S>(a).entries;
        if P::RECORDS {
            stack.words.push([entries.len() as u64]);
        }
        Ok(crate::__private::total(entries.iter().copied()))
    }
    reverse(stack, a_bar, _, seed) {
        let [len] = stack.words.pop();
        for bar in A::bars(a_bar, len as usize) {
            bar.add(seed);
        }
    }
}

rule! {
    impl[A: Entries, B: Entries] Dot: (A, B) -> f64;
    forward(stack, a, b) {
        let (a, b) = (A::view(a), B::view(b));
        common_shape::<A, B>(a.shape(), b.shape());
        record::<S, P, 2>(stack, [a, b]);
        let mut sum = Real::zero();
        for (&a, &b) in a.entries.iter().zip(b.entries) {
            sum = sum + a * b;
        }
        Ok(sum)
    }
    reverse(stack, a_bar, b_bar, seed) {
        let [a, b] = recall(stack).map(|view| view.entries);
        add_multiple(A::bars(a_bar, a.len()), seed, b);
        add_multiple(B::bars(b_bar, b.len()), seed, a);
    }
}

/// Entry `i` of `a × b` is `a[j] b[k] - a[k] b[j]`.
const CYCLES: [[usize; 3]; 3] = [[0, 1, 2], [1, 2, 0], [2, 0, 1]];

rule! {
    impl[A: Entries, B: Entries] Cross: (A, B) -> A;
    forward(stack, a, b) {
        let (a, b) = (A::view(a), B::view(b));
        let mut cross = A::zeros(common_shape::<A, B>(a.shape(), b.shape()));
        assert!(a.entries.len() == 3, "a cross product needs vectors of three entries");
        record::<S, P, 2>(stack, [a, b]);
        let (a, b) = (a.entries, b.entries);
        for [i, j, k] in CYCLES {
            A::entries(&mut cross)[i] = a[j] * b[k] - a[k] * b[j];
        }
        Ok(cross)
    }
    reverse(stack, a_bar, b_bar, mut seed) {
        let [a, b] = recall(stack).map(|view| view.entries);
        let (a_bar, b_bar, seed) = (A::bars(a_bar, 3), B::bars(b_bar, 3), A::bars(&mut seed, 3));
        for [i, j, k] in CYCLES {
            chain(&mut a_bar[j], seed[i], b[k]);
            chain(&mut b_bar[k], seed[i], a[j]);
            chain(&mut a_bar[k], -seed[i], b[j]);
            chain(&mut b_bar[j], -seed[i], a[k]);
        }
    }
}

rule! {
    impl[A: Entries, B: Entries, O: Entries] Product: (A, B) -> O;
    forward(stack, a, b) {
        let (a, b) = (A::view(a), B::view(b));
        let (left, right) = (a.shape(), b.shape());
        assert!(a.columns == b.rows, "the shapes {left:?} and {right:?} cannot be multiplied");
        let mut product = O::zeros([a.rows, b.columns]);
        for j in 0..b.columns {
            let column = &mut O::entries(&mut product)[j * a.rows..][..a.rows];
            for (k, &factor) in b.column(j).iter().enumerate() {
                for (sum, &entry) in column.iter_mut().zip(a.column(k)) {
                    *sum = *sum + entry * factor;
                }
            }
        }
        record::<S, P, 2>(stack, [a, b]);
        Ok(product)
    }
    reverse(stack, a_bar, b_bar, mut seed) {
        let [a, b] = recall(stack);
        let seed = View::new(O::bars(&mut seed, a.rows * b.columns), [a.rows, b.columns]);
        add_times_transposed(A::bars(a_bar, a.entries.len()), seed, b);
        add_transposed_times(B::bars(b_bar, b.entries.len()), a, seed);
    }
}

/// `bars += weight * slopes`.
#[inline(always)]
pub fn add_multiple<S: Scalar>(bars: &mut [Real<S>], weight: Real<S>, slopes: &[Real<S>]) {
    for (bar, &slope) in bars.iter_mut().zip(slopes) {
        chain(bar, weight, slope);
    }
}

/// `bars += weights * slopesᵀ`.
#[inline(always)]
pub fn add_times_transposed<S: Scalar>(bars: &mut [Real<S>], weights: View<S>, slopes: View<S>) {
    for j in 0..weights.columns {
        for (k, &slope) in slopes.column(j).iter().enumerate() {
            for (bar, &weight) in bars[k * weights.rows..].iter_mut().zip(weights.column(j)) {
                chain(bar, weight, slope);
            }
        }
    }
}

/// `bars += slopesᵀ * weights`.
#[inline(always)]
pub fn add_transposed_times<S: Scalar>(bars: &mut [Real<S>], slopes: View<S>, weights: View<S>) {
    for j in 0..weights.columns {
        for k in 0..slopes.columns {
            let bar = &mut bars[k + j * slopes.columns];
            for (&weight, &slope) in weights.column(j).iter().zip(slopes.column(k)) {
                chain(bar, weight, slope);
            }
        }
    }
}
