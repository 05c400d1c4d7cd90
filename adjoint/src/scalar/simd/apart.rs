//! Runs a sweep with an instruction set enabled, and with its references as a function's parameters.
//!
//! Only then does the optimiser know that they do not overlap, which it must to vectorise a loop or
//! keep the top of the stack in a register. References that a closure captures tell it nothing.

use super::Simd;

/// An instruction set that the processor has. Only this crate can name the trait or its implementors.
pub trait Instructions {
    const INSTRUCTIONS: Simd;
}

macro_rules! apart {
    ($($argument:ident: $type:ident),*) => {
        #[inline(always)]
        #[allow(clippy::too_many_arguments)]
        pub fn apart<Set: Instructions, $($type,)* R>($($argument: $type,)* sweep: impl FnOnce($($type),*) -> R) -> R {
            // SAFETY, for both blocks: the processor has these instructions; see `Instructions`.
            #[cfg(target_arch = "x86_64")]
            if const { matches!(Set::INSTRUCTIONS, Simd::Avx512) } {
                unsafe { with_avx512($($argument,)* sweep) }
            } else if const { matches!(Set::INSTRUCTIONS, Simd::Avx2) } {
                unsafe { with_avx2($($argument,)* sweep) }
            } else {
                portable($($argument,)* sweep)
            }
            #[cfg(not(target_arch = "x86_64"))]
            portable($($argument,)* sweep)
        }

        /// rustc would inline this before the optimiser saw its parameters.
        #[inline(never)]
        #[allow(clippy::too_many_arguments)]
        fn portable<$($type,)* R>($($argument: $type,)* sweep: impl FnOnce($($type),*) -> R) -> R {
            sweep($($argument),*)
        }

        apart!(with_avx512 "avx512f,avx512dq,avx512vl,avx2,fma" $($argument: $type),*);
        apart!(with_avx2 "avx2,fma" $($argument: $type),*);
    };
    ($name:ident $features:literal $($argument:ident: $type:ident),*) => {
        #[cfg(target_arch = "x86_64")]
        #[target_feature(enable = $features)]
        #[inline]
        #[allow(clippy::too_many_arguments)]
        fn $name<$($type,)* R>($($argument: $type,)* sweep: impl FnOnce($($type),*) -> R) -> R {
            sweep($($argument),*)
        }
    };
}
apart!(a: A, b: B, c: C, d: D, e: E, f: F, g: G, h: H, i: I, j: J);
