//! Operators on values that may not be floats. Annotating an impl of a `std::ops` trait adds an
//! impl of [`Operator`], and those for numbers are here.

use super::{Pass, Twin, chain, given};
use crate::Differentiable;
use crate::scalar::Scalar;
use crate::sweep::{Active, Bar, Diverged, Real, Stack};

pub mod op {
    macro_rules! names {
        ($($name:ident)*) => {$(pub enum $name {})*};
    }
    names!(Add Sub Mul Div Rem Neg AddAssign SubAssign MulAssign DivAssign RemAssign);
}

/// `REFS` has bit 0 set if the left operand is a reference, and bit 1 if the right one is.
/// A unary operator has `()` on the right.
#[diagnostic::on_unimplemented(
    message = "this operator has no derivative for `{Self}` and `{Right}`",
    note = "put `#[adjoint]` on the `impl` of the operator's trait"
)]
pub trait Operator<Op, Right: Differentiable, const REFS: u8>: Differentiable {
    type Output: Differentiable;

    #[allow(clippy::too_many_arguments, clippy::type_complexity)]
    fn __sweep<S: Scalar, P: Pass>(
        stack: &mut Stack<S>,
        pass: P,
        left: Option<&mut Active<Self, S>>,
        right: Option<&Active<Right, S>>,
        left_bar: Option<&mut Bar<Self, S>>,
        right_bar: Option<&mut Bar<Right, S>>,
        seed: Option<Bar<Self::Output, S>>,
    ) -> Result<Option<Active<Self::Output, S>>, Diverged>;
}

/// The operands' types, which the reverse sweep cannot infer from their adjoints.
pub struct Operands<Op, L, R, const REFS: u8>(std::marker::PhantomData<fn(Op, L) -> R>);

impl<Op, L, R, const REFS: u8> Default for Operands<Op, L, R, REFS> {
    #[inline(always)]
    fn default() -> Self {
        Self(std::marker::PhantomData)
    }
}

#[inline(always)]
pub fn operands<Op, const REFS: u8, L: Twin, R: Twin>(
    _: &L,
    _: &R,
) -> Operands<Op, L::Primal, R::Primal, REFS> {
    Operands::default()
}

#[inline(always)]
pub fn operate<S: Scalar, P: Pass, Op, L, R, const REFS: u8>(
    _: Operands<Op, L, R, REFS>,
    stack: &mut Stack<S>,
    pass: P,
    left: &mut Active<L, S>,
    right: &Active<R, S>,
) -> Result<Active<L::Output, S>, Diverged>
where
    L: Operator<Op, R, REFS>,
    R: Differentiable,
{
    L::__sweep(
        stack,
        pass.with((super::No, super::No)),
        Some(left),
        Some(right),
        None,
        None,
        None,
    )
    .map(given)
}

#[inline(always)]
pub fn reverse_operator<S: Scalar, Op, L, R, const REFS: u8>(
    _: Operands<Op, L, R, REFS>,
    stack: &mut Stack<S>,
    left: &mut Bar<L, S>,
    right: &mut Bar<R, S>,
    seed: Bar<L::Output, S>,
) where
    L: Operator<Op, R, REFS>,
    R: Differentiable,
{
    let _ = L::__sweep(
        stack,
        super::Reverse,
        None,
        None,
        Some(left),
        Some(right),
        Some(seed),
    );
}

macro_rules! operator {
    (
        $op:ident: $left:ty, $right:ty => $output:ty,
        |$stack:ident, $pass:ident, $a:ident, $b:ident| $forward:expr,
        |$a_bar:ident, $b_bar:ident, $seed:ident| $reverse:expr
    ) => {
        impl<const REFS: u8> Operator<op::$op, $right, REFS> for $left {
            type Output = $output;

            #[inline(always)]
            fn __sweep<S: Scalar, P: Pass>(
                $stack: &mut Stack<S>,
                $pass: P,
                $a: Option<&mut Active<Self, S>>,
                $b: Option<&Active<$right, S>>,
                $a_bar: Option<&mut Bar<Self, S>>,
                $b_bar: Option<&mut Bar<$right, S>>,
                $seed: Option<Bar<$output, S>>,
            ) -> Result<Option<Active<$output, S>>, Diverged> {
                if P::REVERSES {
                    let ($a_bar, $b_bar, $seed) = (given($a_bar), given($b_bar), given($seed));
                    $reverse;
                    return Ok(None);
                }
                let ($a, $b) = (given($a), given($b));
                Ok(Some($forward))
            }
        }
    };
}

/// An operator on floats and its assigning form, from its value and its two slopes.
macro_rules! float_operator {
    ($op:ident $assign:ident: $value:ident, $reverse:ident) => {
        operator!($op: f64, f64 => f64,
            |stack, pass, a, b| $value(pass, stack, *a, *b),
            |a_bar, b_bar, seed| $reverse(stack, a_bar, b_bar, seed));
        operator!($assign: f64, f64 => (),
            |stack, pass, a, b| *a = $value(pass, stack, *a, *b),
            |a_bar, b_bar, _seed| {
                let seed = super::take(a_bar);
                $reverse(stack, a_bar, b_bar, seed)
            });
    };
}

type Slopes<S> = [Real<S>; 2];

#[inline(always)]
fn add<S: Scalar, P>(_: P, _: &mut Stack<S>, a: Real<S>, b: Real<S>) -> Real<S> {
    a + b
}

#[inline(always)]
fn subtract<S: Scalar, P>(_: P, _: &mut Stack<S>, a: Real<S>, b: Real<S>) -> Real<S> {
    a - b
}

#[inline(always)]
fn record<S: Scalar, P: Pass>(stack: &mut Stack<S>, value: Real<S>, slopes: Slopes<S>) -> Real<S> {
    if P::RECORDS {
        stack.reals.push(slopes);
    }
    value
}

#[inline(always)]
fn multiply<S: Scalar, P: Pass>(_: P, stack: &mut Stack<S>, a: Real<S>, b: Real<S>) -> Real<S> {
    record::<S, P>(stack, a * b, [b, a])
}

#[inline(always)]
fn divide<S: Scalar, P: Pass>(_: P, stack: &mut Stack<S>, a: Real<S>, b: Real<S>) -> Real<S> {
    let (quotient, inverse) = (a / b, Real::splat(1.0) / b);
    record::<S, P>(stack, quotient, [inverse, -quotient * inverse])
}

#[inline(always)]
fn remainder<S: Scalar, P: Pass>(_: P, stack: &mut Stack<S>, a: Real<S>, b: Real<S>) -> Real<S> {
    use crate::rules::rem;
    let y = rem::value(a.0, b.0);
    let slopes = [rem::slope_left(a.0, b.0, y), rem::slope_right(a.0, b.0, y)];
    record::<S, P>(stack, Real(y), slopes.map(Real))
}

#[inline(always)]
fn reverse_add<S: Scalar>(_: &mut Stack<S>, a: &mut Real<S>, b: &mut Real<S>, seed: Real<S>) {
    (*a, *b) = (*a + seed, *b + seed);
}

#[inline(always)]
fn reverse_subtract<S: Scalar>(_: &mut Stack<S>, a: &mut Real<S>, b: &mut Real<S>, seed: Real<S>) {
    (*a, *b) = (*a + seed, *b - seed);
}

#[inline(always)]
fn by_slopes<S: Scalar>(stack: &mut Stack<S>, a: &mut Real<S>, b: &mut Real<S>, seed: Real<S>) {
    let [by_a, by_b] = stack.reals.pop();
    *a = chain(super::Reverse, *a, seed, by_a);
    *b = chain(super::Reverse, *b, seed, by_b);
}

float_operator!(Add AddAssign: add, reverse_add);
float_operator!(Sub SubAssign: subtract, reverse_subtract);
float_operator!(Mul MulAssign: multiply, by_slopes);
float_operator!(Div DivAssign: divide, by_slopes);
float_operator!(Rem RemAssign: remainder, by_slopes);
operator!(Neg: f64, () => f64, |_stack, _pass, a, _b| -*a, |a_bar, _b_bar, seed| *a_bar = *a_bar - seed);

macro_rules! integer_operators {
    ($($type:ty),*) => {$(
        integer_operators!($type: Add +, Sub -, Mul *, Div /, Rem % => $type);
        integer_operators!($type: AddAssign +=, SubAssign -=, MulAssign *=, DivAssign /=, RemAssign %= => ());
    )*};
    ($type:ty: $($op:ident $symbol:tt),* => $output:ty) => {$(
        operator!($op: $type, $type => $output, |_stack, _pass, a, b| *a $symbol *b, |_left, _right, _seed| {});
    )*};
}
integer_operators!(u8, u16, u32, u64, usize, i32, i64, isize);
operator!(Neg: i32, () => i32, |_stack, _pass, a, _b| -*a, |_left, _right, _seed| {});
operator!(Neg: i64, () => i64, |_stack, _pass, a, _b| -*a, |_left, _right, _seed| {});
