//! Which sweep is running, and what it may assume. All of it is settled at compile time.

use std::marker::PhantomData;

use crate::scalar::simd::apart::{self, Instructions};
use crate::scalar::{Scalar, Simd};
use crate::sweep::Stack;

/// One generated function holds both sweeps, so that they share inferred types. This picks one.
pub trait Pass: Copy + sealed::Sealed {
    const RECORDS: bool = false;
    const REVERSES: bool = false;
    /// Whether a zero adjoint is kept from meeting a slope that is not finite.
    const GUARDS: bool = true;
    /// Whether the processor is known to have AVX2 and FMA, whatever the scalar.
    const IS_WIDE: bool = false;
    /// The arguments that the reverse sweep is given again, unchanged, so that what is read from
    /// them need not be recorded. Both sweeps of a call must be told the same.
    type Steady: Flags;
    /// This pass for a callee.
    type With<F: Flags>: Pass;

    fn with<F: Flags>(self, steady: F) -> Self::With<F>;

    #[inline(always)]
    fn steady(self) -> Self::Steady {
        Self::Steady::default()
    }
}

mod sealed {
    pub trait Sealed {}
}

#[derive(Clone, Copy)]
pub struct Evaluate;
#[derive(Clone, Copy)]
pub struct Forward;
#[derive(Clone, Copy)]
pub struct Reverse;
/// [`Reverse`] without guards. It is right unless it gives a NaN.
#[derive(Clone, Copy)]
pub struct Hasty;

/// The pass `P` with the steady arguments `F`. Only [`Wide`] makes one that is `WIDE`.
#[derive(Clone, Copy)]
pub struct Refined<P, F, const WIDE: bool>(P, F);

impl sealed::Sealed for Evaluate {}

impl Pass for Evaluate {
    type Steady = No;
    // Nothing is recorded anyway, so one instance of each callee serves all callers.
    type With<F: Flags> = Self;

    #[inline(always)]
    fn with<F: Flags>(self, _: F) -> Self {
        self
    }
}

macro_rules! passes {
    ($($pass:ident { $($items:tt)* })*) => {$(
        impl sealed::Sealed for $pass {}

        impl Pass for $pass {
            $($items)*
            type Steady = No;
            type With<F: Flags> = Refined<Self, F, false>;

            #[inline(always)]
            fn with<F: Flags>(self, steady: F) -> Self::With<F> {
                Refined(self, steady)
            }
        }
    )*};
}

passes! {
    Forward { const RECORDS: bool = true; }
    Reverse { const REVERSES: bool = true; }
    Hasty { const REVERSES: bool = true; const GUARDS: bool = false; }
}

impl<P, F, const WIDE: bool> sealed::Sealed for Refined<P, F, WIDE> {}

impl<P: Pass, Steady: Flags, const WIDE: bool> Pass for Refined<P, Steady, WIDE> {
    const RECORDS: bool = P::RECORDS;
    const REVERSES: bool = P::REVERSES;
    const GUARDS: bool = P::GUARDS;
    const IS_WIDE: bool = WIDE;
    type Steady = Steady;
    type With<F: Flags> = Refined<P, F, WIDE>;

    #[inline(always)]
    fn with<F: Flags>(self, steady: F) -> Self::With<F> {
        Refined(self.0, steady)
    }
}

/// Whether entry points have faster forms of their sweeps, which a debug build would only compile.
pub const TUNES: bool = !cfg!(debug_assertions);

/// Makes the fastest passes on `f64` that the processor can run, with every argument steady.
#[derive(Clone, Copy)]
pub struct Wide(());

const HAS_WIDE_FORM: bool = cfg!(target_arch = "x86_64");

impl Wide {
    #[inline(always)]
    pub fn new() -> Option<Self> {
        (!HAS_WIDE_FORM || crate::scalar::has_avx2()).then_some(Self(()))
    }

    #[inline(always)]
    pub fn pass<P: Pass>(self, pass: P) -> Refined<P, Yes, HAS_WIDE_FORM> {
        Refined(pass, Yes)
    }
}

/// The instruction set of the pass `P` on the scalar `S`, given that there is a value of `P`.
struct Best<S, P>(PhantomData<(S, P)>);

impl<S: Scalar, P: Pass> Instructions for Best<S, P> {
    const INSTRUCTIONS: Simd = match S::INSTRUCTIONS {
        Simd::Scalar if P::IS_WIDE => Simd::Avx2,
        own => own,
    };
}

/// What [`enter`] is given, which settles whether that needs a function of its own in the pass `P`.
/// Within another sweep, the instruction set is enabled already.
pub trait Portion<P> {
    const RUNS_INLINE: bool;
}

pub struct WholeSweep;
/// A whole sweep that is short and calls no other.
pub struct Leaf;
/// A loop that the optimiser might vectorise, were its references apart.
pub struct InnerLoop;

impl<P> Portion<P> for WholeSweep {
    const RUNS_INLINE: bool = false;
}

impl<P: Pass> Portion<P> for Leaf {
    const RUNS_INLINE: bool = TUNES && P::Steady::IS_FROM_SWEEP;
}

impl<P: Pass> Portion<P> for InnerLoop {
    const RUNS_INLINE: bool = !P::IS_WIDE;
}

/// Runs a sweep, or a part of one, on references that the optimiser is to tell apart.
#[inline(always)]
#[allow(clippy::too_many_arguments)]
#[rustfmt::skip]
pub fn enter<'a, T: Portion<P>, S: Scalar, P: Pass, B, C, D, E, F, G, H, I, J, R>(
    _: T, _: P, stack: &'a mut Stack<S>, b: B, c: C, d: D, e: E, f: F, g: G, h: H, i: I, j: J,
    sweep: impl FnOnce(&'a mut Stack<S>, B, C, D, E, F, G, H, I, J) -> R,
) -> R {
    if const { T::RUNS_INLINE } {
        sweep(stack, b, c, d, e, f, g, h, i, j)
    } else {
        apart::apart::<Best<S, P>, _, _, _, _, _, _, _, _, _, _, R>(stack, b, c, d, e, f, g, h, i, j, sweep)
    }
}

/// A yes or a no for each parameter: `(first, rest)`, or one answer for all.
///
/// They are types because a caller passes its own on, and constants cannot be computed from others.
pub trait Flags: Copy + Default {
    const BITS: u64;
    /// A sweep gives its callee a pair, and an entry point never does.
    const IS_FROM_SWEEP: bool = false;
    type First: Flags;
    type Rest: Flags;

    #[inline(always)]
    fn first(self) -> Self::First {
        Self::First::default()
    }

    #[inline(always)]
    fn rest(self) -> Self::Rest {
        Self::Rest::default()
    }

    #[inline(always)]
    fn holds(self) -> bool {
        Self::BITS & 1 == 1
    }
}

#[derive(Clone, Copy, Default)]
pub struct Yes;
#[derive(Clone, Copy, Default)]
pub struct No;

impl Flags for Yes {
    const BITS: u64 = u64::MAX;
    type First = Self;
    type Rest = Self;
}

impl Flags for No {
    const BITS: u64 = 0;
    type First = Self;
    type Rest = Self;
}

impl<First: Flags, Rest: Flags> Flags for (First, Rest) {
    const BITS: u64 = First::BITS & 1 | Rest::BITS << 1;
    const IS_FROM_SWEEP: bool = true;
    type First = First;
    type Rest = Rest;
}

/// Some parameters, as bits. A `const` block would do, but costs rustc as much as a closure.
pub struct Parameters<P, const BITS: u64>(P);

impl<P: Pass, const BITS: u64> Parameters<P, BITS> {
    pub const ARE_STEADY: bool = P::Steady::BITS & BITS == BITS;
    /// How many copies of a value read from them are recorded.
    pub const RECORDS: usize = !Self::ARE_STEADY as usize;
}
