//! The Cholesky factor. Like nalgebra's, it reads only the lower triangle.

use super::rule::rule;
use super::view::{Entries, View, chain, recall, record};
use crate::__private::Adjoint;
use crate::rules::sqrt;
use crate::scalar::Scalar;
use crate::sweep::{Diverged, Real, Stack};

/// `L` with `L Lᵀ = A`. `None` if `A` is not positive definite.
pub enum Factorise {}

rule! {
    impl[A: Entries, O: Entries] Factorise: (A, ()) -> Option<O>;
    forward(stack, a, _) {
        let a = A::view(a);
        let mut factor = O::zeros([a.order(); 2]);
        let definite = factorise(stack, a, O::entries(&mut factor))?;
        if definite {
            record::<S, P, 1>(stack, [O::view(&factor)]);
        }
        if P::RECORDS {
            stack.words.push([definite.into()]);
        }
        Ok(definite.then_some(factor))
    }
    reverse(stack, a_bar, _, mut seed) {
        if stack.words.pop() == [1] {
            let [factor] = recall(stack);
            let len = factor.entries.len();
            unfactorise(factor, O::bars(&mut seed.0, len), A::bars(a_bar, len));
        }
    }
}

/// Fills the lower triangle of `l`, and says whether every pivot was positive.
#[inline(always)]
fn factorise<S: Scalar>(stack: &Stack<S>, a: View<S>, l: &mut [Real<S>]) -> Result<bool, Diverged> {
    let n = a.rows;
    for j in 0..n {
        let (done, rest) = l.split_at_mut(j * n);
        let column = &mut rest[j..n];
        column.copy_from_slice(&a.column(j)[j..]);
        for earlier in done.chunks_exact(n) {
            for (entry, &other) in column.iter_mut().zip(&earlier[j..]) {
                *entry = *entry - other * earlier[j];
            }
        }
        if !stack.agree(S::splat(0.0).lt(column[0].0))? {
            return Ok(false);
        }
        let root = Real(sqrt::value(column[0].0));
        column[0] = root;
        for entry in &mut column[1..] {
            *entry = *entry / root;
        }
    }
    Ok(true)
}

/// Undoes [`factorise`] from the last column to the first. It needs nothing but the factor.
#[inline(always)]
fn unfactorise<S: Scalar>(l: View<S>, l_bar: &mut [Real<S>], a_bar: &mut [Real<S>]) {
    let n = l.rows;
    for j in (0..n).rev() {
        let (earlier_bars, rest) = l_bar.split_at_mut(j * n);
        let (bars, root) = (&mut rest[..n], l.at(j, j));
        for i in j + 1..n {
            let weight = bars[i] / root;
            bars[i] = weight;
            chain(&mut bars[j], -weight, l.at(i, j));
        }
        bars[j] = bars[j] / (root + root);
        for (k, earlier) in earlier_bars.chunks_exact_mut(n).enumerate() {
            for i in j..n {
                chain(&mut earlier[i], -bars[i], l.at(j, k));
                chain(&mut earlier[j], -bars[i], l.at(i, k));
            }
        }
        for i in j..n {
            a_bar[i + j * n].add(bars[i]);
        }
    }
}
