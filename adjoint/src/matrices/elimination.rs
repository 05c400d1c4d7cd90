//! Gaussian elimination with nalgebra's pivots, and the rules for solves and inverses.
//!
//! The reverse sweep never undoes the elimination: it solves the transposed system.

use nalgebra::Matrix4;

use super::arithmetic::{add_times_transposed, add_transposed_times};
use super::decomposition::{Decomposition, Factored};
use super::determinant::{SMALL, by_minors};
use super::rule::rule;
use super::triangular::{Triangle, columns, is_solvable, pull_back};
use super::view::{Entries, View, add_to, recall, record, vanishes};
use crate::__private::Adjoint;
use crate::scalar::Scalar;
use crate::sweep::{Diverged, Real, Stack};

/// `lu()`, whose twin is the matrix itself, with its factors kept beside it.
pub enum Decompose {}
/// `A⁻¹ b`. `None` if a pivot is zero.
pub enum Solve {}
/// `A⁻¹`. `None` if `A` is singular.
pub enum Invert {}

/// `P A = L U`.
#[derive(Clone)]
pub struct Elimination<S> {
    /// `U`, and below it `L` without its diagonal of ones.
    pub packed: Vec<Real<S>>,
    /// The row of `A` that each row of `P A` is.
    pub order: Vec<usize>,
}

impl<S: Scalar> Elimination<S> {
    /// Lanes diverge if they choose different pivots.
    #[inline(always)]
    fn new(stack: &Stack<S>, a: View<S>) -> Result<Self, Diverged> {
        let n = a.order();
        let (mut packed, mut order) = (a.entries.to_vec(), Vec::from_iter(0..n));
        for k in 0..n {
            let row = k + stack.common(|lane| largest(&packed[k * n..][k..n], lane))?;
            if stack.agree(vanishes(packed[row + k * n]))? {
                continue;
            }
            order.swap(k, row);
            columns(&mut packed, n).for_each(|column| column.swap(k, row));
            let (multipliers, later) = packed[k * n..].split_at_mut(n);
            let inverse = Real::splat(1.0) / multipliers[k];
            for multiplier in &mut multipliers[k + 1..] {
                *multiplier = *multiplier * inverse;
            }
            for column in columns(later, n) {
                for i in k + 1..n {
                    column[i] = column[i] - column[k] * multipliers[i];
                }
            }
        }
        Ok(Self { packed, order })
    }

    #[inline(always)]
    fn factors(&self) -> View<'_, S> {
        View::new(&self.packed, [self.order.len(); 2])
    }

    /// Writes `A⁻¹ b` to `x`, unless a pivot is zero.
    #[inline(always)]
    fn solve(&self, stack: &Stack<S>, b: View<S>, x: &mut [Real<S>]) -> Result<bool, Diverged> {
        if !is_solvable(stack, self.factors(), b)? {
            return Ok(false);
        }
        for (c, x) in columns(x, b.rows).enumerate() {
            for (entry, &row) in x.iter_mut().zip(&self.order) {
                *entry = b.at(row, c);
            }
            factor(false, false).solve(self.factors(), x);
            factor(true, false).solve(self.factors(), x);
        }
        Ok(true)
    }
}

/// `U` or `L`, within the packed factors.
#[inline(always)]
fn factor(upper: bool, transposed: bool) -> Triangle {
    Triangle {
        upper,
        transposed,
        unit: !upper,
    }
}

/// The position of the first entry that is largest in size, in `lane`.
pub fn largest<S: Scalar>(entries: &[Real<S>], lane: usize) -> usize {
    let size = |k: &usize| entries[*k].0.lane(lane).abs();
    (0..entries.len())
        .min_by(|a, b| size(b).total_cmp(&size(a)))
        .unwrap_or(0)
}

rule! {
    impl[A: Entries, F: Decomposition] Decompose: (A, ()) -> F;
    forward(stack, a, _) {
        let a = A::view(a);
        let mut decomposed = F::copy_of(a);
        F::factored_mut(&mut decomposed).elimination = Some(Elimination::new(stack, a)?);
        if P::RECORDS {
            stack.words.push([a.entries.len() as u64]);
        }
        Ok(decomposed)
    }
    reverse(stack, a_bar, _, mut seed) {
        let [len] = stack.words.pop().map(|len| len as usize);
        add_to::<S>(A::bars(a_bar, len), F::bars(&mut seed, len));
    }
}

rule! {
    impl[F: Decomposition, B: Entries] Solve: (F, B) -> Option<B>;
    forward(stack, a, b) {
        let elimination = match F::factored(a) {
            Factored { elimination: Some(known), .. } => known,
            _ => &Elimination::new(stack, F::view(a))?,
        };
        let mut x = b.clone();
        let solved = elimination.solve(stack, B::view(b), B::entries(&mut x))?;
        if solved && P::RECORDS {
            record::<S, P, 2>(stack, [elimination.factors(), B::view(&x)]);
            elimination.order.iter().for_each(|&row| stack.words.push([row as u64]));
            stack.words.push([elimination.order.len() as u64]);
        }
        if P::RECORDS {
            stack.words.push([solved.into()]);
        }
        Ok(solved.then_some(x))
    }
    // For x = A⁻¹ b, the adjoint of b is g = A⁻ᵀ x̄, and that of A is -g xᵀ.
    reverse(stack, a_bar, b_bar, mut seed) {
        if stack.words.pop() == [0] {
            return;
        }
        let [n] = stack.words.pop().map(|n| n as usize);
        let order = stack.words.release::<1>(n).to_vec();
        let [factors, x] = recall(stack);
        let len = x.entries.len();
        let (b_bar, mut minus_g) = (B::bars(b_bar, len), vec![Real::zero(); len]);
        for (c, permuted) in columns(B::bars(&mut seed.0, len), n).enumerate() {
            pull_back(permuted, #[inline(always)] |g| {
                factor(true, true).solve(factors, g);
                factor(false, true).solve(factors, g);
            });
            for (&g, &[row]) in permuted.iter().zip(&order) {
                b_bar[row as usize + c * n].add(g);
                minus_g[row as usize + c * n] = -g;
            }
        }
        add_times_transposed(F::bars(a_bar, n * n), View::new(&minus_g, x.shape()), x);
    }
}

rule! {
    impl[A: Entries] Invert: (A, ()) -> Option<A>;
    forward(stack, a, _) {
        let a = A::view(a);
        let mut inverse = A::zeros([a.order(); 2]);
        let exists = if a.rows <= SMALL {
            invert_by_minors(stack, a, A::entries(&mut inverse))?
        } else {
            invert_by_elimination(stack, a, A::entries(&mut inverse))?
        };
        if exists {
            record::<S, P, 1>(stack, [A::view(&inverse)]);
        }
        if P::RECORDS {
            stack.words.push([exists.into()]);
        }
        Ok(exists.then_some(inverse))
    }
    // For Y = A⁻¹, the adjoint of A is -Yᵀ Ȳ Yᵀ.
    reverse(stack, a_bar, _, mut seed) {
        if stack.words.pop() == [0] {
            return;
        }
        let [inverse] = recall(stack);
        let (shape, len) = (inverse.shape(), inverse.entries.len());
        let mut half = A::zeros(shape);
        let half = A::entries(&mut half);
        add_transposed_times(half, inverse, View::new(A::bars(&mut seed.0, len), shape));
        for entry in &mut *half {
            *entry = -*entry;
        }
        add_times_transposed(A::bars(a_bar, len), View::new(half, shape), inverse);
    }
}

/// As nalgebra does for small matrices, so that the same ones count as singular.
#[inline(always)]
fn invert_by_minors<S: Scalar>(
    stack: &Stack<S>,
    a: View<S>,
    inverse: &mut [Real<S>],
) -> Result<bool, Diverged> {
    let (n, (determinant, cofactors)) = (a.rows, by_minors(a));
    let exists = if n == 4 {
        // Its formula for this size rounds differently, so it is asked.
        let in_lane = |lane| Matrix4::from_fn(|i, j| a.at(i, j).0.lane(lane));
        stack.common(|lane| in_lane(lane).try_inverse().is_some())?
    } else {
        !stack.agree(vanishes(determinant))?
    };
    for (k, entry) in inverse.iter_mut().enumerate() {
        *entry = cofactors[k / n + k % n * n] / determinant;
    }
    Ok(exists)
}

#[inline(always)]
fn invert_by_elimination<S: Scalar>(
    stack: &Stack<S>,
    a: View<S>,
    inverse: &mut [Real<S>],
) -> Result<bool, Diverged> {
    let mut identity = vec![Real::zero(); a.entries.len()];
    for entry in identity.iter_mut().step_by(a.rows + 1) {
        *entry = Real::splat(1.0);
    }
    Elimination::new(stack, a)?.solve(stack, View::new(&identity, a.shape()), inverse)
}
