//! Which rule each operator takes. nalgebra's own impls say what type the result has.

use std::ops;

use nalgebra::Matrix;

use super::arithmetic::{Negate, Product, Scale, Sum};
use super::rule::Rule;
use super::twin::Dense;
use crate::__private::{Operator, Pass, given, op, take};
use crate::scalar::Scalar;
use crate::sweep::{Active, Bar, Diverged, Stack};

macro_rules! operator {
    ($op:ident, $rule:ty: [$($generics:tt)*] $left:ty, $right:ty => $output:ty where $($bounds:tt)*) => {
        #[diagnostic::do_not_recommend]
        impl<$($generics)*, const REFS: u8> Operator<op::$op, $right, REFS> for $left
        where
            $($bounds)*
        {
            type Output = $output;

            #[inline(always)]
            fn __sweep<S: Scalar, P: Pass>(
                stack: &mut Stack<S>,
                _: P,
                a: Option<&mut Active<Self, S>>,
                b: Option<&Active<$right, S>>,
                a_bar: Option<&mut Bar<Self, S>>,
                b_bar: Option<&mut Bar<$right, S>>,
                seed: Option<Bar<$output, S>>,
            ) -> Result<Option<Active<$output, S>>, Diverged> {
                if P::REVERSES {
                    let (a_bar, b_bar, seed) = (given(a_bar), given(b_bar), given(seed));
                    <$rule as Rule<Self, $right, $output>>::reverse(stack, a_bar, b_bar, seed);
                    return Ok(None);
                }
                let (a, b) = (given(a), given(b));
                <$rule as Rule<Self, $right, $output>>::forward::<S, P>(stack, a, b).map(Some)
            }
        }
    };
}

macro_rules! assigning_operator {
    ($op:ident, $rule:ty: [$($generics:tt)*] $right:ty where $($bounds:tt)*) => {
        #[diagnostic::do_not_recommend]
        impl<$($generics)*, const REFS: u8> Operator<op::$op, $right, REFS> for Matrix<f64, R, C, B>
        where
            $($bounds)*
        {
            type Output = ();

            #[inline(always)]
            fn __sweep<S: Scalar, P: Pass>(
                stack: &mut Stack<S>,
                _: P,
                a: Option<&mut Active<Self, S>>,
                b: Option<&Active<$right, S>>,
                a_bar: Option<&mut Bar<Self, S>>,
                b_bar: Option<&mut Bar<$right, S>>,
                _: Option<Bar<(), S>>,
            ) -> Result<Option<()>, Diverged> {
                if P::REVERSES {
                    let a_bar = given(a_bar);
                    let seed = take(a_bar);
                    <$rule as Rule<Self, $right, Self>>::reverse(stack, a_bar, given(b_bar), seed);
                    return Ok(None);
                }
                let a = given(a);
                *a = <$rule as Rule<Self, $right, Self>>::forward::<S, P>(stack, a, given(b))?;
                Ok(Some(()))
            }
        }
    };
}

macro_rules! between_matrices {
    ($($op:ident $assign:ident: $rule:ty),*) => {$(
        operator!($op, $rule: [R, C, B, R2, C2, B2, O: Dense]
            Matrix<f64, R, C, B>, Matrix<f64, R2, C2, B2> => O
            where Self: Dense + ops::$op<Matrix<f64, R2, C2, B2>, Output = O>,
                Matrix<f64, R2, C2, B2>: Dense);
        assigning_operator!($assign, $rule: [R, C, B, R2, C2, B2] Matrix<f64, R2, C2, B2>
            where Self: Dense, Matrix<f64, R2, C2, B2>: Dense);
    )*};
}
between_matrices!(Add AddAssign: Sum<false>, Sub SubAssign: Sum<true>, Mul MulAssign: Product);

macro_rules! by_a_float {
    ($($op:ident $assign:ident: $rule:ty),*) => {$(
        operator!($op, $rule: [R, C, B] Matrix<f64, R, C, B>, f64 => Self where Self: Dense);
        assigning_operator!($assign, $rule: [R, C, B] f64 where Self: Dense);
    )*};
}
by_a_float!(Mul MulAssign: Scale<false>, Div DivAssign: Scale<true>);

operator!(Mul, Scale<false>: [R, C, B] f64, Matrix<f64, R, C, B> => Matrix<f64, R, C, B>
    where Matrix<f64, R, C, B>: Dense);
operator!(Neg, Negate: [R, C, B] Matrix<f64, R, C, B>, () => Self where Self: Dense);
