//! Hand-written sweeps, and the one function through which annotated code reaches them.

use crate::__private::{ActiveRef, Convert, Evaluate, Pass, Signature, given, single};
use crate::Differentiable;
use crate::scalar::Scalar;
use crate::sweep::{Active, Bar, Diverged, Stack};

/// The sweeps of an operation from an `A` and a `B` to an `Output`. A unary one has `()` for `B`.
pub trait Rule<A: Differentiable, B: Differentiable, Output: Differentiable> {
    fn forward<S: Scalar, P: Pass>(
        stack: &mut Stack<S>,
        a: &Active<A, S>,
        b: &Active<B, S>,
    ) -> Result<Active<Output, S>, Diverged>;

    fn reverse<S: Scalar>(
        stack: &mut Stack<S>,
        a_bar: &mut Bar<A, S>,
        b_bar: &mut Bar<B, S>,
        seed: Bar<Output, S>,
    );
}

/// The value of the rule `R`. To annotated code this looks like an annotated function.
pub fn apply<R, A, B, Output>(a: &A, b: &B) -> Output
where
    R: Rule<A, B, Output>,
    A: Differentiable,
    B: Differentiable,
    Output: Differentiable,
{
    let (a, b) = (Convert::lift(a), Convert::lift(b));
    single(R::forward::<f64, Evaluate>(&mut Stack::new(), &a, &b)).lane(0)
}

/// What the attribute would have put beside [`apply()`].
#[allow(non_camel_case_types)]
pub enum apply {}

type Call<Generics> = Signature<(ActiveRef, (ActiveRef, ())), Generics>;

impl apply {
    #[inline(always)]
    #[allow(clippy::type_complexity)]
    pub fn __signature<R, A, B, Output>() -> (Call<(R, A, B, Output)>, Sweeps) {
        Default::default()
    }
}

#[derive(Default)]
pub struct Sweeps;

impl Sweeps {
    #[inline]
    #[allow(clippy::too_many_arguments)]
    pub fn __sweep<S: Scalar, P: Pass, R, A, B, Output>(
        &self,
        stack: &mut Stack<S>,
        _: P,
        _: Call<(R, A, B, Output)>,
        a: Option<&Active<A, S>>,
        b: Option<&Active<B, S>>,
        a_bar: Option<&mut Bar<A, S>>,
        b_bar: Option<&mut Bar<B, S>>,
        seed: Option<Bar<Output, S>>,
    ) -> Result<Option<Active<Output, S>>, Diverged>
    where
        R: Rule<A, B, Output>,
        A: Differentiable,
        B: Differentiable,
        Output: Differentiable,
    {
        S::enter(
            #[inline(always)]
            || {
                if P::REVERSES {
                    R::reverse(stack, given(a_bar), given(b_bar), given(seed));
                    return Ok(None);
                }
                R::forward::<S, P>(stack, given(a), given(b)).map(Some)
            },
        )
    }
}

/// Implements [`Rule`] from the bodies of its two sweeps, which see the types `S` and `P`.
macro_rules! rule {
    (
        impl[$($generics:tt)*] $rule:ty: ($a_type:ty, $b_type:ty) -> $output:ty;
        forward($stack:pat, $a:pat, $b:pat) $forward:block
        reverse($same_stack:pat, $a_bar:pat, $b_bar:pat, $seed:pat) $reverse:block
    ) => {
        impl<$($generics)*> $crate::matrices::rule::Rule<$a_type, $b_type, $output> for $rule {
            #[inline(always)]
            fn forward<S: $crate::scalar::Scalar, P: $crate::__private::Pass>(
                $stack: &mut $crate::sweep::Stack<S>,
                $a: &$crate::sweep::Active<$a_type, S>,
                $b: &$crate::sweep::Active<$b_type, S>,
            ) -> Result<$crate::sweep::Active<$output, S>, $crate::sweep::Diverged> $forward

            #[inline(always)]
            fn reverse<S: $crate::scalar::Scalar>(
                $same_stack: &mut $crate::sweep::Stack<S>,
                $a_bar: &mut $crate::sweep::Bar<$a_type, S>,
                $b_bar: &mut $crate::sweep::Bar<$b_type, S>,
                $seed: $crate::sweep::Bar<$output, S>,
            ) $reverse
        }
    };
}
pub(super) use rule;
